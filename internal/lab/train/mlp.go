package train

import (
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/sys/vec"
)

const (
	firstDamage  = network.Features + network.BlockFeatures
	firstContext = firstDamage + network.DamageFeatures
	usedInputs   = firstContext + network.Contexts
	inputs       = (usedInputs + 15) &^ 15 // as vec.MatMul likes them; the rest are zero
	batch        = 256
)

// What the floating-point network's values stand for.
const (
	featureUnit = network.InputUnit << network.InputShift
	featureZero = 5.5 * vec.LogUnit
	scaleZero   = 5 // octaves at output 0
	gainFactor  = float32(network.OutputUnit) / vec.GainUnit
	maxActivity = 6
	maxWeight   = vec.MaxWeight / network.WeightUnit
)

// A dense layer in floating point, with its gradient and the moments of Adam.
// Biases follow the weights in each slice.
type dense struct {
	in, out           int
	params, gradient  []float32
	mean, variance    []float32
	remembered        []float32 // the sum of params over some rounds
	rounded           []float32 // the weights as the codec will have them, which the passes use
	output, backwards []float32 // by unit, then sample
	excesses          []excess
}

// An excess is by how much a unit's sum is past maxActivity. It is added to the
// gradient, since the integer network saturates at 8 and wraps at 16.
type excess struct {
	at int
	by float32
}

func (l *dense) set(j int, v float32) {
	if j < l.in*l.out {
		v = max(-maxWeight, min(maxWeight, v))
		l.rounded[j] = float32(math.RoundToEven(float64(v*network.WeightUnit))) / network.WeightUnit
	}
	l.params[j] = v
}

// An mlp is the floating-point twin of a network.Network.
type mlp struct {
	layers     [3]dense
	transposed []float32
	steps      int
	rounds     int // that are remembered
}

// newMLP returns the twin of an integer network.
func newMLP(w network.Weights) *mlp {
	m := &mlp{transposed: make([]float32, inputs*batch)}
	sizes := [4]int{inputs, len(w[0].Bias), len(w[1].Bias), network.Outputs}
	for i := range m.layers {
		l := &m.layers[i]
		l.in, l.out = sizes[i], sizes[i+1]
		for _, s := range []*[]float32{&l.params, &l.rounded, &l.gradient, &l.mean, &l.variance, &l.remembered} {
			*s = make([]float32, (l.in+1)*l.out)
		}
		l.output, l.backwards = make([]float32, l.out*batch), make([]float32, l.out*batch)
	}
	m.load(w)
	return m
}

// forward runs a batch, given by input and then sample, and returns the outputs likewise.
func (m *mlp) forward(x []float32) []float32 {
	for i := range m.layers {
		l := &m.layers[i]
		for o, bias := range l.params[l.in*l.out:] {
			row := l.output[o*batch:][:batch]
			for j := range row {
				row[j] = bias
			}
		}
		vec.MatMul(l.output, l.rounded, x, l.in, 1, batch)
		x = l.output
		if i < len(m.layers)-1 {
			l.excesses = l.excesses[:0]
			for j, v := range x {
				bits := math.Float32bits(v)
				if bits<<1 > math.Float32bits(maxActivity)<<1 {
					l.excesses = append(l.excesses, excess{j, v - max(-maxActivity, min(maxActivity, v))})
				}
				x[j] = math.Float32frombits(bits &^ uint32(int32(bits)>>31))
			}
		}
	}
	return x
}

// backward turns the last layer's backwards into every gradient. samples is the input by sample.
func (m *mlp) backward(samples []float32) {
	for i := len(m.layers) - 1; i >= 0; i-- {
		l, in := &m.layers[i], samples
		if i > 0 {
			below := &m.layers[i-1]
			in = m.transposed[:l.in*batch]
			clear(below.backwards)
			vec.MatMul(below.backwards, l.rounded, l.backwards, 1, l.in, batch)
			for j, v := range below.output {
				in[j%batch*l.in+j/batch] = v
				live := uint32(-int32(math.Float32bits(v)) >> 31)
				below.backwards[j] = math.Float32frombits(math.Float32bits(below.backwards[j]) & live)
			}
			for _, e := range below.excesses {
				below.backwards[e.at] += e.by
			}
		}
		clear(l.gradient)
		vec.MatMul(l.gradient[:l.in*l.out], l.backwards, in, batch, 1, l.in)
		for o := range l.out {
			var sum float32
			for _, v := range l.backwards[o*batch:][:batch] {
				sum += v
			}
			l.gradient[l.in*l.out+o] = sum
		}
	}
}

// step is Adam (Kingma and Ba), with a little weight decay.
func (m *mlp) step(rate float64) {
	const beta1, beta2, decay = 0.9, 0.999, 0.003
	m.steps++
	n := float64(m.steps)
	size := float32(rate * math.Sqrt(1-math.Pow(beta2, n)) / (1 - math.Pow(beta1, n)) * min(1, n/500))
	keep := float32(1 - rate*decay)
	for i := range m.layers {
		l := &m.layers[i]
		for j, g := range l.gradient {
			g += 1e-12 // keeps the moments of a dead unit from going denormal
			l.mean[j] += (1 - beta1) * (g - l.mean[j])
			l.variance[j] += (1 - beta2) * (g*g - l.variance[j])
			p := keep*l.params[j] - size*l.mean[j]/(float32(math.Sqrt(float64(l.variance[j])))+1e-5)
			l.set(j, p)
		}
	}
}

// remember adds the present weights to those that settle will average.
func (m *mlp) remember() {
	m.rounds++
	for _, l := range m.layers {
		for j, p := range l.params {
			l.remembered[j] += p
		}
	}
}

func (m *mlp) settle() {
	for i := range m.layers {
		for j, sum := range m.layers[i].remembered {
			m.layers[i].set(j, sum/float32(m.rounds))
		}
	}
}

// quantize returns the integer network.
func (m *mlp) quantize(features int) (w network.Weights) {
	for i := range m.layers {
		l := &m.layers[i]
		for o := range l.out {
			row := make([]int8, l.in)
			for j := range row {
				row[j] = int8(l.rounded[o*l.in+j] * network.WeightUnit)
			}
			if i == 0 {
				clear(row[features:firstContext])
			}
			bias := int16(int64(math.Round(float64(l.params[l.in*l.out+o])*network.OutputUnit))) + offset(i, o, row)
			if i == 0 {
				row = slices.Delete(row[:usedInputs], features, firstContext)
			}
			w[i].Weights, w[i].Bias = append(w[i].Weights, row), append(w[i].Bias, bias)
		}
	}
	return w
}

// load undoes quantize. If the network has no damage features, they get no weight.
func (m *mlp) load(w network.Weights) {
	for i := range m.layers {
		l := &m.layers[i]
		for o, row := range w[i].Weights {
			if i == 0 && len(row) < usedInputs {
				row = slices.Insert(slices.Clone(row), firstDamage, make([]int8, network.DamageFeatures)...)
			}
			for j, v := range row {
				l.set(o*l.in+j, float32(v)/network.WeightUnit)
			}
			l.set(l.in*l.out+o, float32(w[i].Bias[o]-offset(i, o, row))/network.OutputUnit)
		}
	}
}

// offset returns what the integer bias of a unit has over its floating-point one.
func offset(layer, unit int, weights []int8) (sum int16) {
	switch {
	case layer < 2:
		sum = network.WeightUnit / 2 // makes the next shift round
	case unit == network.ScaleOutput:
		sum = scaleZero * network.OutputUnit
	case unit == network.ShapeOutput:
		sum = evenShape * network.OutputUnit
	}
	for j := 0; layer == 0 && j < len(weights); j++ {
		sum -= int16(weights[j]) * (inputZero(j) >> network.InputShift)
	}
	return sum
}

// inputZero returns the integer that is 0 at input j.
func inputZero(j int) int16 {
	if j < firstContext || j == firstContext+network.NoiseContext || j == firstContext+network.StepContext {
		return featureZero
	}
	return 0
}
