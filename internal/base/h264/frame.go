package h264

import "github.com/wz-codec/wz/internal/base/h264/dsp"

// pad is the width of the border of repeated samples around the luma of a
// reference frame. It holds any block that lies just outside, with its filter taps.
const pad = 32

// A plane is one component of a frame, with a border.
type plane struct {
	pix                 []byte
	origin, stride      int
	width, height, edge int // edge is the width of the border
}

func (p *plane) at(x, y int) dsp.Block {
	return dsp.Block{Pix: p.pix[p.origin+y*p.stride+x:], Stride: p.stride}
}

// extend repeats the outermost samples of a rectangle over the rest of the plane
// and its border.
func (p *plane) extend(left, top, width, height int) {
	whole := p.width + 2*p.edge
	for y := top; y < top+height; y++ {
		row := p.at(-p.edge, y).Pix[:whole]
		start, end := p.edge+left, p.edge+left+width
		fill(row[:start], row[start])
		fill(row[end:], row[end-1])
	}
	above, below := top+p.edge, p.height+p.edge-top-height
	dsp.Copy(p.at(-p.edge, -p.edge), dsp.Block{Pix: p.at(-p.edge, top).Pix}, whole, above)
	dsp.Copy(p.at(-p.edge, top+height), dsp.Block{Pix: p.at(-p.edge, top+height-1).Pix}, whole, below)
}

func fill(s []byte, v byte) {
	eight := [8]byte{v, v, v, v, v, v, v, v}
	for ; len(s) >= 8; s = s[8:] {
		*(*[8]byte)(s) = eight
	}
	for i := range s {
		s[i] = v
	}
}

// A frame is a picture as it is coded: whole macroblocks, and what they were made from.
type frame struct {
	id                uint8 // differs between the frames that exist at one time
	mbWidth, mbHeight int
	planes            [3]plane
	cr                int // how far to the right of Cb its rows hold Cr
	mbs               []mbInfo
	taint             taint
}

func newFrame(s *sps, id int) *frame {
	w, h := 16*s.mbWidth, 16*s.mbHeight
	stride := w + 2*pad
	f := &frame{id: uint8(id), mbWidth: s.mbWidth, mbHeight: s.mbHeight, cr: stride / 2, mbs: make([]mbInfo, s.macroblocks())}
	f.planes[0] = plane{make([]byte, stride*(h+2*pad)), pad*stride + pad, stride, w, h, pad}
	f.planes[1] = plane{make([]byte, stride*(h/2+pad)), (pad*stride + pad) / 2, stride, w / 2, h / 2, pad / 2}
	f.planes[2] = f.planes[1]
	f.planes[2].origin += f.cr
	return f
}

// subsampling is log2 of the subsampling of each plane.
var subsampling = [3]int{0, 1, 1}

// extend fills the borders, so that the frame can be predicted from.
func (f *frame) extend() {
	for i := range f.planes {
		p := &f.planes[i]
		p.extend(0, 0, p.width, p.height)
	}
}

// load fills the frame and its borders from a cropped picture.
func (f *frame) load(pic *Picture, s *sps) {
	for i, pix := range pic.planes() {
		n := subsampling[i]
		x, y, w, h := s.cropLeft>>n, s.cropTop>>n, s.Width>>n, s.Height>>n
		dsp.Copy(f.planes[i].at(x, y), dsp.Block{Pix: pix, Stride: w}, w, h)
		f.planes[i].extend(x, y, w, h)
	}
}

// picture returns a cropped copy of the frame.
func (f *frame) picture(s *sps) *Picture {
	pic := NewPicture(s.Width, s.Height)
	for i, pix := range pic.planes() {
		n := subsampling[i]
		w, h := s.Width>>n, s.Height>>n
		dsp.Copy(dsp.Block{Pix: pix, Stride: w}, f.planes[i].at(s.cropLeft>>n, s.cropTop>>n), w, h)
	}
	pic.MBWidth, pic.CropLeft, pic.CropTop = f.mbWidth, s.cropLeft, s.cropTop
	pic.Macroblocks = make([]Macroblock, len(f.mbs))
	for i := range f.mbs {
		mb, out := &f.mbs[i], &pic.Macroblocks[i]
		*out = Macroblock{Intra: mb.intra(), QP: mb.qp, CodedLuma: mb.codedLuma, CodedChroma: mb.codedChroma}
		for q := 0; q < len(out.Velocity) && !out.Intra; q++ {
			v := mb.velocity(codingOrder[4*q])
			out.Velocity[q] = [2]int16{v.x, v.y}
		}
		if mb.kind == mbLost {
			out.Damage = Lost
		} else if f.taint.any && f.taint.touches(i%f.mbWidth, i/f.mbWidth) {
			out.Damage = Tainted
		}
	}
	return pic
}
