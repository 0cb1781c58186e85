// Package predict is the temporal side information: it says what each
// coefficient of a frame is likely to be, from the frame's base layer, its
// coarser planes, and two other frames as enhanced so far.
//
// The planes describe the original, never a difference from this prediction. So
// a decoder whose prediction differs from the encoder's does not drift.
//
// It works on one tile at a time, so that all its temporaries stay in cache.
package predict

import (
	"image"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/sideinfo"
)

// Noise is the correlation noise of a component: the scale of the base layer's error in each band,
// in sideinfo.ScaleUnit.
type Noise [dct.NumBands]int16

// Idle is the noise of a band that is not worth the time: it is neither coded nor predicted.
const Idle = 0

// AllIdle reports whether nothing of the component is coded or predicted.
func (l *Noise) AllIdle() bool { return *l == Noise{} }

func (l *Noise) size(band int) int16 { return sizes[l[band]] }

var sizes = func() (t [sideinfo.MaxScale + 1]int16) {
	for scale := range t {
		t[scale] = int16(fixed.Exp2(int64(scale) * fixed.One / sideinfo.ScaleUnit))
	}
	return t
}()

// An Estimate is what is believed of one component of one frame. It does not
// change once it is made: better knowledge makes another.
type Estimate struct {
	Base    *picture.Plane
	Picture *picture.Plane
	// gained is by how much each block's error is thought to be under the noise, as a mean of scales over its bands.
	gained []int16
}

// NewEstimate returns the estimate that is the base layer itself.
func NewEstimate(base *picture.Plane) *Estimate { return &Estimate{Base: base, Picture: base} }

// Next returns room for a better estimate. Each of its tiles must be Set, and its Picture then extended.
func (e *Estimate) Next() *Estimate {
	w, h := e.Base.Width, e.Base.Height
	return &Estimate{e.Base, picture.New(w, h), make([]int16, w*h/dct.NumBands)}
}

// Set fills a tile of e from the means and scales of its coefficients.
func (e *Estimate) Set(tile image.Rectangle, p *Prediction, noise *Noise) {
	dct.Inverse(e.Picture.From(tile.Min.X, tile.Min.Y), e.Picture.Stride, &p.Mean)
	var sum, difference [MaxBlocks]int16
	blocks, bands := p.Mean.Cols*p.Mean.Rows, 0
	for band, scale := range noise {
		if scale != Idle {
			bands++
			vec.Fill(difference[:blocks], scale)
			vec.Sub(difference[:blocks], difference[:], p.Scale.Band(band))
			vec.Add(sum[:blocks], sum[:], difference[:])
		}
	}
	for y := range p.Mean.Rows {
		row := e.gained[(tile.Min.Y/4+y)*(e.Base.Width/4)+tile.Min.X/4:][:p.Mean.Cols]
		vec.AddScaled(row, row, sum[y*len(row):], int16((1<<15-1)/max(bands, 1)))
	}
}

// CopyBlock sets a block of e to a square of another estimate, or to the nearest that it has.
func (e *Estimate) CopyBlock(to image.Point, other *Estimate, from image.Point) {
	const side = 4
	from = image.Pt(max(0, min(e.Base.Width-1, from.X)), max(0, min(e.Base.Height-1, from.Y)))
	for y := range side {
		*(*[side]int16)(e.Picture.From(to.X, to.Y+y)) = [side]int16(other.Picture.From(from.X, from.Y+y))
	}
	gained, cols := int16(0), e.Base.Width/side
	if other.gained != nil {
		gained = other.gained[from.Y/side*cols+from.X/side]
	}
	e.gained[to.Y/side*cols+to.X/side] = gained
}

// A History is what the planes so far have said about the coefficients of a tile.
type History struct {
	Innovation dct.Bands // how far they have moved each from its predictions
	Scale      dct.Bands // of the error that remains
}

// A Reference is another frame to predict from.
type Reference struct {
	Frame    *Estimate // nil if there is none
	Damage   *DamageMap
	Motion   *motion.Field
	Distance int  // in frames; negative for an earlier one
	Ahead    bool // it has more layers than the frame being predicted
}

// A Prediction is the fields of a sideinfo.Density for each coefficient of a tile.
type Prediction struct {
	Mean, Scale, Shape dct.Bands
}

// Fit gives each of the bands the size of a tile, and undefined contents.
func Fit(tile image.Rectangle, all ...*dct.Bands) {
	for _, b := range all {
		n := tile.Dx() * tile.Dy()
		*b = dct.Bands{Cols: tile.Dx() / 4, Rows: tile.Dy() / 4, Coef: slices.Grow(b.Coef[:0], n)[:n]}
	}
}

// Stationary is the paper's model (Xu, section II.D.2): each coefficient is
// that of the base layer plus Gaussian noise, with one variance for each band.
func (p *Prediction) Stationary(e *Estimate, tile image.Rectangle, noise *Noise) {
	Fit(tile, &p.Mean, &p.Scale, &p.Shape)
	e.Base.TransformAt(&p.Mean, tile.Min)
	clear(p.Shape.Coef)
	p.SetScales(noise)
}

// SetScales gives each coefficient the scale of its band.
func (p *Prediction) SetScales(noise *Noise) {
	for band, scale := range noise {
		vec.Fill(p.Scale.Band(band), scale)
	}
}
