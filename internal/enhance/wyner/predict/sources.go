package predict

import (
	"image"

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
	enhanced0               // each reference's estimate, moved onto this frame
	enhanced1
	base0 // each reference's base layer, moved likewise
	base1
	blurred    // own, low-pass filtered across block edges
	ripple     // the small coefficients of own, on a grid shifted by half a block
	innovation // History.Innovation
	nothing    // zeros
	numSources
)

// drawSources works out the sources of a tile. Those that are the same picture are drawn once.
func (p *Predictor) drawSources() {
	in := p.in
	type view struct {
		plane *picture.Plane
		field *motion.Field
	}
	first, second := in.reference(0), in.reference(1)
	views := [blurred]view{
		own: {in.Frame.Picture, nil}, base: {in.Frame.Base, nil},
		enhanced0: {first.Frame.Picture, first.Motion}, enhanced1: {second.Frame.Picture, second.Motion},
		base0: {first.Frame.Base, first.Motion}, base1: {second.Frame.Base, second.Motion},
	}
	clear(p.sources[:])
	for s := range p.drawn {
		Fit(in.Tile, &p.drawn[s])
	}
	for s, v := range views {
		for earlier := range s {
			if views[earlier] == v {
				p.sources[s] = p.sources[earlier]
			}
		}
		if p.sources[s] != nil {
			continue
		}
		if p.sources[s] = &p.drawn[s]; v.field == nil {
			v.plane.TransformAt(p.sources[s], in.Tile.Min)
		} else {
			v.field.CompensateArea(p.pix[:], canvasStride, in.Tile, v.plane, in.Subsampling)
			p.transform(p.sources[s])
		}
	}
	p.sources[blurred], p.sources[ripple] = &p.drawn[blurred], &p.drawn[ripple]
	p.blur(in.Frame.Picture, in.Tile)
	p.transform(p.sources[blurred])
	p.ripple(in.Frame.Picture, in.Tile, in.Noise.size(1))
	p.transform(p.sources[ripple])
	if in.History != nil {
		p.sources[innovation] = &in.History.Innovation
	}
}

// A canvas is scratch space for one source: a tile, with the margin that motion compensation overlaps.
type canvas struct {
	pix, sums [canvasStride * canvasStride]int16
	shifted   dct.Bands // one block larger each way
}

const (
	canvasMargin = motion.Spacing
	canvasStride = MaxSide + 2*canvasMargin
)

func (c *canvas) from(x, y int) []int16 { return c.pix[(y+canvasMargin)*canvasStride+x+canvasMargin:] }

func (c *canvas) transform(dst *dct.Bands) { dct.Forward(dst, c.from(0, 0), canvasStride) }

// blur filters with 1 2 1 each way.
func (c *canvas) blur(p *picture.Plane, tile image.Rectangle) {
	const sixteenth, vector = 1 << 11, 16
	// The sums down go in rows as far apart as the canvas's, so that the steps across take all rows at once.
	n := tile.Dy() * canvasStride
	for y := range tile.Dy() {
		row := c.sums[y*canvasStride:][:(tile.Dx()+2+vector-1)&^(vector-1)]
		x, y := tile.Min.X-1, tile.Min.Y+y
		vec.Add(row, p.From(x, y-1), p.From(x, y+1))
		vec.Add(row, row, p.From(x, y))
		vec.Add(row, row, p.From(x, y))
	}
	out := c.from(0, 0)[:n]
	clear(out)
	vec.AddScaled(out, out, c.sums[:], sixteenth)
	vec.AddScaled(out, out, c.sums[1:], 2*sixteenth)
	vec.AddScaled(out, out, c.sums[2:], sixteenth)
}

// ripple keeps what a soft threshold would take out of p. Coding artefacts
// line up with the block grid, so on a shifted grid they look like noise.
func (c *canvas) ripple(p *picture.Plane, tile image.Rectangle, threshold int16) {
	tile = tile.Inset(-2)
	Fit(tile, &c.shifted)
	p.TransformAt(&c.shifted, tile.Min)
	for band := range dct.NumBands {
		if coefficients := c.shifted.Band(band); band == 0 {
			clear(coefficients)
		} else {
			vec.SubLimit(coefficients, coefficients, zeros[:], threshold)
		}
	}
	dct.Inverse(c.from(-2, -2), canvasStride, &c.shifted)
}
