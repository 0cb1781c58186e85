package wz_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/yuv"
)

const (
	soakFrames = 6
	soakGOF    = 2
	// hang is far beyond what a run takes on the slowest machine.
	hang = 2 * time.Minute
)

// A specimen is a stream, and what it gives when nothing is lost.
type specimen struct {
	name    string
	packets packets
	gofs    []*container.GOF
	frames  []*yuv.Frame
	planes  int
}

func specimens(t testing.TB) (all []specimen) {
	c := newClip(yuv.Format{Width: 32, Height: 32, Depth: 8}, soakFrames)
	packed := layout.SchemeNames[layout.LT+1:]
	coders := []wz.Options{
		{Code: wz.CodeNone}, {Code: wz.CodeFGS}, {Code: wz.CodeLDPC}, {Code: wz.CodeRaptor},
		{Code: wz.CodeFGS, Preset: wz.PresetRealtime}, {Code: wz.CodeLDPC, Preset: wz.PresetRealtime},
	}
	for i, o := range coders {
		schemes := []wz.Protection{"", wz.ProtectNone, wz.ProtectRS, wz.ProtectLT}
		for j := i; j < len(packed); j += len(coders) { // the coders share out the packed schemes
			schemes = append(schemes, wz.Protection(packed[j]))
		}
		if o.Preset == wz.PresetRealtime {
			schemes = append(schemes, wz.ProtectLive)
		}
		for _, o.Protect = range schemes {
			o.GOF, o.PacketSize, o.BaseQP, o.Threads = soakGOF, 128, 26, 1
			if o.Protect != "" {
				o.Loss = 0.15
			}
			if o.Code != wz.CodeNone {
				o.Step, o.Layers = 8, 2
			}
			s := specimen{name: fmt.Sprintf("%s/%s/%s", o.Code, o.Preset, o.Protect)}
			s.packets, _ = encode(t, c, o)
			frames, report := decode(t, s.packets.bytes(), wz.DecodeOptions{})
			s.frames, s.planes, s.gofs = frames, report.Planes, readGOFs(s.packets.bytes())
			all = append(all, s)
		}
	}
	return all
}

func readGOFs(data []byte) (gofs []*container.GOF) {
	_ = container.NewReader(bytes.NewReader(data)).EachGOF(func(g *container.GOF) error { // the decoder meets the same error
		gofs = append(gofs, g)
		return nil
	})
	return gofs
}

// soak sends one of the specimens through a random channel, and checks the result.
func soak(t testing.TB, all []specimen, seed uint64) {
	r, s := rand.New(rand.NewPCG(seed, 0)), all[seed%uint64(len(all))]
	share := func(most float64) float64 { return most * r.Float64() * r.Float64() }
	loss := channel.Loss(share(0.6), seed)
	if r.IntN(3) == 0 {
		loss = channel.Bursts(share(0.6), 2+share(10), seed)
	}
	arrived := packets(channel.Chain(
		loss, channel.Duplicate(share(0.3), seed), channel.Reorder(share(0.5), 1+r.IntN(30), seed), channel.BitErrors(share(3e-4), seed),
	).Apply(s.packets))

	watchdog := time.AfterFunc(hang, func() { panic(fmt.Sprintf("seed %d (%s) hangs", seed, s.name)) })
	defer watchdog.Stop()
	frames, report, err := tryDecode(t, arrived.bytes(), wz.DecodeOptions{Threads: 1})
	least, playable := s.framesKnown(arrived)
	switch {
	case !playable && errors.Is(err, container.ErrInvalid):
		return
	case err == nil && (len(frames) < least || len(frames) > soakFrames):
		err = fmt.Errorf("%d frames, want %d to %d", len(frames), least, soakFrames)
	case err == nil:
		err = s.check(readGOFs(arrived.bytes()), frames, report)
	}
	if err = cmp.Or(err, pushAll(arrived)); err != nil {
		t.Errorf("seed %d (%s): %v", seed, s.name, err)
	}
}

// pushAll fails unless a PacketDecoder plays packets that have a header to their end, and makes up no frames.
func pushAll(arrived packets) error {
	d, err := wz.NewPacketDecoder(wz.DecodeOptions{Threads: 1})
	frames := 0
	drain := func() error {
		for ; ; frames++ {
			if f, err := d.Next(); f == nil {
				return err
			}
		}
	}
	for i := 0; i < len(arrived) && err == nil; i++ {
		err = cmp.Or(d.Push(arrived[i]), drain())
	}
	if err == nil {
		d.Close()
		err = drain()
	}
	if !errors.Is(err, io.EOF) || frames < 1 || frames > soakFrames {
		return errors.Join(fmt.Errorf("a PacketDecoder gives %d frames", frames), err)
	}
	return nil
}

// framesKnown returns how many frames the intact packets show there to be, and
// whether they include a header.
func (s specimen) framesKnown(arrived packets) (frames int, playable bool) {
	opening, _ := container.LabelOf(s.packets[0])
	first, end := soakFrames, 0
	for _, p := range arrived {
		l, intact := container.LabelOf(p)
		if !intact {
			continue
		}
		start, shown := int(l.Tag-opening.Tag)*soakGOF, 1
		if l.Role == container.RoleBase {
			shown += l.Slot.Index
		} else if isHeader(p) {
			playable = true
			if !s.gofs[0].Header.Live { // whose header only promises its frames
				shown = soakGOF
			}
		}
		first, end = min(first, start), max(end, start+shown)
	}
	return end - first, playable
}

// check fails if the reader made up any bytes, or if planes that all decoded from a
// whole base layer give another picture than was sent.
func (s specimen) check(got []*container.GOF, frames []*yuv.Frame, report *wz.Report) error {
	whole := len(got) == len(s.gofs)
	for _, g := range got {
		sent := s.gofs[g.Header.First/soakGOF]
		slicesSent := slices.Concat(sent.Base...)
		for _, nal := range slices.Concat(g.Base...) {
			if !slices.ContainsFunc(slicesSent, func(b []byte) bool { return bytes.Equal(b, nal) }) {
				return errors.New("a slice was never sent")
			}
		}
		for l, layer := range g.Layers {
			for i, unit := range layer {
				if !bytes.HasPrefix(sent.Layers[l][i], unit) {
					return errors.New("a unit was never sent")
				}
			}
		}
		if g.Control != nil && !bytes.Equal(g.Control, sent.Control) {
			return errors.New("the control data was never sent")
		}
		whole = whole && reflect.DeepEqual(g.Base, sent.Base) &&
			(reflect.DeepEqual(g.Layers, sent.Layers) || g.Header.Rateless && report.Planes-report.FailedPlanes == s.planes)
	}
	if whole && report.Planes == s.planes && !reflect.DeepEqual(frames, s.frames) {
		return errors.New("everything decoded, but to another picture")
	}
	return nil
}

func TestSoak(t *testing.T) {
	all := specimens(t)
	for seed := range uint64(5 * len(all)) {
		soak(t, all, seed)
	}
}

// BenchmarkSoak is the long form of TestSoak: run it with -benchtime 10000x.
func BenchmarkSoak(b *testing.B) {
	all := specimens(b)
	for seed := uint64(0); b.Loop(); seed++ {
		soak(b, all, seed)
	}
}
