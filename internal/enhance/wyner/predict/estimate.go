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

// Noise is the correlation noise of a component: the scale of the base layer's error in each band,
// in sideinfo.ScaleUnit.
type Noise [dct.NumBands]int16

// Idle is the noise of a band that is not worth the time: it is neither coded nor predicted.
const Idle = 0

// AllIdle reports whether nothing of the component is coded or predicted.
func (l *Noise) AllIdle() bool { return *l == Noise{} }

func (l *Noise) size(band int) int16 {
	return int16(fixed.Exp2(int64(l[band]) * fixed.One / sideinfo.ScaleUnit))
}

// An Estimate is what is believed of one component of one frame.
type Estimate struct {
	Base    *picture.Plane
	Picture *picture.Plane
	// Scale is the scale of each coefficient's remaining error.
	Scale *dct.Bands
	// Innovation is how far the planes have moved each coefficient from its predictions.
	Innovation *dct.Bands
}

// NewEstimate returns room for an estimate that starts from base.
func NewEstimate(base *picture.Plane) *Estimate {
	w, h := base.Width, base.Height
	return &Estimate{base, picture.New(w, h), dct.NewBands(w, h), dct.NewBands(w, h)}
}

// Reset forgets everything but the base layer.
func (e *Estimate) Reset(noise *Noise) {
	copy(e.Picture.Pix, e.Base.Pix)
	clear(e.Innovation.Coef)
	for band, scale := range noise {
		vec.Fill(e.Scale.Band(band), scale)
	}
}

// Snapshot returns a copy of as much of e as a [Reference] needs.
func (e *Estimate) Snapshot() *Estimate {
	pix, scale := *e.Picture, *e.Scale
	pix.Pix, scale.Coef = slices.Clone(pix.Pix), slices.Clone(scale.Coef)
	return &Estimate{Base: e.Base, Picture: &pix, Scale: &scale}
}

// A Reference is another frame to predict from.
type Reference struct {
	Frame    *Estimate // nil if there is none
	Damage   *DamageMap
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
func (p *Prediction) Stationary(e *Estimate, noise *Noise) {
	e.Base.Transform(p.Mean)
	clear(p.Shape.Coef)
	for band, scale := range noise {
		vec.Fill(p.Scale.Band(band), scale)
	}
}
