// Package network is the small integer neural network at the heart of the
// correlation model.
//
// It looks at one coefficient at a time. From the magnitudes around it, it gives
// a gain for each of several candidate corrections to the present estimate, and
// the scale and shape of the error that remains. It never sees a sign, so its
// prediction of -x is minus that of x, and it needs few weights.
package network

import (
	"github.com/wz-codec/wz/internal/sys/vec"
)

// The sizes of the network.
const (
	Features   = 36 // inputs that differ between coefficients: logarithms, as from vec.Log
	Doubts     = 4  // further features, of damage, that only the networks for repair have
	Contexts   = 24 // inputs that are the same over a band
	Hidden1    = 32
	Hidden2    = 16
	Candidates = 10
	Outputs    = Candidates + 2

	ScaleOutput = Candidates // in octaves
	ShapeOutput = Candidates + 1
)

// The network's fixed point.
const (
	inputShift  = 2 // of features and contexts
	hiddenShift = 6
	OutputUnit  = 32 << hiddenShift
)

// A Layer is the weights of a dense layer, by output and then input, and its biases.
type Layer struct {
	Weights [][]int8
	Bias    []int16
}

// Weights defines a network. The first layer's inputs are the features, then the contexts.
type Weights [3]Layer

// A Network is ready to run.
type Network struct {
	weights  Weights
	features int
	layers   [3]*vec.Dense
}

// New returns the network with the given weights.
func New(w Weights) *Network {
	features := len(w[0].Weights[0]) - Contexts
	first := make([][]int8, Hidden1)
	for i := range first {
		first[i] = w[0].Weights[i][:features]
	}
	return &Network{w, features, [3]*vec.Dense{
		vec.NewDense(first, inputShift), vec.NewDense(w[1].Weights, hiddenShift), vec.NewDense(w[2].Weights, hiddenShift),
	}}
}

// A Tile is the inputs and outputs for a run of coefficients in one band.
type Tile struct {
	Features   [Features + Doubts]vec.Row
	Candidates [Candidates]vec.Row
	Outputs    [Outputs]vec.Row

	hidden1 [Hidden1]vec.Row
	hidden2 [Hidden2]vec.Row

	Len     int
	Context [Contexts]int16
	bias    [Hidden1]int16
}

// SetContext folds t.Context into the biases that [Network.Run] will use.
func (n *Network) SetContext(t *Tile) {
	for i, weights := range n.weights[0].Weights {
		t.bias[i] = n.weights[0].Bias[i]
		for j, w := range weights[n.features:] {
			t.bias[i] += int16(w) * (t.Context[j] >> inputShift)
		}
	}
}

// Run fills t.Outputs, and adds the weighted candidates to estimate.
func (n *Network) Run(t *Tile, estimate []int16) {
	n.layers[0].Apply(t.hidden1[:], t.Features[:], t.bias[:], t.Len)
	n.layers[1].Apply(t.hidden2[:], t.hidden1[:], n.weights[1].Bias, t.Len)
	n.layers[2].Apply(t.Outputs[:], t.hidden2[:], n.weights[2].Bias, t.Len)
	for i := range t.Candidates {
		vec.MulAdd(estimate[:t.Len], t.Outputs[i][:], t.Candidates[i][:])
	}
}
