package network

import (
	_ "embed"
	"encoding/json"
	"sync"
)

// A Role is what a network is for.
type Role int

// The roles.
const (
	Model      Role = iota // gives the densities that planes are decoded with
	PostFilter             // gives the last estimate, which is only shown
	Roles
)

// A Pair is the weights for each role, as `wzlab train` writes them.
type Pair [Roles]Weights

// Networks returns the networks with p's weights.
func (p Pair) Networks() [Roles]*Network { return [Roles]*Network{New(p[Model]), New(p[PostFilter])} }

// A Set is all of the codec's networks. Those for repair take over wherever the
// side information is damaged.
type Set struct{ Clean, Repair [Roles]*Network }

var (
	//go:embed clean.json
	cleanJSON []byte
	//go:embed wide.json
	wideJSON []byte
	//go:embed narrow.json
	narrowJSON []byte
	//go:embed repair.json
	repairJSON []byte
)

func parse(data []byte) (p Pair) {
	if err := json.Unmarshal(data, &p); err != nil {
		panic("network: embedded weights: " + err.Error())
	}
	return p
}

// CleanWeights returns the weights of Trained().Clean.
func CleanWeights() Pair { return parse(cleanJSON) }

// WideWeights returns the weights of Wide().Clean.
func WideWeights() Pair { return parse(wideJSON) }

// NarrowWeights returns the weights of Narrow().Clean.
func NarrowWeights() Pair { return parse(narrowJSON) }

// RepairWeights returns the weights of Trained().Repair.
func RepairWeights() Pair { return parse(repairJSON) }

var repair = sync.OnceValue(func() [Roles]*Network { return RepairWeights().Networks() })

// setOf builds a Set the first time that it is asked for.
func setOf(clean func() Pair) func() Set {
	return sync.OnceValue(func() Set { return Set{clean().Networks(), repair()} })
}

// These return the networks that streams are coded with. Changing their weights changes the stream format.
var (
	Trained = setOf(CleanWeights)
	// Wide has more hidden units for clean side information, which take about twice the time.
	Wide = setOf(WideWeights)
	// Narrow has fewer. It suits forward order, which has less time, and where it bears lost slices better.
	Narrow = setOf(NarrowWeights)
)
