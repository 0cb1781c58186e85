package h264

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"runtime"
	"testing"
	"testing/iotest"
)

func TestScanner(t *testing.T) {
	const stream = "\x00\x00\x00\x00\x01a\x00\x00\x01\x00\x00\x01b\x00\x00\x03\x00c\x00\x00\x00\x01d\x00"
	s := newScanner(iotest.OneByteReader(bytes.NewBufferString(stream)))
	for _, want := range []string{"a", "b\x00\x00\x03\x00c", "d"} {
		if got, err := s.Next(); string(got) != want || err != nil {
			t.Fatalf("Next = %q, %v; want %q", got, err, want)
		}
	}
	if _, err := s.Next(); !errors.Is(err, io.EOF) {
		t.Errorf("error %v at the end", err)
	}
}

func TestReadErrorFollowsThePictures(t *testing.T) {
	g, want := slicedGOF(t, 3, 0)
	r, err := NewReader(io.MultiReader(bytes.NewReader(g.annexB()), iotest.ErrReader(io.ErrClosedPipe)))
	if err != nil {
		t.Fatal(err)
	}
	for i := range want {
		if got, err := r.Next(); err != nil || !reflect.DeepEqual(got, want[i]) {
			t.Fatalf("picture %d is wrong, with error %v", i, err)
		}
	}
	if _, err := r.Next(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("error %v, want the reader's", err)
	}
}

func TestSizeChanges(t *testing.T) {
	small, a := encode(t, synthetic(32, 18, 2), Options{QP: 30})
	large, b := slicedGOF(t, 2, 0)
	if got := decodeAll(t, append(small.annexB(), large.annexB()...)); !reflect.DeepEqual(got, append(a, b...)) {
		t.Error("the Reader's pictures differ from the reconstruction")
	}
	small.frames[1] = append(large.parameterSets, large.frames[0]...)
	if p := small.decode(t, nil)[1]; p.Width != 32 || p.MacroblockAt(0, 0).Damage != Lost {
		t.Errorf("a Decoder takes in a frame of another size, %dx%d", p.Width, p.Height)
	}
}

// skipped returns a stream of P frames in which every macroblock is skipped, with
// frame numbers step apart.
func skipped(mbWidth, mbHeight, refs, frames, step int) gof {
	seq := &sps{Format: Format{Width: 16 * mbWidth, Height: 16 * mbHeight}, mbWidth: mbWidth, mbHeight: mbHeight, maxRefs: refs}
	pic := &pps{refs: 1, qp: 26}
	g := gof{parameterSets: [][]byte{seq.nal(), pic.nal()}}
	for n := range frames {
		s := slice{pictureID: pictureID{frameNum: (1 + n*step) % (1 << frameNumBits)}, pps: pic, refs: 1, qp: 26}
		w := sliceWriter{s.header(), seq.macroblocks()}
		g.frames = append(g.frames, [][]byte{w.closed()})
	}
	return g
}

func TestRefusals(t *testing.T) {
	edited := func(set, at int, edit func(byte) byte) gof {
		g := skipped(2, 2, 1, 1, 1)
		g.parameterSets[set][at] = edit(g.parameterSets[set][at])
		return g
	}
	good := skipped(2, 2, 1, 1, 1)
	for name, c := range map[string]struct {
		gof
		want error
	}{
		"High profile":      {edited(0, 1, func(byte) byte { return 100 }), ErrUnsupported},
		"CABAC":             {edited(1, 1, func(b byte) byte { return b | 0x20 }), ErrUnsupported},
		"slice groups":      {edited(1, 1, func(byte) byte { return 0xc5 }), ErrUnsupported},
		"over 8K":           {skipped(512, 273, 1, 1, 1), ErrUnsupported},
		"too wide":          {skipped(2000, 1, 1, 1, 1), ErrUnsupported},
		"8K, 16 references": {skipped(512, 270, 16, 1, 1), ErrUnsupported},
		"8K":                {skipped(512, 270, 5, 1, 1), nil},
		"no sets":           {gof{nil, good.frames}, ErrCorrupt},
		"short set":         {gof{[][]byte{good.parameterSets[0][:5], good.parameterSets[1]}, good.frames}, ErrCorrupt},
	} {
		if _, err := NewReader(bytes.NewReader(c.annexB())); !errors.Is(err, c.want) {
			t.Errorf("%s: NewReader gives %v, want %v", name, err, c.want)
		}
		if _, err := NewDecoder(c.parameterSets, nil); !errors.Is(err, c.want) {
			t.Errorf("%s: NewDecoder gives %v, want %v", name, err, c.want)
		}
	}
	for _, stream := range []string{"", "YUV4MPEG2 W16 H16", string(make([]byte, 5000)), "G@\x11" + string(good.annexB())} {
		if _, err := NewReader(bytes.NewBufferString(stream)); !errors.Is(err, ErrCorrupt) {
			t.Errorf("%.20q: error %v, want ErrCorrupt", stream, err)
		}
	}
}

func TestTinyStreamCannotDemandMuch(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := readAll(skipped(512, 270, 5, 20, 1).annexB())
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, ErrUnsupported) || used > 1<<20 {
		t.Errorf("8K frames from nothing: error %v after allocating %d bytes", err, used)
	}

	r, err := NewReader(bytes.NewReader(skipped(22, 18, 1, 100, 100).annexB()))
	frames := 0
	for ; err == nil; frames++ {
		_, err = r.Next()
	}
	if !errors.Is(err, ErrUnsupported) || frames > 1000 {
		t.Errorf("thousands of lost frames: error %v after %d", err, frames)
	}
}

func TestOutputOrder(t *testing.T) {
	// Each picture is one raw macroblock, as bright as its place in output order.
	sequence := newBitWriter(nalSPS)
	sequence.u(24, profileBaseline<<16|0xc0<<8|30)
	for _, v := range []int{0, frameNumBits - 4, 0, 0, 1} { // 4-bit order counts, one reference
		sequence.ue(v)
	}
	sequence.u(7, 0b0_1_1_11_0_0) // no gaps, 1x1 macroblocks, frames only, no cropping or VUI
	stream := AppendAnnexB(nil, sequence.finish(), (&pps{refs: 1, qp: 26}).nal())
	places := []int{0, 3, 1, 2, 6, 5, 4, 7, 10, 8, 9, 11, 14, 13, 12}
	const restart = 11 // this picture starts the numbering afresh
	for n, place := range places {
		origin := 0
		if n > restart {
			origin = restart
		}
		w := newBitWriter(nalSlice)
		w.ue(0)
		w.ue(sliceI)
		w.ue(0)
		w.u(frameNumBits, n-origin)
		w.u(4, 2*(place-origin)%16)
		if w.flag(n == restart); n == restart {
			w.ue(markDropAll)
			w.ue(markEnd)
		}
		w.se(0)
		w.ue(typePCM)
		w.align()
		for range 384 {
			w.u(8, place)
		}
		stream = AppendAnnexB(stream, w.finish())
	}
	clip := decodeAll(t, stream)
	if len(clip) != len(places) {
		t.Fatalf("%d pictures, want %d", len(clip), len(places))
	}
	for i, p := range clip {
		if int(p.Y[0]) != i {
			t.Errorf("picture %d came out in place %d", p.Y[0], i)
		}
	}
}
