package train

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/lab/rendition"
	"github.com/wz-codec/wz/yuv"
)

// A clip is cropped to this size, at a new place each time, so that a round has time for many clips.
const (
	cropWidth, cropHeight = 256, 160
	cropSamples           = cropWidth * cropHeight * 3 / 2
)

// study takes a GOF through the coder under the probe, as a case drawn at random: its crop
// and direction, the base layer, the preset, the step, and the decoder's side information.
func (c *collector) study(ctx context.Context, clip []*yuv.Frame, opt Options, networks network.Set) error {
	source := vary(clip, c.rng)
	video := yuv.Header{Format: source[0].Format, Rate: yuv.Rate{Num: 30, Den: 1}}
	settings := baselayer.Settings{QP: 22 + c.rng.IntN(11) + c.rng.IntN(11), SliceBytes: 1188, Video: video}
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
	if oneIn(10, c.rng) {
		job.Step /= 4
	}
	preset := wyner.Default
	if oneIn(3, c.rng) {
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
		trial.Layers = 1 + c.rng.IntN(job.Layers)
	}
	c.failing = trial.Failing > 0
	_, _, err = study.Run(ctx, trial)
	return err
}

func oneIn(n int, rng *rand.Rand) bool { return rng.IntN(n) == 0 }

// vary returns a crop of a clip, perhaps backwards or frozen. Most clips have been scaled down,
// which took away the camera's noise, so some get grain.
func vary(clip []*yuv.Frame, rng *rand.Rand) (frames []*yuv.Frame) {
	whole := clip[0].Format
	format := whole
	format.Width, format.Height = min(whole.Width, cropWidth), min(whole.Height, cropHeight)
	left, top := rng.IntN(whole.Width-format.Width+1)&^3, rng.IntN(whole.Height-format.Height+1)&^3
	grain := 0.0
	if oneIn(4, rng) {
		grain = (0.5 + 2.5*rng.Float64()) * float64(int(1)<<(format.Depth-8))
	}
	for _, f := range clip {
		crop := yuv.NewFrame(format)
		for c, p := range crop.Planes {
			shiftX, shiftY, deviation := 0, 0, grain
			if c > 0 {
				shiftX, shiftY = format.Chroma.Shift()
				deviation /= 2
			}
			from := f.Planes[c]
			for i := range p.Pix {
				v := float64(from.Pix[(top>>shiftY+i/p.Width)*from.Width+left>>shiftX+i%p.Width])
				if grain > 0 {
					v = max(0, min(math.Round(v+deviation*rng.NormFloat64()), float64(int(1)<<format.Depth-1)))
				}
				p.Pix[i] = uint16(v)
			}
		}
		frames = append(frames, crop)
	}
	if oneIn(8, rng) { // Screens and slides stand quite still, as no camera does.
		from := rng.IntN(len(frames)/2 + 1)
		copy(frames[from:], slices.Repeat(frames[from:from+1], len(frames)))
	}
	if oneIn(2, rng) {
		slices.Reverse(frames)
	}
	return frames
}
