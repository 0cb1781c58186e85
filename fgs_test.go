package wz_test

import (
	"testing"

	"github.com/wz-codec/wz"
)

// The claim of the whole project: over one base layer, syndromes buy more quality than FGS does with as many bytes.
func TestBeatsFGSAtEqualSize(t *testing.T) {
	const margin = 2.0 // dB
	c := newClip(qcif, 8)
	quality := func(code wz.Code) (dB float64, size int) {
		coded, _ := encode(t, c, wz.Options{Code: code, Rate: 200})
		frames, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
		return psnr(t, c, frames), len(coded.bytes())
	}
	ours, ourSize := quality(wz.CodeLDPC)
	theirs, theirSize := quality(wz.CodeFGS)
	t.Logf("wz has %.2f dB in %d bytes, and FGS %.2f dB in %d", ours, ourSize, theirs, theirSize)
	if ours < theirs+margin || ourSize > theirSize+theirSize/200 {
		t.Errorf("want %v dB more than FGS, at the same size to 0.5%%", margin)
	}
}
