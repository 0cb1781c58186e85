package network

import (
	_ "embed"
	"encoding/json"
	"sync"
)

// A Pair is the weights of the codec's two networks, as `wzlab train` writes them.
type Pair struct {
	Model  Weights // gives the densities that planes are decoded with
	Polish Weights // gives the last estimate, which is only shown
}

// Networks is a Pair, ready to run.
type Networks struct{ Model, Polish *Network }

// Networks returns the networks with p's weights.
func (p Pair) Networks() Networks { return Networks{New(p.Model), New(p.Polish)} }

//go:embed weights.json
var weightsJSON []byte

// Trained returns the networks that streams are coded with. Changing their
// weights changes the stream format.
var Trained = sync.OnceValue(func() Networks {
	var p Pair
	if err := json.Unmarshal(weightsJSON, &p); err != nil {
		panic("network: embedded weights: " + err.Error())
	}
	return p.Networks()
})
