package h264

import (
	"reflect"
	"slices"
	"testing"
)

// pair returns a clip in turn with a view of it from 12 samples to the right.
func pair(frames int) (both, right []*Picture) {
	const width, height, disparity = 128, 48, 12
	for _, wide := range synthetic(width+disparity, height, frames) {
		for _, offset := range []int{0, disparity} {
			p := NewPicture(width, height)
			for i, plane := range p.planes() {
				shift := subsampling[i]
				for y := range height >> shift {
					copy(plane[y*width>>shift:][:width>>shift], wide.planes()[i][(y*wide.Width+offset)>>shift:])
				}
			}
			both = append(both, p)
		}
		right = append(right, both[len(both)-1])
	}
	return both, right
}

func TestStereo(t *testing.T) {
	clip, right := pair(5)
	g, recon := encode(t, clip, Options{QP: 26, Stereo: true, SliceBytes: 300})
	if !reflect.DeepEqual(g.decode(t, nil), recon) || !reflect.DeepEqual(decodeAll(t, g.annexB()), recon) {
		t.Error("the decoder's pictures differ from the reconstruction")
	}
	alone, _ := encode(t, right, Options{QP: 26, SliceBytes: 300})
	left := g.without(func(frame, _ int) bool { return frame%2 == 1 })
	if extra, whole := len(g.annexB())-len(left.annexB()), len(alone.annexB()); 3*extra > 2*whole {
		t.Errorf("the right view takes %d bytes beside the left, and %d alone", extra, whole)
	}
	for i, p := range left.decode(t, nil) {
		if i%2 == 0 && !reflect.DeepEqual(p, recon[i]) {
			t.Errorf("left picture %d depends on the right view", i)
		}
	}
	checkFFmpeg(t, g.annexB(), recon)
}

func TestStereoConcealsFromTheSameView(t *testing.T) {
	clip, _ := pair(4)
	g, _ := encode(t, clip, Options{FrameQP: slices.Repeat([]int{24, 28}, 4), Stereo: true})
	quality := func(stereo bool) float64 {
		d, err := NewDecoder(g.parameterSets, nil)
		if err != nil {
			t.Fatal(err)
		}
		d.Stereo = stereo
		var decoded []*Picture
		for _, nals := range g.without(func(frame, _ int) bool { return frame == 4 }).frames {
			decoded = append(decoded, d.Decode(nals))
		}
		return psnr(clip, decoded)
	}
	if same, other := quality(true), quality(false); same < other+3 {
		t.Errorf("%.1f dB from the same view, and %.1f dB from the other", same, other)
	}
}
