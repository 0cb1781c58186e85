package yuv

import "fmt"

// Chroma is a chroma sampling scheme.
type Chroma int

// The chroma sampling schemes.
const (
	C420 Chroma = iota
	C422
	C444
	C411
	Grey
)

// Shift returns log2 of the horizontal and vertical subsampling.
func (c Chroma) Shift() (x, y int) {
	switch c {
	case C420:
		return 1, 1
	case C422:
		return 1, 0
	case C411:
		return 2, 0
	default:
		return 0, 0
	}
}

// Format is the layout of a frame.
type Format struct {
	Width, Height int
	Chroma        Chroma
	Depth         int // bits in a sample, 8 to 12
}

// Planes returns the number of planes: 1 for grey, otherwise 3.
func (f Format) Planes() int {
	if f.Chroma == Grey {
		return 1
	}
	return 3
}

// PlaneSize returns the size of plane i. Odd sizes round up in chroma.
func (f Format) PlaneSize(i int) (width, height int) {
	if i == 0 {
		return f.Width, f.Height
	}
	x, y := f.Chroma.Shift()
	return (f.Width + 1<<x - 1) >> x, (f.Height + 1<<y - 1) >> y
}

// A Plane is one component of a frame, row after row with no padding.
type Plane struct {
	Width, Height int
	Pix           []uint16
}

// A Frame is one picture: luma, then Cb and Cr unless it is grey.
type Frame struct {
	Format Format
	Planes []Plane
}

// NewFrame returns a frame with every sample zero.
func NewFrame(f Format) *Frame {
	planes := make([]Plane, f.Planes())
	for i := range planes {
		w, h := f.PlaneSize(i)
		planes[i] = Plane{Width: w, Height: h, Pix: make([]uint16, w*h)}
	}
	return &Frame{Format: f, Planes: planes}
}

// Validate reports whether f has the planes of its format, and samples within its depth.
func (f *Frame) Validate() error {
	if f == nil {
		return fmt.Errorf("%w: a frame is nil; a Source ends by returning io.EOF", ErrInvalid)
	}
	if err := f.Format.Validate(); err != nil {
		return err
	}
	if len(f.Planes) != f.Format.Planes() {
		return fmt.Errorf("%w: a frame of %v has %d planes; make it with NewFrame", ErrInvalid, f.Format, len(f.Planes))
	}
	for i, p := range f.Planes {
		if w, h := f.Format.PlaneSize(i); p.Width != w || p.Height != h || len(p.Pix) != w*h {
			return fmt.Errorf("%w: plane %d of a frame of %v is %dx%d with %d samples, and must be %dx%d with no padding",
				ErrInvalid, i, f.Format, p.Width, p.Height, len(p.Pix), w, h)
		}
		if union(p.Pix)>>f.Format.Depth != 0 {
			return fmt.Errorf("%w: a frame has samples of more than %d bits; clamp them, or raise its depth", ErrInvalid, f.Format.Depth)
		}
	}
	return nil
}

// union returns the OR of all samples.
func union(pix []uint16) (all uint16) {
	for ; len(pix) >= 8; pix = pix[8:] {
		all |= pix[0] | pix[1] | pix[2] | pix[3] | pix[4] | pix[5] | pix[6] | pix[7]
	}
	for _, v := range pix {
		all |= v
	}
	return all
}
