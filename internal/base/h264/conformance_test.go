package h264

import (
	"bytes"
	"crypto/sha1"
	"fmt"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/sys/cpu"
)

func TestConformance(t *testing.T) {
	for line := range strings.Lines(string(readShared(t, "h264/decoded.sha1"))) {
		want, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		t.Run(name, func(t *testing.T) {
			clip := decodeAll(t, readShared(t, "h264/"+name))
			if got := fmt.Sprintf("%x", sha1.Sum(raw(clip))); got != want {
				t.Errorf("%d frames have SHA-1 %s, want %s", len(clip), got, want)
			}
			if count := countDamage(clip); count[Lost]+count[Tainted] != 0 {
				t.Errorf("%d macroblocks are lost and %d tainted, want none", count[Lost], count[Tainted])
			}
		})
	}
}

func TestDecodesX264LikeFFmpeg(t *testing.T) {
	for _, c := range []struct {
		width, height int
		args          string
	}{
		{176, 144, "-qp 1"},
		{176, 144, "-qp 12 -preset placebo"},
		{176, 144, "-qp 24 -x264-params slice-max-size=200"},
		{176, 144, "-qp 36 -x264-params slices=4:deblock=3,-2:chroma-qp-offset=7"},
		{176, 144, "-qp 51 -x264-params slice-max-mbs=1"},
		{130, 70, "-crf 20 -x264-params keyint=5:aq-strength=2:aud=1"},
		{130, 70, "-qp 28 -x264-params constrained-intra=1:intra-refresh=1:keyint=6"},
		{130, 70, "-qp 28 -x264-params keyint=1:no-deblock=1"},
		{200, 120, "-qp 30 -threads 2 -x264-params sliced-threads=1"},
		{96, 96, "-b:v 80k -maxrate 80k -bufsize 80k -x264-params nal-hrd=cbr"},
		{96, 96, "-qp 26 -x264-params crop-rect=2,18,6,4"},
		{2, 2, "-qp 20"},
		{16, 200, "-qp 20 -preset ultrafast"},
	} {
		t.Run(fmt.Sprintf("%dx%d %s", c.width, c.height, c.args), func(t *testing.T) {
			stream := x264(t, synthetic(c.width, c.height, 20), c.args)
			want, _, _ := runFFmpeg(t, stream, ffmpegDecodeArgs)
			for _, level := range []cpu.Level{cpu.Portable, cpu.Active()} {
				restore := cpu.Use(level)
				if !bytes.Equal(raw(decodeAll(t, stream)), want) || !bytes.Equal(raw(split(stream).decode(t, nil)), want) {
					t.Errorf("%v: the pictures differ from FFmpeg's", level)
				}
				restore()
			}
		})
	}
}
