package wz_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pushFrames returns the packets that each frame gives, and then those of Close. efforts has that of some frames, by number.
func pushFrames(t testing.TB, c scene.Clip, o wz.Options, efforts map[int]wz.Effort) (each []packets) {
	t.Helper()
	o.BaseEncoder = wz.BaseBuiltin
	e, err := wz.NewFrameEncoder(c.Header, o)
	check(t, err)
	reused := yuv.NewFrame(c.Header.Format)
	for i, f := range c.Frames {
		for p := range f.Planes {
			copy(reused.Planes[p].Pix, f.Planes[p].Pix)
		}
		if effort, ok := efforts[i]; ok {
			e.SetEffort(effort)
		}
		sent, err := e.Push(reused)
		check(t, err)
		each = append(each, sent)
	}
	last, err := e.Close()
	check(t, err)
	return append(each, last)
}

// A viewer collects the frames of a PacketDecoder.
type viewer struct {
	*wz.PacketDecoder
	t      testing.TB
	frames []*yuv.Frame
}

func newViewer(t testing.TB, o wz.DecodeOptions) *viewer {
	d, err := wz.NewPacketDecoder(o)
	check(t, err)
	return &viewer{PacketDecoder: d, t: t}
}

func (v *viewer) push(all ...[]byte) *viewer {
	for _, p := range all {
		check(v.t, v.Push(p))
		v.drain()
	}
	return v
}

func (v *viewer) drain() {
	for {
		f, err := v.Next()
		if f == nil {
			if !errors.Is(err, io.EOF) {
				check(v.t, err)
			}
			return
		}
		v.frames = append(v.frames, f)
	}
}

func (v *viewer) end() []*yuv.Frame {
	v.Close()
	v.drain()
	return v.frames
}

var protectedLive = wz.Options{Preset: wz.PresetRealtime, GOF: 8, Loss: 0.15, ParityOnTop: true, Rate: 100}

func TestLiveFramesComeOutAsTheyGoIn(t *testing.T) {
	for name, o := range map[string]wz.Options{
		"plain": {}, "protected": {Loss: 0.1}, "light": {Preset: wz.PresetLight, Loss: 0.1}, "fgs": {Code: wz.CodeFGS, Loss: 0.1},
		"none": {Code: wz.CodeNone, BaseRate: 60, Loss: 0.1}, "total": {TotalRate: 200}, "step": {Step: 6, Layers: 5}, "one layer": {Layers: 1, BaseLoss: 0.1},
	} {
		for _, frames := range []int{1, 6, 8} {
			o.Preset, o.GOF = cmp.Or(o.Preset, wz.PresetRealtime), 4
			c, v := newClip(tiny, frames), newViewer(t, wz.DecodeOptions{})
			each := pushFrames(t, c, o, nil)
			for i, sent := range each[:frames] {
				if v.push(sent...); len(v.frames) != i+1 {
					t.Fatalf("%s: %d frames are out after %d went in", name, len(v.frames), i+1)
				}
			}
			if _, err := v.push(each[frames]...).Next(); !errors.Is(err, io.EOF) {
				t.Errorf("%s: after the last packet, %v", name, err)
			}
			stream := slices.Concat(each...).bytes()
			want, report := decode(t, stream, wz.DecodeOptions{})
			if !reflect.DeepEqual(v.frames, want) || !reflect.DeepEqual(v.Report(), report) || len(report.Warnings) > 0 || !report.Whole {
				t.Errorf("%s, %d frames: the two decoders differ, or warn: %+v and %+v", name, frames, v.Report(), report)
			}
			twice, _ := decode(t, slices.Concat(stream, stream), wz.DecodeOptions{})
			if !reflect.DeepEqual(twice, slices.Concat(want, want)) {
				t.Errorf("%s, %d frames: joined to itself, it has %d", name, frames, len(twice))
			}
		}
	}
}

// A gated source gives each frame only once the one before has been shown.
type gated struct {
	yuv.Source
	shown chan struct{}
}

func (g gated) Read() (*yuv.Frame, error) {
	<-g.shown
	return g.Source.Read()
}

func TestReportOfAStreamThatEndsEarlyHasEveryByte(t *testing.T) {
	c, o := newClip(tiny, 21), protectedLive
	o.GOF = 20
	e, err := wz.NewEncoder(o)
	check(t, err)
	var out packets
	report, err := e.Encode(t.Context(), &out, struct{ yuv.Source }{source(c)})
	check(t, err)
	if report.Bytes[0]+report.Bytes[1]+report.Bytes[2] != int64(len(out.bytes())) || report.RateMiss != "" {
		t.Errorf("%v bytes of %d; %q", report.Bytes, len(out.bytes()), report.RateMiss)
	}
}

func TestRealtimeEncodeWaitsForNoLaterFrame(t *testing.T) {
	c, shown := newClip(tiny, 11), make(chan struct{}, 1)
	e, err := wz.NewEncoder(protectedLive)
	check(t, err)
	r, w := io.Pipe()
	go func() {
		shown <- struct{}{}
		_, err := e.Encode(t.Context(), w, gated{source(c), shown})
		w.CloseWithError(err)
	}()
	d, err := wz.NewDecoder(r)
	check(t, err)
	report, err := d.Decode(t.Context(), wz.DecodeOptions{Threads: 1, SideInfo: source(c)}, func(*yuv.Frame) error {
		shown <- struct{}{}
		return nil
	})
	if err != nil || report.Frames != len(c.Frames) || !report.Whole {
		t.Errorf("%+v, error %v", report, err)
	}
}

func TestLaterParityStopsTheDrift(t *testing.T) {
	const damaged = 2
	c := newClip(qcif, 8)
	o := protectedLive
	o.Loss = 0.3
	each := pushFrames(t, c, o, nil)
	want, _ := decode(t, slices.Concat(each...).bytes(), wz.DecodeOptions{})
	each[damaged] = nil
	lossy := slices.Concat(each...)
	got := newViewer(t, wz.DecodeOptions{}).push(lossy...).end()
	if reflect.DeepEqual(got[damaged], want[damaged]) || !reflect.DeepEqual(got[:damaged], want[:damaged]) || !reflect.DeepEqual(got[6:], want[6:]) {
		t.Errorf("the lost frame should be concealed, and the last ones whole; %.2f dB, from %.2f", psnr(t, c, got), psnr(t, c, want))
	}
	waited := newViewer(t, wz.DecodeOptions{Wait: 4}).push(lossy...).end()
	fromFile, report := decode(t, lossy.bytes(), wz.DecodeOptions{})
	if d := report.Damage; !reflect.DeepEqual(waited, want) || !reflect.DeepEqual(fromFile, want) || d.LostPackets == 0 || d.RepairedPackets != d.LostPackets {
		t.Errorf("a decoder that can wait should lose nothing: %+v", d)
	}
}

func TestPacketsInAnyOrder(t *testing.T) {
	c := newClip(tiny, 10)
	for i, o := range []wz.Options{protectedLive, {Preset: wz.PresetRealtime}, {}, {Code: wz.CodeRaptor, Loss: 0.1}, {Code: wz.CodeFGS, Loss: 0.1, Rate: 200}} {
		o.GOF, o.PacketSize = 3, 150
		sent := slices.Concat(pushFrames(t, c, o, nil)...)
		want, _ := decode(t, sent.bytes(), wz.DecodeOptions{})
		if got := newViewer(t, wz.DecodeOptions{}).push(sent...).end(); !reflect.DeepEqual(got, want) {
			t.Errorf("stream %d, in order: %d frames, which differ", i, len(got))
		}
		mixed := slices.Concat(sent, sent[:9], packets{nil, []byte("junk"), sent[0][:20]})
		rand.New(rand.NewPCG(uint64(i), 0)).Shuffle(len(mixed), reflect.Swapper(mixed))
		if got := newViewer(t, wz.DecodeOptions{Wait: 100}).push(mixed...).end(); !reflect.DeepEqual(got, want) {
			t.Errorf("stream %d, shuffled: %d frames, which differ", i, len(got))
		}
	}
}

func TestOtherPresetsComeByTheGOF(t *testing.T) {
	c, o := newClip(tiny, 7), wz.Options{GOF: 3, Rate: 100, Loss: 0.1}
	want, _ := encode(t, c, o)
	if each := pushFrames(t, c, o, nil); !reflect.DeepEqual(slices.Concat(each...), want) || each[2] != nil || each[3] == nil {
		t.Error("the packets are not those of Encode, each GOF's with the next frame")
	}
}

func TestLiveLossGivesEveryFrame(t *testing.T) {
	c := newClip(tiny, 30)
	sent := slices.Concat(pushFrames(t, c, protectedLive, nil)...)
	base, _ := decode(t, sent.bytes(), wz.DecodeOptions{BaseOnly: true})
	for seed := range uint64(12) {
		loss := []float64{0.1, 0.5}[seed%2]
		// The first and last packets say where the video starts and ends.
		lossy := slices.Concat(sent[:1], channel.Loss(loss, seed).Apply(sent), sent[len(sent)-1:])
		fromFile, _ := decode(t, lossy.bytes(), wz.DecodeOptions{})
		live := newViewer(t, wz.DecodeOptions{}).push(lossy...).end()
		if gain := min(psnr(t, c, live), psnr(t, c, fromFile)) - psnr(t, c, base); loss < protectedLive.Loss && gain < 1.5 {
			t.Errorf("seed %d: %.2f dB over the base layer", seed, gain)
		}
	}
}

func TestLostHeadersAndGOFs(t *testing.T) {
	c := newClip(tiny, 32)
	each := pushFrames(t, c, protectedLive, nil)
	want, _ := decode(t, slices.Concat(each...).bytes(), wz.DecodeOptions{})
	each[8] = slices.DeleteFunc(each[8], func(p []byte) bool { l, _ := container.LabelOf(p); return l.Header })
	lossy := slices.Concat(slices.Delete(each, 16, 24)...)
	copy(want[16:], slices.Repeat(want[15:16], 8))
	v := newViewer(t, wz.DecodeOptions{}).push(lossy...)
	fromFile, report := decode(t, lossy.bytes(), wz.DecodeOptions{})
	if d := v.Report().Damage; !reflect.DeepEqual(v.end(), want) || !reflect.DeepEqual(fromFile, want) || d != report.Damage || d.LostHeaders != 1 || d.FrozenFrames != 8 {
		t.Errorf("%d and %d frames, with %+v and %+v", len(v.frames), len(fromFile), d, report.Damage)
	}
}

func TestLiveGOFKeepsItsLengthIfOnlyGOFsWithNoHeaderFollow(t *testing.T) {
	each := pushFrames(t, newClip(tiny, 24), protectedLive, nil)
	for _, first := range []int{8, 16} {
		each[first] = slices.DeleteFunc(each[first], isHeader)
	}
	lossy := slices.Concat(slices.Delete(each, 12, 16)...)
	if frames, _ := decode(t, lossy.bytes(), wz.DecodeOptions{}); len(frames) != 24 {
		t.Errorf("%d frames of 24", len(frames))
	}
	if frames := newViewer(t, wz.DecodeOptions{}).push(lossy...).end(); len(frames) != 24 {
		t.Errorf("%d frames of 24, from a PacketDecoder", len(frames))
	}
}

func TestLiveStreamThatStops(t *testing.T) {
	c := newClip(tiny, 12)
	each := pushFrames(t, c, protectedLive, nil)
	fromFile, report := decode(t, slices.Concat(each[:11]...).bytes(), wz.DecodeOptions{})
	if len(fromFile) != 11 || !strings.Contains(fmt.Sprint(report.Warnings), "truncated") {
		t.Errorf("%d frames, and %q", len(fromFile), report.Warnings)
	}
	v := newViewer(t, wz.DecodeOptions{}).push(slices.Concat(each[:10]...)...).push(each[10][0])
	before := len(v.frames)
	v.Flush()
	if v.drain(); before != 10 || len(v.frames) != 11 {
		t.Errorf("%d frames before Flush, and %d after", before, len(v.frames))
	}
	other := slices.Concat(pushFrames(t, newClip(qcif, 2), protectedLive, nil)...)
	if got := v.push(other...).frames; len(got) != 13 || got[12].Format != qcif {
		t.Errorf("%d frames after another stream has taken over", len(got))
	}
	if late := newViewer(t, wz.DecodeOptions{}).push(slices.Concat(each[3:]...)...).end(); !reflect.DeepEqual(late[:3], fromFile[8:]) {
		t.Error("a decoder that joins late does not start with the next GOF")
	}
}

func TestEfforts(t *testing.T) {
	c := newClip(qcif, 16)
	efforts := map[int]wz.Effort{4: wz.EffortLight, 8: wz.EffortRepeat, 10: wz.EffortBase, 11: wz.EffortFull}
	for _, preset := range []wz.Preset{wz.PresetRealtime, wz.PresetDefault} {
		o := wz.Options{Preset: preset, GOF: 4}
		if preset == wz.PresetDefault { // The effort is that of the frame which completes a GOF: the next one's first.
			efforts = map[int]wz.Effort{8: wz.EffortLight, 9: wz.EffortRepeat, 10: wz.EffortBase, 13: wz.EffortFull}
		}
		stream := slices.Concat(pushFrames(t, c, o, efforts)...).bytes()
		got, report := decode(t, stream, wz.DecodeOptions{})
		base, _ := decode(t, stream, wz.DecodeOptions{BaseOnly: true})
		full, _ := decode(t, slices.Concat(pushFrames(t, c, o, nil)...).bytes(), wz.DecodeOptions{})
		gain := func(frames []*yuv.Frame, first int) float64 {
			part := scene.Clip{Frames: c.Frames[first:][:4]}
			return psnr(t, part, frames[first:][:4]) - psnr(t, part, base[first:][:4])
		}
		repeats := yuv.Compare(got[8], got[9]).Plane(0) > yuv.Compare(got[10], got[11]).Plane(0)+10
		if light := gain(got, 4); light < 1 || light >= gain(full, 4) || gain(got, 8) != 0 || gain(got, 12) < 2 || !repeats || report.FailedPlanes > 0 {
			t.Errorf("%s: GOFs gain %.2f, %.2f and %.2f dB; a repeat: %v; %+v", preset, light, gain(got, 8), gain(got, 12), repeats, report)
		}
	}
}

func TestSetLayers(t *testing.T) {
	each := pushFrames(t, newClip(tiny, 16), protectedLive, nil)
	with := func(o wz.DecodeOptions) []*yuv.Frame {
		frames, _ := decode(t, slices.Concat(each...).bytes(), o)
		return frames
	}
	all, none := with(wz.DecodeOptions{}), with(wz.DecodeOptions{BaseOnly: true})
	v := newViewer(t, wz.DecodeOptions{})
	for i, sent := range each {
		if layers, ok := map[int]int{1: 1, 3: 0, 5: 2}[i]; ok {
			v.SetLayers(layers)
		}
		v.push(sent...)
	}
	if !reflect.DeepEqual(v.frames[3:], slices.Concat(none[3:8], all[8:])) || reflect.DeepEqual(v.frames[1], all[1]) || reflect.DeepEqual(v.frames[1], none[1]) {
		t.Error("fewer layers should hold at once, and more from the next GOF")
	}
}

func TestLiveRateIsMetWithItsParity(t *testing.T) {
	c := newClip(qcif, 40)
	for _, o := range []wz.Options{{Rate: 400, Loss: 0.1}, {TotalRate: 500, Loss: 0.2}, {BaseRate: 300, Code: wz.CodeNone, Loss: 0.1}} {
		o.Preset = wz.PresetRealtime
		coded, report := encode(t, c, o)
		size := int64(len(coded.bytes()))
		if o.Rate > 0 {
			size -= report.Bytes[0] - report.BaseProtection
		}
		if got, want := c.Kbps(size), o.Rate+o.TotalRate+o.BaseRate; got < want*0.92 || got > want*1.05 {
			t.Errorf("%.1f kb/s, want %v", got, want)
		}
		if same := cut(t, coded, func(w io.Writer, r *container.Reader) error { return r.EachGOF(container.NewWriter(w).Write) }); !bytes.Equal(same, coded.bytes()) {
			t.Error("the stream changes as it is read and written")
		}
	}
}

func TestLiveMisuse(t *testing.T) {
	c := newClip(tiny, 2)
	for want, o := range map[string]wz.Options{
		"realtime preset": {Loss: 0.1, Protect: wz.ProtectLive}, "one view": {Right: source(c)}, "on top": {Loss: 0.1, ParityOnTop: true},
		"at least": {Preset: wz.PresetRealtime, Loss: 0.1, Protect: wz.ProtectLive, PacketSize: 64, Layers: 8},
	} {
		if _, err := wz.NewFrameEncoder(c.Header, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	e, err := wz.NewFrameEncoder(c.Header, wz.Options{Preset: wz.PresetRealtime, Frames: 1})
	check(t, err)
	for i, f := range []*yuv.Frame{nil, yuv.NewFrame(qcif), {Format: tiny}, c.Frames[0], c.Frames[1]} {
		if _, err := e.Push(f); (err == nil) != (i == 3) {
			t.Errorf("push %d: %v", i, err)
		}
	}
	v := newViewer(t, wz.DecodeOptions{})
	v.Close()
	if _, err := v.Next(); !errors.Is(err, wz.ErrInvalid) || v.Report() != nil {
		t.Errorf("a decoder that has had nothing gives %v", err)
	}
}

// FuzzPacketDecoder drops, swaps and alters packets, and gives them right checksums.
func FuzzPacketDecoder(f *testing.F) {
	o := protectedLive
	o.GOF = 3
	sent := slices.Concat(pushFrames(f, newClip(yuv.Format{Width: 32, Height: 16, Depth: 8}, 7), o, nil)...)
	f.Add([]byte{3, 0, 0, 9, 1, 20, 12, 6, 2, 14, 7, 200, 30, 9, 1})
	f.Fuzz(func(t *testing.T, edits []byte) {
		list := slices.Clone(sent)
		for ; len(edits) >= 3; edits = edits[3:] {
			i, at := int(edits[0])%len(list), int(edits[1])
			switch p := bytes.Clone(list[i]); {
			case at == 0 || p == nil:
				list[i] = nil
			case at == 2:
				reflect.Swapper(list)(i, int(edits[2])%len(list))
			case p[1]&15 != 0: // Headers have a target of their own.
				body := p[:len(p)-4]
				body[at%len(body)] = edits[2]
				list[i] = binary.BigEndian.AppendUint32(body, crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
			}
		}
		d, frames := newViewer(t, wz.DecodeOptions{Threads: 1}), 0
		for i := 0; i <= len(list); i++ {
			if i == len(list) {
				d.Close()
			} else {
				_ = d.Push(list[i])
			}
			for f, _ := d.Next(); f != nil; f, _ = d.Next() {
				frames++
			}
		}
		if fromFile, _, _ := tryDecode(t, list.bytes(), wz.DecodeOptions{Threads: 1}); max(frames, len(fromFile)) > 64*o.GOF*len(list) {
			t.Errorf("%d and %d frames", frames, len(fromFile))
		}
	})
}
