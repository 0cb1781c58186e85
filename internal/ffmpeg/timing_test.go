package ffmpeg

import (
	"math"
	"strings"
	"testing"
)

const packets = "#tb 0: 1/1000\n#media_type 0: video\n0,  -40,  0,  40, 900, 0x1\n0,    0, 80,  40,  20, 0x2, F=0x0\n0,  160, 40,  40,  20, 0x3\n"

func TestSpan(t *testing.T) {
	for text, want := range map[string]Span{packets: {2, 0.2}, "#tb 0: 1/25\n0, 0, 0, 1, 9, 0x1\n": {}, "0, 0,\n0, 1,\n": {}, "": {}} {
		if got := readSpan(strings.NewReader(text)); got != want {
			t.Errorf("%q gives %v, want %v", text, got, want)
		}
	}
}

func FuzzSpan(f *testing.F) {
	f.Add(packets)
	f.Fuzz(func(t *testing.T, text string) {
		if s := readSpan(strings.NewReader(text)); s != (Span{}) && (s.Steps < 1 || s.Seconds <= 0 || math.IsInf(s.Seconds, 0)) {
			t.Errorf("a span of %v", s)
		}
	})
}
