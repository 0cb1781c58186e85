// Package network is the small integer neural network at the heart of the
// correlation model.
//
// It looks at one coefficient at a time. From the magnitudes around it, it gives
// a gain for each of several candidate corrections to the present estimate, and
// the scale and shape of the error that remains. It never sees a sign, so its
// prediction of -x is minus that of x, and it needs few weights.
//
// Most of its inputs are the same for all coefficients of a block, or of a band. Their
// part of the first layer is worked out once, by [Network.SetBlocks] and [Network.SetContext].
package network

import (
	"github.com/wz-codec/wz/internal/sys/vec"
)

// The sizes of the network. Features are logarithms, as from vec.Log.
const (
	Features       = 20 // inputs that differ between coefficients
	BlockFeatures  = 20 // inputs that are the same over a block
	DamageFeatures = 4  // further ones of those, which only the networks for repair have
	Contexts       = 25 // inputs that are the same over a band
	maxHidden1     = 64 // units, of which its weights may have any multiple of four
	maxHidden2     = 32
	Candidates     = 10
	Outputs        = Candidates + 2

	ScaleOutput = Candidates // in octaves
	ShapeOutput = Candidates + 1
)

// These two contexts are logarithms, like the features.
const (
	NoiseContext = 17
	StepContext  = 18
)

// The network's fixed point. A layer's inputs, once shifted, have InputUnit for 1.
const (
	InputShift  = 2 // of features and contexts
	HiddenShift = 6
	InputUnit   = 32
	WeightUnit  = 1 << HiddenShift
	OutputUnit  = InputUnit * WeightUnit
)

// A Layer is the weights of a dense layer, by output and then input, and its biases.
type Layer struct {
	Weights [][]int8
	Bias    []int16
}

// Weights defines a network. The first layer's inputs are the features, the block features, and the contexts.
type Weights [3]Layer

// A Network is ready to run.
type Network struct {
	weights  Weights
	contexts [Contexts][]int16 // the first layer's weights for each
	blocks   *vec.Dense        // the first layer's weights for the block features
	layers   [3]*vec.Dense
}

// New returns the network with the given weights.
func New(w Weights) *Network {
	firstContext := len(w[0].Weights[0]) - Contexts
	first := func(from, to int) *vec.Dense {
		part := make([][]int8, len(w[0].Weights))
		for i := range part {
			part[i] = w[0].Weights[i][from:to]
		}
		return vec.NewDense(part, InputShift)
	}
	var contexts [Contexts][]int16
	for _, row := range w[0].Weights {
		for j, weight := range row[firstContext:] {
			contexts[j] = append(contexts[j], int16(weight))
		}
	}
	return &Network{w, contexts, first(Features, firstContext), [3]*vec.Dense{
		first(0, Features), vec.NewDense(w[1].Weights, HiddenShift), vec.NewDense(w[2].Weights, HiddenShift),
	}}
}

// Blocks is a run of blocks, one to a column.
type Blocks struct {
	Len      int
	Features [BlockFeatures + DamageFeatures]vec.Row
	sums     [maxHidden1]vec.Row
}

// A Strip is the inputs and outputs for one band of a run of blocks.
type Strip struct {
	Features   [Features]vec.Row
	Candidates [Candidates]vec.Row
	Outputs    [Outputs]vec.Row

	hidden1 [maxHidden1]vec.Row
	hidden2 [maxHidden2]vec.Row

	Blocks  *Blocks
	Context [Contexts]int16
	bias    [maxHidden1]int16
}

// SetBlocks folds b.Features into the sums that [Network.Run] will start from.
func (n *Network) SetBlocks(b *Blocks) {
	n.blocks.Apply(b.sums[:], b.Features[:], n.weights[0].Bias, b.Len)
}

// SetContext folds s.Context into the biases that [Network.Run] will use.
func (n *Network) SetContext(s *Strip) {
	clear(s.bias[:])
	for j, context := range s.Context {
		if context == 0 { // as most are
			continue
		}
		for i, weight := range n.contexts[j] {
			s.bias[i] += weight * (context >> InputShift)
		}
	}
}

// Run fills s.Outputs, and adds the weighted candidates to estimate.
func (n *Network) Run(s *Strip, estimate []int16) {
	columns := s.Blocks.Len
	n.layers[0].ApplyOnto(s.hidden1[:], s.Features[:], s.Blocks.sums[:], s.bias[:], columns)
	n.layers[1].Apply(s.hidden2[:], s.hidden1[:], n.weights[1].Bias, columns)
	n.layers[2].Apply(s.Outputs[:], s.hidden2[:], n.weights[2].Bias, columns)
	for i := range s.Candidates {
		vec.MulAdd(estimate[:columns], s.Outputs[i][:], s.Candidates[i][:])
	}
}
