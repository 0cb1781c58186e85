package train

import (
	"context"
	"math"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/lab/rendition"
	"github.com/wz-codec/wz/yuv"
)

// study takes a GOF through the coder under the probe, as a case drawn at random: its crop
// and direction, the base layer, the preset, the step, and the decoder's side information.
func (c *collector) study(ctx context.Context, clip []*yuv.Frame, opt Options, networks network.Set) error {
	source := vary(clip, c.rng)
	video := yuv.Header{Format: source[0].Format, Rate: yuv.Rate{Num: 30, Den: 1}}
	settings := baselayer.Settings{QP: 18 + c.rng.IntN(15) + c.rng.IntN(15), SliceBytes: 1188, Video: video}
	if c.repair {
		settings.SliceBytes = 100 << c.rng.IntN(3)
	}
	coded, err := opt.Encoders[c.rng.IntN(len(opt.Encoders))].Encode(ctx, source, settings)
	if err != nil {
		return err
	}
	base, err := baselayer.Decode(coded, video.Format)
	if err != nil {
		return err
	}
	var quality yuv.PSNR
	for i := range source {
		quality.Add(source[i], base[i])
	}
	basePSNR := min(quality.Plane(0), 54)
	baseError := 255 * math.Pow(10, -basePSNR/20)
	c.baseError = baseError * picture.Unit

	// The steps lie around the one that spends twice the base layer's rate, and a few are far finer.
	job := gof.Job{Source: source, Base: base, Layers: 4, Margin: 1, Step: baseError * math.Exp2(1.2+1.5*c.rng.Float64())}
	if oneIn(4, c.rng) {
		job.Step /= math.Exp2(4 * c.rng.Float64())
	}
	c.finalError = job.Step * picture.Unit / 2
	preset := wyner.Default
	if opt.Wide {
		preset = wyner.Slow
	} else if opt.Narrow || oneIn(4, c.rng) {
		preset, job.Layers = wyner.Realtime, 2
	}
	study, err := wyner.NewForTraining(preset, networks, c.probe).Study(ctx, job)
	if err != nil {
		return err
	}

	trial := wyner.Trial{SideInfo: gof.Unmapped(base)}
	switch {
	case c.repair:
		loss := 0.02 * math.Exp2(3.3*c.rng.Float64()) // up to 20%
		trial.SideInfo, err = baselayer.DecodeDamaged(coded, video.Format, loss, c.rng.Uint64())
		trial.Unmapped = oneIn(6, c.rng)
		for i := 0; trial.Unmapped && i < len(trial.SideInfo); i++ {
			trial.SideInfo[i].Damage = nil
		}
		if oneIn(3, c.rng) {
			trial.Failing = 1 + c.rng.IntN(9) // up to all of them
		}
	case len(opt.Codecs) > 0 && oneIn(3, c.rng):
		var other rendition.Copy
		other, err = opt.Codecs[c.rng.IntN(len(opt.Codecs))].Near(ctx, source, basePSNR+c.rng.NormFloat64())
		trial.SideInfo = gof.Unmapped(other.Frames)
	}
	if err != nil {
		return err
	}
	if oneIn(5, c.rng) {
		trial.Layers, c.finalError = 1+c.rng.IntN(job.Layers), c.baseError
	}
	c.failing = trial.Failing > 0
	_, _, err = study.Run(ctx, trial)
	return err
}
