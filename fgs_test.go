package wz_test

import (
	"testing"

	"github.com/wz-codec/wz"
)

// The claim of the whole project: over one base layer, syndromes buy more quality than FGS does with as many bytes.
func TestBeatsFGSAtEqualSize(t *testing.T) {
	c := newClip(qcif, 8)
	quality := func(o wz.Options) (dB float64, size int) {
		o.Rate = 200
		coded, _ := encode(t, c, o)
		frames, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
		return psnr(t, c, frames), len(coded.bytes())
	}
	theirs, theirSize := quality(wz.Options{Code: wz.CodeFGS})
	for lead, o := range map[float64]wz.Options{2: {NoMargin: true}, 1.7: {}} {
		ours, ourSize := quality(o)
		if ours < theirs+lead || ourSize > theirSize+theirSize/200 {
			t.Errorf("%+v has %.2f dB in %d bytes, and FGS %.2f dB in %d; want %v dB more, at the same size to 0.5%%",
				o, ours, ourSize, theirs, theirSize, lead)
		}
	}
}
