package h264

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"
)

func sei(kind byte, payload ...byte) []byte {
	w := bitWriter{nal: []byte{nalSEI}}
	for _, b := range append([]byte{kind, byte(len(payload))}, payload...) {
		w.u(8, int(b))
	}
	return w.finish()
}

// atRecoveryPoint returns a stream whose first frame is a recovery point.
func atRecoveryPoint(g gof, frames int) []byte {
	w := newBitWriter(nalSEI)
	w.ue(frames)
	w.u(4, 0b1000) // an exact match, and no broken link
	g.parameterSets = append(slices.Clone(g.parameterSets), sei(seiRecoveryPoint, w.finish()[1:]...))
	return g.annexB()
}

func TestRecoveryPointInventsNoFrames(t *testing.T) {
	g := skipped(2, 2, 1, 12, 1)
	g.frames = g.frames[4:]
	for frames, want := range map[int]int{0: 8, 3: 5, 7: 1} {
		if got := len(decodeAll(t, atRecoveryPoint(g, frames))); got != want {
			t.Errorf("recovery after %d of 8 frames gives %d, want %d", frames, got, want)
		}
	}
	if _, err := readAll(atRecoveryPoint(g, 8)); !errors.Is(err, ErrCorrupt) {
		t.Errorf("a stream that never recovers gives error %v", err)
	}
}

func TestRecoveryPointLikeFFmpeg(t *testing.T) {
	for _, keyint := range []int{6, 19} {
		stream := x264(t, synthetic(160, 48, 45), fmt.Sprintf("-qp 30 -x264-params intra-refresh=1:scenecut=0:keyint=%d", keyint))
		second := 4 + bytes.Index(stream[4:], []byte{0, 0, 0, 1, 0x67})
		for _, cut := range []int{second, second - 300} { // the second has slices before its parameter sets
			part := stream[cut+bytes.Index(stream[cut:], startCode):]
			want, _, _ := runFFmpeg(t, stream[second:], ffmpegDecodeArgs)
			got := decodeAll(t, part)
			if len(got) == 0 || !bytes.Equal(raw(got), want) || countDamage(got)[Lost] != 0 {
				t.Errorf("keyint %d: %d frames with damage %v, and FFmpeg has %d", keyint, len(got), countDamage(got), len(want)/(160*72))
			}
		}
	}
}

// withPicStructs returns a stream with ticks of 1001/60000 s, and a frame for each pic_struct.
func withPicStructs(t testing.TB, picStructs ...byte) []byte {
	format := Format{Width: 16, Height: 16, FrameRate: Ratio{30000, 1001}}
	g, _ := encode(t, synthetic(16, 16, len(picStructs)), Options{Format: format, QP: 40})
	// After pic_struct_present_flag come two flags, and the numbers that writeVUI ends with.
	at := newBitReader(g.parameterSets[0]).end - 2*ueBits(vectorBits) - 3*ueBits(0) - ueBits(1) - 3
	g.parameterSets[0] = splice(g.parameterSets[0], span{at, at + 1}, func(w *bitWriter) { w.flag(true) })
	for i, p := range picStructs {
		g.frames[i] = slices.Insert(g.frames[i], 0, sei(seiPictureTiming, p<<4|1))
	}
	return g.annexB()
}

func formatOf(t *testing.T, stream []byte) Format {
	t.Helper()
	r, err := NewReader(bytes.NewReader(stream))
	if err != nil {
		t.Fatal(err)
	}
	return r.Format()
}

func TestPulldown(t *testing.T) {
	for _, c := range []struct {
		picStructs []byte
		want       Ratio
	}{
		{slices.Repeat([]byte{5, 4, 6, 3}, 8), Ratio{24000, 1001}},
		{[]byte{4, 6, 3, 5, 4}, Ratio{24000, 1001}},
		{[]byte{7, 8, 7}, Ratio{12000, 1001}},
		{[]byte{7, 7}, Ratio{15000, 1001}},
		{[]byte{3, 3, 0}, Ratio{30000, 1001}},
	} {
		stream := withPicStructs(t, c.picStructs...)
		if got := formatOf(t, stream).FrameRate; got != c.want || len(decodeAll(t, stream)) != len(c.picStructs) {
			t.Errorf("pic_struct %v gives %v frames a second, want %v and every frame", c.picStructs, got, c.want)
		}
	}
}

func TestPicStructFollowsHRDDelays(t *testing.T) {
	stream := x264(t, synthetic(32, 32, 4), "-b:v 80k -maxrate 80k -bufsize 80k -x264-params nal-hrd=vbr:pic-struct=1")
	if got := formatOf(t, stream).FrameRate; got != (Ratio{30, 1}) {
		t.Errorf("%v frames a second, want 30", got)
	}
	var sets paramSets
	if err := sets.add(split(stream).parameterSets[0]); err != nil {
		t.Fatal(err)
	}
	var doubled []byte
	s := newScanner(bytes.NewReader(stream))
	for nal, err := s.Next(); err == nil; nal, err = s.Next() {
		if nalType(nal) == nalSEI && nal[1] == seiPictureTiming {
			at := 16 + sets.sps[0].timing.delayBits
			if r := newBitReader(nal); (at+4+1+7)/8 != 2+r.u(16)&0xff {
				t.Fatalf("pic_struct is taken to be at bit %d of %x", at, nal)
			}
			nal = splice(nal, span{at, at + 4}, func(w *bitWriter) { w.u(4, 7) })
		}
		doubled = AppendAnnexB(doubled, nal)
	}
	if got := formatOf(t, doubled).FrameRate; got != (Ratio{15, 1}) {
		t.Errorf("doubled frames come %v a second, want 15", got)
	}
}

func TestClockIsNoFrameRate(t *testing.T) {
	for rate, want := range map[int]Ratio{1000: {1000, 1}, 45000: {}, 13_500_000: {}} {
		g, _ := encode(t, synthetic(16, 16, 1), Options{Format: Format{Width: 16, Height: 16, FrameRate: Ratio{rate, 1}}})
		if got := formatOf(t, g.annexB()).FrameRate; got != want {
			t.Errorf("a fixed rate of %d is read as %v", rate, got)
		}
	}
	for ticks, want := range map[string]Ratio{"90000": {}, "1000": {}, "600": {}, "27000000/540000": {25, 1}, "480": {240, 1}} {
		stream := x264(t, synthetic(16, 16, 1), "-bsf:v h264_metadata=fixed_frame_rate_flag=0:tick_rate="+ticks)
		if got := formatOf(t, stream).FrameRate; got != want {
			t.Errorf("%s ticks a second are read as %v frames", ticks, got)
		}
	}
}

func TestLevel(t *testing.T) {
	gofOf := func(first, others int) [][][]byte {
		return append([][][]byte{{make([]byte, first)}}, slices.Repeat([][][]byte{{make([]byte, others)}}, 19)...)
	}
	for name, c := range map[string]struct {
		width, height, fps, refs, rate int
		frames                         [][][]byte
		want                           byte
	}{
		"CIF":                 {352, 288, 30, 1, 0, gofOf(9000, 1000), 30},
		"a planned rate":      {352, 288, 30, 1, 15e6, nil, 32},
		"a real rate":         {352, 288, 30, 1, 0, gofOf(50e3, 50e3), 31},
		"one short GOF":       {352, 288, 30, 1, 0, gofOf(99e3, 0)[:1], 30},
		"720p":                {1280, 720, 30, 3, 0, nil, 31},
		"720p60":              {1280, 720, 60, 3, 0, nil, 32},
		"1080p":               {1920, 1080, 30, 3, 0, nil, 40},
		"too few bits saved":  {1920, 1080, 30, 3, 0, gofOf(900e3, 1000), 41},
		"a full buffer":       {1920, 1080, 1, 3, 0, gofOf(3200e3, 1000), 41},
		"five references":     {1920, 1080, 30, 5, 0, nil, 50},
		"a long side":         {4096, 16, 30, 1, 0, nil, 40},
		"more than any level": {8192, 4320, 240, 1, 0, nil, 62},
	} {
		e, err := NewEncoder(Options{Format: Format{Width: c.width, Height: c.height, FrameRate: Ratio{c.fps, 1}}, Refs: c.refs})
		if err != nil {
			t.Fatal(err)
		}
		sets := e.ParameterSets()
		want := slices.Clone(sets)
		want[0] = slices.Concat(sets[0][:3], []byte{c.want}, sets[0][4:])
		sets[0][2], sets[0][3] = 0xd0, 11 // level 1b
		got, err := WithLevel(sets, c.rate, c.frames, 20)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the sets are %x, want %x (error %v)", name, got, want, err)
		}
	}
}

func TestOtherIDRIDKeepsRawMacroblocks(t *testing.T) {
	g, want := encode(t, harsh(48, 32, 1), Options{SliceBytes: 900})
	nals, err := WithOtherIDRID(g.parameterSets, g.frames[0])
	if err != nil {
		t.Fatal(err)
	}
	// With no parameter sets between them, only idr_pic_id tells the two pictures apart.
	g.frames = append(g.frames, nals)
	if !reflect.DeepEqual(decodeAll(t, g.annexB()), slices.Repeat(want, 2)) {
		t.Error("the pictures differ from the reconstruction")
	}
}

func FuzzMessages(f *testing.F) {
	f.Add(sei(seiRecoveryPoint, 0x13, 0x10)[1:], uint8(0))
	f.Add(sei(seiPictureTiming, 0, 0, 0x51)[1:], uint8(16))
	f.Fuzz(func(t *testing.T, payload []byte, delayBits uint8) {
		var m messages
		m.add(append([]byte{nalSEI}, payload...))
		ticks := timing{delayBits: int(delayBits)}.ticks(m.timing)
		if ticks < 2 || ticks > 6 || m.recoveryFrames < 0 || len(m.timing) > len(payload) {
			t.Errorf("%x gives %+v and %d ticks", payload, m, ticks)
		}
	})
}

// FuzzRelabel checks that editing headers changes nothing but what it is meant to.
func FuzzRelabel(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, stream []byte) {
		g := split(stream)
		if len(g.frames) > 0 {
			_, _ = WithOtherIDRID(g.parameterSets, g.frames[0])
		}
		before, err := NewDecoder(g.parameterSets, nil)
		if err != nil {
			return
		}
		want := before.Format()
		want.Colour = Colour{1, 0, 0}
		sets, err := WithColour(g.parameterSets, want)
		if err != nil {
			return
		}
		if sets, err = WithLevel(sets, 0, g.frames, 1); err != nil {
			t.Fatal(err)
		}
		if after, err := NewDecoder(sets, nil); err != nil || after.Format() != want {
			t.Errorf("%x becomes %x (error %v)", g.parameterSets, sets, err)
		}
	})
}
