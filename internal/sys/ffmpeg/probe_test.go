package ffmpeg

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const inputLog = `[mpegts @ 0x1] [verbose] Stream #0:9: Video: not yet
[info] Input #0, mpegts, from 'pipe:':
[info]     title           : Stream #0:7: Video: a title
[info]   Stream #0:2[0x102](und): Video: vp9 (Profile 0), 1 reference frame (vp09 / 0x39307076), yuv420p10le(tv, bt2020nc/bt2020/smpte2084, top coded first (swapped), left), 171x99 (176x112) [SAR 1:1 DAR 19:11], 29.97 fps, 1k tbr, 90k tbn (default)
[info]       ALPHA_MODE      : 1
[info]   Stream #0:1: Audio: aac (LC), 44100 Hz, mono
[info]   Stream #0:0: Video: png, pal8, 64x64, 90k tbr, 90k tbn (attached pic)
[info]   Stream #0:0: Video: png, pal8, 64x64, 90k tbr, 90k tbn (attached pic)
[info] Stream mapping:
[info]   Stream #0:3: Video: an output
`

func TestStreamsAreFoundInTheLog(t *testing.T) {
	want := []Stream{
		{Codec: "png", PixelFormat: "pal8", Width: 64, Height: 64, Traits: []string{""}, BaseRate: 90000, Cover: true},
		{
			Index: 2, Codec: "vp9", PixelFormat: "yuv420p10le", Width: 171, Height: 99, MeanRate: 29.97, BaseRate: 1000, Default: true, SideAlpha: true,
			Traits: []string{"tv", "bt2020nc/bt2020/smpte2084", "top coded first (swapped)", "left"},
		},
	}
	if got, opened := parseStreams(inputLog); !opened || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func FuzzStreams(f *testing.F) {
	f.Add(inputLog)
	f.Fuzz(func(t *testing.T, log string) {
		streams, opened := parseStreams(log)
		for i, s := range streams {
			if !opened || s.Width < 0 || s.BaseRate < 0 || i > 0 && s.Index <= streams[i-1].Index {
				t.Errorf("stream %d is %+v", i, s)
			}
		}
		if len(errorsIn(log)) > complaintBytes {
			t.Error("the errors are too long to show")
		}
	})
}

const reordered = "#tb 0: 1/4\n#media_type 0: video\n0, -1, 0, 1, 900, 0x1\n0, 0, 30, 5, 20, 0x2, F=0x0\n0, 1, 1, 1, 20, 0x3\n"

func timingOf(text string, whole bool) Timing {
	l := newListing(strings.NewReader(text))
	var packets []packet
	for p, err := l.next(); err == nil; p, err = l.next() {
		if p.stream == 0 {
			packets = append(packets, p)
		}
	}
	return l.timing(packets, whole)
}

func TestTimesAreInOrderOfDisplay(t *testing.T) {
	if got := timingOf(reordered, true); !slices.Equal(got.Times, []float64{0, 0.25, 7.5}) || got.Durations[1] != 1.25 {
		t.Errorf("whole: %+v", got)
	}
	if got := timingOf(strings.Replace(reordered, "30", "3", 1), true); !slices.Equal(got.Times, []float64{0, 0.25}) {
		t.Errorf("a missing B frame is taken for a pause: %+v", got)
	}
	if got := timingOf(reordered, false); !slices.Equal(got.Times, []float64{0, 0.25}) {
		t.Errorf("a cut leaves a false gap: %+v", got)
	}
}

func FuzzListing(f *testing.F) {
	f.Add(reordered, true)
	f.Fuzz(func(t *testing.T, text string, whole bool) {
		if got := timingOf(text, whole); !slices.IsSorted(got.Times) || len(got.Times) > got.Packets || got.Durations[1] < 0 {
			t.Errorf("%+v", got)
		}
	})
}

// A live source has sent a little, and sends the rest only when the probe is over.
func TestALivePipeIsSurveyedAndThenReadWhole(t *testing.T) {
	frames := func(n int) []byte { return bytes.Repeat([]byte("FRAME\n"+strings.Repeat("x", 64*64)), n) }
	r, w := io.Pipe()
	defer func() { _ = r.Close() }()
	probed := make(chan struct{})
	go func() {
		_, _ = w.Write(append([]byte("YUV4MPEG2 W64 H64 F10:1 Cmono\n"), frames(60)...))
		<-probed
		_, _ = w.Write(frames(5))
		_ = w.Close()
	}()
	in := Pipe(r)
	streams, err := in.Probe(t.Context(), 0)
	close(probed)
	if errors.Is(err, ErrMissing) {
		t.Skip(err)
	}
	if err != nil || len(streams) != 1 || streams[0].Timing.Whole || streams[0].Timing.Packets == 0 {
		t.Fatalf("got %+v, error %v", streams, err)
	}
	decoded, err := in.Decode(t.Context(), Decoding{PixelFormat: "gray"})
	if err != nil {
		t.Fatal(err)
	}
	defer decoded.Close()
	n := 0
	for f, err := decoded.Next(); err == nil; f, err = decoded.Next() {
		if _, err := io.CopyN(io.Discard, decoded, f.Bytes); err == nil {
			n++
		}
	}
	if n != 65 {
		t.Errorf("got %d frames of 65", n)
	}
}
