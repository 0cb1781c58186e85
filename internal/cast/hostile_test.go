package cast_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
)

func testKey(t testing.TB) *wire.Key {
	key, err := wire.ReadKey(strings.NewReader("a secret for the tests"))
	casttest.Check(t, err)
	return key
}

func TestReplaysAndForgeriesChangeNothing(t *testing.T) {
	earlier, _ := small(t, 2, 2)
	live, want := small(t, 4, 1)
	key := testKey(t)
	synctest.Test(t, func(t *testing.T) {
		var n network
		n.send(t.Context(), t, earlier, 1, key)
		h := n.host(link{})
		h.options.Key = key
		h.play(t.Context())
		for _, b := range n.heard { // The whole of the earlier session gets in first, with its end.
			h.in <- carried{data: b}
		}
		time.Sleep(gofLength / 4)
		go n.send(t.Context(), t, live, 1, key)
		r := rand.New(rand.NewPCG(1, 1))
		for range 190 {
			time.Sleep(gofLength / 50)
			n.mu.Lock()
			for range 50 {
				h.in <- carried{data: casttest.Hostile(r, n.heard)}
			}
			n.mu.Unlock()
		}
		if casttest.Equal(t, h.frames(t), want); h.received.Ignored != 190*50 {
			t.Errorf("%+v", h.received)
		}
		time.Sleep(gofLength)
	})
}

func TestSecondSenderIsIgnored(t *testing.T) {
	first, want := small(t, 3, 1)
	second, _ := small(t, 1, 2)
	synctest.Test(t, func(t *testing.T) {
		var n network
		h := n.host(link{}).play(t.Context())
		time.AfterFunc(gofLength/2, func() { n.send(t.Context(), t, second, 1, nil) })
		n.send(t.Context(), t, first, 1, nil)
		casttest.Equal(t, h.frames(t), want)
	})
}

func TestWrongKeyIsExplained(t *testing.T) {
	video, _ := small(t, 2, 1)
	synctest.Test(t, func(t *testing.T) {
		var n network
		h := n.host(link{}).play(t.Context())
		n.send(t.Context(), t, video, 1, testKey(t))
		if <-h.done; !errors.Is(h.err, cast.ErrNoVideo) || len(h.notes) != 1 || !strings.Contains(h.notes[0], "--key-file") {
			t.Errorf("%v, with notes %q", h.err, h.notes)
		}
	})
}

// Without a key anyone can send valid packets. These open the largest GOFs, and
// fill them, while the output takes nothing.
func TestMemoryIsBounded(t *testing.T) {
	video, _ := small(t, 2, 1)
	heap := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	synctest.Test(t, func(t *testing.T) {
		var n network
		blocked, w := io.Pipe()
		h := n.host(link{})
		h.options.Stay = true
		h.record(t.Context(), w)
		n.send(t.Context(), t, video, 1, nil)
		before := heap()
		p := wire.Packet{GOF: wire.GOF{Frames: 1, Duration: time.Second, Room: 8000, Count: 1, Sizes: [wire.MaxCount]int{2000 * 8000}}}
		p.Symbols = make([]byte, 8000)
		for p.Number = range 16 {
			for p.Index = range 1999 {
				h.in <- carried{data: (*wire.Key)(nil).Marshal(&p)}
			}
		}
		synctest.Wait()
		if grown := heap() - before; grown > 128<<20 {
			t.Errorf("256 MB of packets left %d MB in memory", grown>>20)
		}
		casttest.Check(t, blocked.Close())
		if <-h.done; !errors.Is(h.err, io.ErrClosedPipe) || h.received.Packets < 16*1999 {
			t.Errorf("%v, after %+v", h.err, h.received)
		}
	})
}

func FuzzJoin(f *testing.F) {
	for _, code := range []wz.Code{wz.CodeFGS, wz.CodeRaptor} {
		video := casttest.Encode(f, casttest.Video(casttest.Header, 1, 1), wz.Options{Code: code, Layers: 1, Step: 64})
		casttest.Check(f, container.NewReader(bytes.NewReader(video)).EachGOF(func(g *container.GOF) error {
			blocks, err := cast.Split(g)
			f.Add(blocks[0], blocks[1])
			return err
		}))
	}
	f.Fuzz(func(t *testing.T, base, layer []byte) {
		g, err := cast.Join([][]byte{base, layer})
		if err != nil {
			return
		}
		if size := len(g.Control) + len(bytes.Join(g.Layers[0], nil)); size > len(layer) {
			t.Errorf("a block of %d bytes gave %d", len(layer), size)
		}
		_ = container.NewWriter(io.Discard).Write(g)
	})
}

// FuzzReceive alters the packets of a session, and gives them right checksums.
func FuzzReceive(f *testing.F) {
	video := casttest.Encode(f, casttest.Video(casttest.Header, 4, 1), wz.Options{Code: wz.CodeFGS, GOF: 2, Layers: 2})
	live := casttest.Encode(f, casttest.Video(casttest.Header, 4, 1), wz.Options{Code: wz.CodeFGS, GOF: 2, Preset: wz.PresetRealtime})
	for kind := range uint8(3) {
		f.Add(kind, []byte{3, 0, 200, 4, 1, 9, 9, 2, 1, 12, 3, 7, 14, 7, 3, 20, 8, 1, 22, 9, 1, 0})
	}
	f.Fuzz(func(t *testing.T, kind uint8, edits []byte) {
		synctest.Test(t, func(t *testing.T) {
			n, none := network{multicast: len(edits)%2 == 0}, (*wire.Key)(nil)
			if kind%3 == 2 {
				stop := n.turn(t, video, 2)
				time.Sleep(gofLength / 2)
				stop()
			} else {
				n.send(t.Context(), t, [][]byte{video, live}[kind%3], 1, nil)
			}
			for ; len(edits) >= 3; edits = edits[3:] {
				b := &n.heard[int(edits[0])%len(n.heard)]
				p, err := none.Parse(*b)
				if err != nil {
					continue
				}
				v := edits[2]
				[]func(){
					func() { p.Number = uint32(v) }, func() { p.Position = uint32(v) << 20 }, func() { p.Frames = int(v) + 1 },
					func() { p.Index = int(v) }, func() { p.Count = int(v) % wire.MaxCount }, func() { p.SSRC++ },
					func() { p.Duration = time.Duration(v) * time.Microsecond }, func() { p.Symbols = bytes.Repeat([]byte{v}, len(p.Symbols)) },
					func() { p.Lap, p.Serial = uint16(v), uint32(v)<<24 }, func() { p.GOFs, p.PerChannel = uint32(v>>4), uint32(v&15) },
				}[edits[1]%10]()
				*b = none.Marshal(p)
			}
			ctx, stop := context.WithTimeout(t.Context(), time.Second)
			defer stop()
			h := n.host(link{}).play(ctx)
			for _, b := range n.heard {
				h.in <- carried{data: b}
			}
			if <-h.done; !errors.Is(h.err, cast.ErrNoVideo) {
				h.frames(t)
			}
		})
	})
}
