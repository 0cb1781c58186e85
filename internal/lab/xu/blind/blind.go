// Package blind is the Wyner-Ziv coder of Xu's chapter II as its text describes it,
// with a switch for each condition that decides how it bears a damaged base layer.
//
// Unlike wz's paper preset, its encoder tries no decode and fits no step. It sends the
// top planes of a fixed quantizer, and shares the rate among them by their conditional
// entropy. Its syndromes take the place of the layers in an FGS stream of one GOF, so
// that both coders have one base layer, one size and the same packets.
package blind

import (
	"context"
	"fmt"
	"sync"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// GOF is the most frames that the coder takes.
const GOF = 20

// Statistics say what the correlation model is measured on, and its form.
type Statistics int

const (
	// WholeGaussian has the variance of the undamaged base layer's error (section II.D.2.a).
	WholeGaussian Statistics = iota
	// DamagedGaussian has the variance of that error over Setting.Training.
	DamagedGaussian
	// DamagedHistogram is the distribution of that error itself, with its long tails.
	DamagedHistogram
)

// A Concealment is a way to fill the lost slices of a base layer.
type Concealment int

const (
	// Copy repeats the frame before. Lost slices of the first frame are interpolated.
	Copy Concealment = iota
	// CopyOrGrey is Copy, but lost slices of the first frame stay grey, as nothing comes before it.
	CopyOrGrey
	// Motion is wz's own, which searches for the motion that continues the surroundings.
	Motion
)

// Conditions are one position of the switches. The zero value is the paper's text.
type Conditions struct {
	Statistics  Statistics
	Concealment Concealment
	// Coarse doubles the step of 32, which the paper gives only for a finer base layer.
	Coarse bool
	// Spare sends one plane fewer than the rate has room for, so that the others get longer syndromes.
	Spare bool
	// Ideal takes every plane whose syndrome arrives for decoded, however short that is.
	// No real decoder can do so.
	Ideal bool
}

func (c Conditions) step() int {
	if c.Coarse {
		return 64
	}
	return 32
}

// A Setting is what the conditions of an experiment share.
type Setting struct {
	Bench *trial.Bench // of at most GOF frames
	Jobs  *jobs.Runner
	Name  string       // tells it from the clip's other settings
	FGS   trial.Source // unprotected, with four layers
	// Planes is how many are sent, from the top. With 0, as many as the rate has room for.
	Planes int
	Budget int  // bytes of syndromes; with 0, those of the FGS layers
	Tiny   bool // in a test: Compare has only the rows that a verdict quotes, and those between
	// Training damages the base layer for the statistics.
	Training func(seed uint64) channel.Channel
}

// Coder returns the stream that the encoder writes under some conditions, and its decoder.
func (s Setting) Coder(c Conditions) (trial.Source, trial.Receiver) {
	source := func(ctx context.Context) (trial.Stream, error) {
		e, err := s.encoded(ctx, c)
		return trial.Stream{Data: e.Stream}, err
	}
	var once sync.Once
	var d *decoder
	return source, func(ctx context.Context, arrived, sent trial.Stream, show func(int, *yuv.Frame)) (*wz.Report, error) {
		e, err := s.encoded(ctx, c)
		if err != nil {
			return nil, err
		}
		once.Do(func() { d = newDecoder(s.Bench, c, e.Plan) })
		return d.decode(ctx, arrived, sent, show)
	}
}

// trainingLink counts its seeds down from the greatest, where trials count theirs up.
func (s Setting) trainingLink(run int) channel.Channel { return s.Training(^uint64(run)) }

func (s Setting) encoded(ctx context.Context, c Conditions) (encoding, error) {
	c.Ideal = false
	if c.Statistics == WholeGaussian {
		c.Concealment = Copy // Nothing is lost, so either gives the same stream.
	}
	key := fmt.Sprintf("blind %s %s %+v", s.Bench.ID, s.Name, c)
	return jobs.Once(ctx, s.Jobs, key, func(ctx context.Context) (encoding, error) { return s.encode(ctx, c) })
}

// Receiver returns wz's decoder with this concealment.
func (c Concealment) Receiver(b *trial.Bench) trial.Receiver {
	return func(ctx context.Context, arrived, sent trial.Stream, show func(int, *yuv.Frame)) (*wz.Report, error) {
		concealed, err := c.apply(ctx, arrived, sent)
		if err != nil {
			return nil, err
		}
		return b.Play(ctx, concealed, show)
	}
}
