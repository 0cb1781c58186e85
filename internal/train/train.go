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
	"os"
	"strconv"

	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/network"
	"github.com/wz-codec/wz/internal/par"
	"github.com/wz-codec/wz/internal/wyner"
	"github.com/wz-codec/wz/yuv"
)

func knob(name string, v int) int {
	if s := os.Getenv("K_" + name); s != "" {
		v, _ = strconv.Atoi(s)
	}
	return v
}

// An Example is one GOF and side information for it.
type Example struct {
	Source, Base []*yuv.Frame
}

// Options say how long to train.
type Options struct {
	Rounds  int
	Samples int // about how many the model network gets in a round
	Seed    uint64
	Log     io.Writer
}

const epochs = 2

// Run returns the weights that it fits to the examples.
func Run(ctx context.Context, examples []Example, opt Options) (network.Pair, error) {
	rng := rand.New(rand.NewPCG(opt.Seed, 0))
	model, polish := newMLP(rng), newMLP(rng)
	weights := network.Pair{Model: model.quantize(), Polish: polish.quantize()}
	coefficients := 0
	for _, e := range examples {
		coefficients += len(e.Source) * e.Source[0].Format.Samples()
	}
	c := &collector{rng: rng, share: min(0.3, float64(opt.Samples)/float64(2*coefficients))}
	for round := range opt.Rounds {
		c.model, c.polish = c.model[:0], c.polish[:0]
		for _, e := range examples {
			if err := c.encode(ctx, e, weights.Networks()); err != nil {
				return weights, err
			}
		}
		if len(c.model) < batch || len(c.polish) < batch {
			return weights, fmt.Errorf("the clips gave only %d samples to train on: give more video", len(c.model))
		}
		// The learning rate falls along half a cosine over the whole run.
		rate := func(progress float64) float64 {
			return 2e-3*(1+math.Cos(math.Pi*(float64(round)+progress)/float64(opt.Rounds))) + 1e-5
		}
		a, b := model.fit(c.model, surprisal, rate, rng), polish.fit(c.polish, squaredError, rate, rng)
		weights = network.Pair{Model: model.quantize(), Polish: polish.quantize()}
		if _, err := fmt.Fprintf(opt.Log, "round %d of %d: model loss %.4f on %d samples, polish loss %.4f on %d\n",
			round+1, opt.Rounds, a, len(c.model), b, len(c.polish)); err != nil {
			return weights, err
		}
		c.share = min(0.3, c.share*float64(opt.Samples)/float64(len(c.model)))
	}
	return weights, nil
}

// encode codes an example with a random preset, layer count and step.
func (c *collector) encode(ctx context.Context, e Example, networks network.Networks) error {
	var quality yuv.PSNR
	for i := range e.Source {
		quality.Add(e.Source[i], e.Base[i])
	}
	baseError := max(255*math.Pow(10, -quality.Plane(0)/20), 0.5)
	job := enhance.Job{
		Source: e.Source, Base: e.Base, Layers: 4, Pool: (*par.Pool)(nil), WireSize: func(n int) int { return n },
		Step: baseError * math.Exp2(1.3+1.6*c.rng.Float64()),
	}
	preset := wyner.Default
	if c.rng.IntN(4) == 0 {
		preset, job.Layers = wyner.Realtime, 2
	}
	_, err := wyner.NewTrainee(preset, networks, c.probe).Encode(ctx, job)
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
					x := float32(v-zeros[j]) * (1.0 / inputUnit)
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
