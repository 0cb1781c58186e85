package predict

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// A source is one transformed picture that features are drawn from.
type source int

const (
	own       source = iota // the present estimate
	base                    // the base layer
	enhanced0               // each link's estimate, moved onto this frame
	enhanced1
	base0 // each link's base layer, moved likewise
	base1
	blurred  // own, low-pass filtered across block edges
	ripple   // the small coefficients of own, on a grid shifted by half a block
	surprise // Estimate.Surprise
	nothing  // zeros
	numSources
)

// computed is the number of sources that have to be worked out.
const computed = int(surprise)

// A canvas is scratch space for making one source.
type canvas struct {
	plane *picture.Plane
	bands *dct.Bands // one block larger each way
	row   []int16
}

func newCanvas(width, height int) *canvas {
	c := &canvas{plane: picture.New(width, height), bands: dct.NewBands(width+4, height+4)}
	c.row = make([]int16, max(c.bands.Cols*c.bands.Rows, width+2))
	return c
}

// draw works out one source.
func (c *canvas) draw(dst *dct.Bands, s source, in *Input) {
	from := c.plane
	switch s {
	case own:
		from = in.Frame.Picture
	case base:
		from = in.Frame.Base
	case enhanced0, enhanced1:
		link := in.link(int(s - enhanced0))
		from = c.move(link.Frame.Picture, link.Motion, in.Subsampling)
	case base0, base1:
		link := in.link(int(s - base0))
		from = c.move(link.Frame.Base, link.Motion, in.Subsampling)
	case blurred:
		c.blur(in.Frame.Picture)
	default:
		c.ripple(in.Frame.Picture, in.Levels)
	}
	from.Transform(dst)
}

func (c *canvas) move(ref *picture.Plane, field *motion.Field, s motion.Subsampling) *picture.Plane {
	if field == nil {
		return ref
	}
	field.Compensate(c.plane, ref, s)
	return c.plane
}

// blur filters with 1 2 1 each way.
func (c *canvas) blur(p *picture.Plane) {
	const quarter = 1 << 13
	wide := c.row[:p.Width+2]
	for y := range p.Height {
		vec.Add(wide, p.From(-1, y-1), p.From(-1, y+1))
		vec.Add(wide, wide, p.From(-1, y))
		vec.Add(wide, wide, p.From(-1, y))
		out := c.plane.From(0, y)[:p.Width]
		clear(out)
		vec.AddScaled(out, out, wide, quarter/4)
		vec.AddScaled(out, out, wide[1:], quarter/2)
		vec.AddScaled(out, out, wide[2:], quarter/4)
	}
}

// ripple keeps what a soft threshold would take out of p. Coding artefacts
// line up with the block grid, so on a shifted grid they look like noise.
func (c *canvas) ripple(p *picture.Plane, levels *Levels) {
	dct.Forward(c.bands, p.From(-2, -2), p.Stride)
	clear(c.bands.Band(0))
	bound := c.row[:c.bands.Cols*c.bands.Rows]
	vec.Fill(bound, levels.size(1))
	for band := 1; band < dct.NumBands; band++ {
		vec.Limit(c.bands.Band(band), c.bands.Band(band), bound)
	}
	dct.Inverse(c.plane.From(-2, -2), c.plane.Stride, c.bands)
}
