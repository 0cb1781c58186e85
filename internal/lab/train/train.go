// Package train fits the networks of the correlation model.
//
// What a network sees depends on how well it did in the passes before. So each
// round encodes the clips with the present weights, samples what the networks
// saw, and goes on training on that.
package train

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/yuv"
)

// Options say how to train.
type Options struct {
	Rounds  int
	Samples int // about how many the model network gets in a round
	// Repair trains the networks for damaged side information, starting from the codec's clean ones.
	Repair   bool
	Encoders []baselayer.Encoder // each base layer is made by one of these
	Seed     uint64
	Log      io.Writer
}

const epochs = 2

// Run returns the weights that it fits to the GOFs.
func Run(ctx context.Context, gofs [][]*yuv.Frame, opt Options) (network.Pair, error) {
	rng := rand.New(rand.NewPCG(opt.Seed, 0))
	coefficients := 0
	for _, frames := range gofs {
		coefficients += len(frames) * frames[0].Format.Samples()
	}
	c := &collector{rng: rng, repair: opt.Repair, share: min(0.3, float64(opt.Samples)/float64(2*coefficients))}
	var mlps [network.Roles]*mlp
	var weights network.Pair
	for role := range mlps {
		if mlps[role] = newMLP(rng); opt.Repair {
			mlps[role].load(network.CleanWeights()[role])
		}
		weights[role] = mlps[role].quantize(c.features())
	}
	for round := range opt.Rounds {
		set := network.Set{Clean: weights.Networks()}
		if opt.Repair {
			set = network.Set{Clean: network.CleanWeights().Networks(), Repair: set.Clean}
		}
		for _, frames := range gofs {
			if err := c.encode(ctx, frames, opt.Encoders, set); err != nil {
				return weights, err
			}
		}
		c.share = min(0.3, c.share*float64(opt.Samples)/float64(1+len(c.samples[network.Model])))
		// The learning rate falls along half a cosine over the whole run.
		rate := func(progress float64) float64 {
			return 2e-3*(1+math.Cos(math.Pi*(float64(round)+progress)/float64(opt.Rounds))) + 1e-5
		}
		fmt.Fprintf(opt.Log, "round %d of %d:", round+1, opt.Rounds)
		for role, l := range [network.Roles]loss{network.Model: surprisal, network.PostFilter: squaredError} {
			samples := c.samples[role]
			if len(samples) < batch {
				return weights, fmt.Errorf("the clips gave only %d samples to train on: give more video", len(samples))
			}
			fmt.Fprintf(opt.Log, " loss %.4f on %d samples;", mlps[role].fit(samples, l, rate, rng), len(samples))
			weights[role], c.samples[role] = mlps[role].quantize(c.features()), samples[:0]
		}
		fmt.Fprintln(opt.Log)
	}
	return weights, nil
}

// encode codes a GOF, forwards or backwards, with a random base layer, preset and step.
func (c *collector) encode(ctx context.Context, frames []*yuv.Frame, encoders []baselayer.Encoder, networks network.Set) error {
	if frames = slices.Clone(frames); c.rng.IntN(2) == 0 {
		slices.Reverse(frames)
	}
	video := yuv.Header{Format: frames[0].Format, Rate: yuv.Rate{Num: 30, Den: 1}}
	slice := 1188
	if c.repair {
		slice = 100 << c.rng.IntN(3)
	}
	coded, err := encoders[c.rng.IntN(len(encoders))].Encode(ctx, frames, baselayer.Settings{QP: 22 + c.rng.IntN(11) + c.rng.IntN(11), SliceBytes: slice, Video: video})
	if err != nil {
		return err
	}
	base, err := baselayer.Decode(coded, video.Format)
	if err != nil {
		return err
	}
	var quality yuv.PSNR
	for i := range frames {
		quality.Add(frames[i], base[i])
	}
	baseError := max(255*math.Pow(10, -quality.Plane(0)/20), 0.5)
	c.baseError = baseError * picture.Unit
	job := gof.Job{
		Source: frames, Base: base, Layers: 4, WireSize: func(n int) int { return n },
		Step: baseError * math.Exp2(1.2+1.5*c.rng.Float64()),
	}
	if c.rng.IntN(10) == 0 {
		job.Step /= 4
	}
	if c.repair {
		job.BaseLoss = 0.01 + 0.04*c.rng.Float64()
		job.Damaged = func(loss float64, _ uint64) ([]gof.SideInfo, error) {
			return baselayer.Thinned(coded, video.Format, 2*loss, c.rng.Uint64())
		}
	}
	preset := wyner.Default
	if c.rng.IntN(3) == 0 {
		preset, job.Layers = wyner.Realtime, 2
	}
	_, err = wyner.NewForTraining(preset, networks, c.probe).Encode(ctx, job)
	return err
}

// fit trains on the samples, and returns the mean loss of the last epoch.
func (m *mlp) fit(samples []sample, l loss, rate func(progress float64) float64, rng *rand.Rand) (mean float64) {
	byInput, bySample := make([]float32, inputs*batch), make([]float32, inputs*batch)
	var zeros [inputs]int16
	for j := range zeros {
		zeros[j] = inputZero(j)
	}
	batches := len(samples) / batch
	rng.Shuffle(len(samples), func(i, j int) { samples[i], samples[j] = samples[j], samples[i] })
	for epoch := range epochs {
		mean = 0
		for n, b := range rng.Perm(batches) {
			part := samples[b*batch:][:batch]
			for i := range part {
				for j, v := range &part[i].inputs {
					x := float32(max(v, 0)&^(1<<network.InputShift-1)-zeros[j]) * (1.0 / featureUnit)
					byInput[j*batch+i], bySample[i*inputs+j] = x, x
				}
			}
			mean += judge(l, part, m.forward(byInput), m.layers[len(m.layers)-1].backwards) / float64(batches)
			m.backward(bySample)
			m.step(rate(float64(epoch*batches+n) / float64(epochs*batches)))
		}
	}
	return mean
}
