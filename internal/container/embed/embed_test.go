package embed_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/embed"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

const frames, gof = 8, 4

var kinds = map[string]wz.Options{
	"default": {}, "realtime": {Preset: wz.PresetRealtime}, "fgs": {Code: wz.CodeFGS}, "none": {Code: wz.CodeNone},
	"packed": {Loss: 0.1}, "rs": {Loss: 0.1, Protect: wz.ProtectRS}, "raptor": {Code: wz.CodeRaptor, Loss: 0.1},
}

func encode(t testing.TB, o wz.Options) []byte {
	t.Helper()
	o.GOF, o.BaseEncoder, o.PacketSize = gof, wz.BaseBuiltin, 200
	e, err := wz.NewEncoder(o)
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	c := scene.NewClip(yuv.Format{Width: 50, Height: 37, Depth: 10}, frames)
	if _, err := e.Encode(t.Context(), &out, yuv.NewSource(c.Header, c.Frames)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// accessUnits holds H.264 frame by frame.
type accessUnits [][]byte

func (a *accessUnits) Write(b []byte) (int, error) {
	*a = append(*a, bytes.Clone(b))
	return len(b), nil
}

func wrap(t testing.TB, stream []byte) (units accessUnits) {
	t.Helper()
	if err := container.NewReader(bytes.NewReader(stream)).EachGOF(func(g *container.GOF) error { return embed.Write(&units, g) }); err != nil {
		t.Fatal(err)
	}
	return units
}

func TestStreamComesBackByteForByte(t *testing.T) {
	for name, o := range kinds {
		stream := encode(t, o)
		h264 := slices.Concat(wrap(t, stream)...)
		r := embed.NewReader(bytes.NewReader(h264))
		if back, err := io.ReadAll(r); err != nil || !bytes.Equal(back, stream) || r.Warnings() != nil || !embed.Carries(h264[:min(len(h264), embed.Reach)]) {
			t.Errorf("%s: %d bytes came back as %d, with error %v and warnings %q", name, len(stream), len(back), err, r.Warnings())
		}
	}
}

func TestDamageIsPlayedAndReported(t *testing.T) {
	for name, o := range kinds {
		units := wrap(t, encode(t, o))
		flipped := slices.Concat(units...)
		flipped[len(units[0])+25] ^= 0x10 // in the second frame's piece
		for damage, c := range map[string]struct {
			h264   []byte
			frames int
		}{
			"a frame lost": {slices.Concat(slices.Delete(slices.Clone(units), 2, 3)...), frames},
			"a late start": {slices.Concat(units[1:]...), frames - gof},
			"an early end": {slices.Concat(units[:frames-1]...), frames},
			"a wrong bit":  {flipped, frames},
		} {
			r, shown := embed.NewReader(bytes.NewReader(c.h264)), 0
			d, err := wz.NewDecoder(r)
			if err == nil {
				_, err = d.Decode(t.Context(), wz.DecodeOptions{}, func(*yuv.Frame) error { shown++; return nil })
			}
			harmless := o.Code == wz.CodeNone && damage == "a wrong bit" // That piece is empty.
			if err != nil || shown != c.frames || r.Warnings() == nil != harmless {
				t.Errorf("%s, %s: %d frames, error %v, warnings %q", name, damage, shown, err, r.Warnings())
			}
		}
	}
}

func TestOrdinaryH264IsRefused(t *testing.T) {
	var base bytes.Buffer
	if err := extract.Base(&base, container.NewReader(bytes.NewReader(encode(t, wz.Options{})))); err != nil {
		t.Fatal(err)
	}
	carries := embed.Carries(base.Bytes())
	if _, err := io.ReadAll(embed.NewReader(&base)); carries || !errors.Is(err, container.ErrInvalid) {
		t.Errorf("it is taken to carry a stream: %v; error %v", carries, err)
	}
}

// wellFormed fails unless a stream is nothing but intact packets.
func wellFormed(t *testing.T, stream []byte) {
	if damage, err := container.EachPacket(bytes.NewReader(stream), func([]byte) bool { return true }); len(stream) > 0 && (err != nil || damage.Garbage > 0) {
		t.Errorf("%d bytes of garbage, error %v", damage.Garbage, err)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(slices.Concat(wrap(f, encode(f, wz.Options{}))...))
	f.Fuzz(func(t *testing.T, h264 []byte) {
		stream, _ := io.ReadAll(embed.NewReader(bytes.NewReader(h264))) // Any error will do.
		wellFormed(t, stream)
	})
}

// FuzzEnhancement reaches what the checksums of the pieces hide from FuzzReader.
func FuzzEnhancement(f *testing.F) {
	for _, o := range kinds {
		err := container.NewReader(bytes.NewReader(encode(f, o))).EachGOF(func(g *container.GOF) error {
			f.Add(g.MarshalEnhancement(), g.Base[0][0])
			return nil
		})
		if err != nil {
			f.Fatal(err)
		}
	}
	f.Fuzz(func(t *testing.T, data, slice []byte) {
		g, whole, err := container.UnmarshalEnhancement(data)
		if err != nil {
			return
		}
		for i := 0; i < len(g.Base) && len(slice) > 0; i++ {
			g.Base[i] = [][]byte{slice}
		}
		if !whole || len(slice) == 0 || g.Layout().Check() != nil {
			g.Unprotect()
		}
		var stream bytes.Buffer
		if container.NewWriter(&stream).Write(g) == nil {
			wellFormed(t, stream.Bytes())
		}
	})
}
