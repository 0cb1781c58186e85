package fgs

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/yuv"
)

func load(f *yuv.Frame, component int) *picture.Plane {
	src := f.Planes[component]
	p := picture.New(src.Width, src.Height)
	p.Load(src, f.Format.Depth)
	return p
}

// A residual is the DCT of source minus base, for each component and block.
type residual [][][dct.NumBands]int16

func newResidual(source, base *yuv.Frame) residual {
	r := make(residual, len(source.Planes))
	for c := range r {
		p := load(source, c)
		vec.Sub(p.Pix, p.Pix, load(base, c).Pix)
		bands := dct.NewBands(p.Width, p.Height)
		p.Transform(bands)
		r[c] = make([][dct.NumBands]int16, bands.Cols*bands.Rows)
		for band := range dct.NumBands {
			for i, v := range bands.Band(band) {
				r[c][i][band] = v
			}
		}
	}
	return r
}

// addResidual returns base plus what has been decoded of its residual.
func addResidual(base *yuv.Frame, decoded []*grid, step int) *yuv.Frame {
	out := yuv.NewFrame(base.Format)
	for c, g := range decoded {
		p := load(base, c)
		bands := dct.NewBands(p.Width, p.Height)
		for y := range g.rows {
			for x := range g.cols {
				b := &g.blocks[g.index(x, y)]
				for band := range eachBit(b.significant) {
					bands.Band(band)[y*g.cols+x] = b.reconstruct(band, step)
				}
			}
		}
		difference := picture.New(p.Width, p.Height)
		difference.Restore(bands)
		vec.Add(p.Pix, p.Pix, difference.Pix)
		p.Store(out.Planes[c], base.Format.Depth)
	}
	return out
}
