package yuv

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
