package motion

import (
	"image"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/yuv"
)

func TestMeshFollowsAPanIfThatPays(t *testing.T) {
	cur, ref := texture(160, 96, 1.375, -0.625), texture(160, 96, 0, 0)
	base, rng := texture(160, 96, 1.375, -0.625), rand.New(rand.NewPCG(1, 0))
	for i := range base.Pix {
		base.Pix[i] += int16(rng.IntN(12*picture.Unit) - 6*picture.Unit)
	}
	found := Search(NewPyramid(cur), NewPyramid(ref))
	fit := func(lambda int64) *Mesh {
		return (&Fitting{found, cur, ref, base, func(int, int) int64 { return lambda }}).Fit()
	}
	still := Chain(nil, 1, 0, 160, 96)
	sent, middle := fit(1000).Over(still), found.At(10, 6, Subsampling{})
	if !sent.IsSent(10, 6, Subsampling{}) || sent.At(10, 6, Subsampling{}) != middle || middle == (Vector{}) {
		t.Errorf("the mesh has %v, and the search %v", sent.At(10, 6, Subsampling{}), middle)
	}
	if v := sent.Polish(ref, ref, false).At(10, 6, Subsampling{}); v != middle {
		t.Errorf("polishing has moved a sent vector from %v to %v", middle, v)
	}
	if fit(1<<30) != nil {
		t.Error("a mesh is sent however dear its bits")
	}
}

func speckled(format yuv.Format, seed uint64) *yuv.Frame {
	f, rng := yuv.NewFrame(format), rand.New(rand.NewPCG(seed, 0))
	for _, p := range f.Planes {
		for i := range p.Pix {
			p.Pix[i] = uint16(rng.IntN(256))
		}
	}
	return f
}

func TestCopiesFindStillAndScrolledParts(t *testing.T) {
	format := yuv.Format{Width: 203, Height: 197, Chroma: yuv.C420, Depth: 8}
	ref, cur, other := speckled(format, 1), speckled(format, 1), speckled(format, 2)
	const scroll, window = 77, 96 // The left of the luma scrolls up, and new lines come in under it.
	luma := cur.Planes[0]
	for y := range luma.Height {
		from := other.Planes[0].Pix[y*luma.Width:]
		if y+scroll < luma.Height {
			from = ref.Planes[0].Pix[(y+scroll)*luma.Width:]
		}
		copy(luma.Pix[y*luma.Width:][:window], from)
	}
	m := FindCopies(cur, [2]*yuv.Frame{other, ref})
	for at, want := range map[image.Point]*Copy{
		{202, 196}: {Reference: 1, Chroma: true},
		{40, 40}:   {Reference: 1, Shift: image.Pt(0, scroll)},
		{40, 170}:  {Reference: 0},
		{40, 118}:  {Reference: 1, Shift: image.Pt(0, scroll)},
	} {
		if got := m.At(at.X, at.Y, false, Subsampling{}); got == nil || *got != *want {
			t.Errorf("at %v: %+v, want %+v", at, got, want)
		}
	}
	if c := m.At(20, 20, true, Subsampling{1, 1}); c != nil {
		t.Errorf("chroma that has not scrolled is %+v", c)
	}
	if FindCopies(cur, [2]*yuv.Frame{speckled(format, 3)}) != nil {
		t.Error("there are copies from an unrelated picture")
	}
}
