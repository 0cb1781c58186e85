// Package predict is the temporal side information: it says what each
// coefficient of a frame is likely to be, from the frame's base layer, its
// coarser planes, and two other frames as enhanced so far.
//
// The planes describe the original, never a difference from this prediction. So
// a decoder whose prediction differs from the encoder's does not drift.
package predict

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/sideinfo"
)

// Levels is the size of the base layer's error in each band of a component,
// in sideinfo.ScaleUnit.
type Levels [dct.NumBands]int16

// Idle is the level of a band that is not worth the time: it is neither coded nor predicted.
const Idle = 0

func (l *Levels) size(band int) int16 {
	return int16(fixed.Exp2(int64(l[band]) * fixed.One / sideinfo.ScaleUnit))
}

// An Estimate is what is believed of one component of one frame.
type Estimate struct {
	Base    *picture.Plane
	Picture *picture.Plane
	// Spread is the scale of each coefficient's remaining error.
	Spread *dct.Bands
	// Surprise is how far the planes have moved each coefficient from its predictions.
	Surprise *dct.Bands
}

// NewEstimate returns room for an estimate that starts from base.
func NewEstimate(base *picture.Plane) *Estimate {
	w, h := base.Width, base.Height
	return &Estimate{base, picture.New(w, h), dct.NewBands(w, h), dct.NewBands(w, h)}
}

// Reset forgets everything but the base layer.
func (e *Estimate) Reset(levels *Levels) {
	copy(e.Picture.Pix, e.Base.Pix)
	clear(e.Surprise.Coef)
	for band, level := range levels {
		vec.Fill(e.Spread.Band(band), level)
	}
}

// Snapshot returns a copy of as much of e as a [Link] needs.
func (e *Estimate) Snapshot() *Estimate {
	pix, spread := *e.Picture, *e.Spread
	pix.Pix, spread.Coef = slices.Clone(pix.Pix), slices.Clone(spread.Coef)
	return &Estimate{Base: e.Base, Picture: &pix, Spread: &spread}
}

// A Link is another frame to predict from.
type Link struct {
	Frame    *Estimate // nil if there is none
	Doubt    *Doubt
	Motion   *motion.Field
	Distance int  // in frames; negative for an earlier one
	Ahead    bool // it has one more layer than the frame being predicted
}

// A Prediction is the fields of a sideinfo.Density for each coefficient.
type Prediction struct {
	Mean, Scale, Shape *dct.Bands
}

// NewPrediction returns room for the prediction of a plane.
func NewPrediction(w, h int) *Prediction {
	return &Prediction{dct.NewBands(w, h), dct.NewBands(w, h), dct.NewBands(w, h)}
}

// Stationary is the paper's model (Xu, section II.D.2): each coefficient is
// that of the base layer plus Gaussian noise, with one variance for each band.
func (p *Prediction) Stationary(e *Estimate, levels *Levels) {
	e.Base.Transform(p.Mean)
	clear(p.Shape.Coef)
	for band, level := range levels {
		vec.Fill(p.Scale.Band(band), level)
	}
}
