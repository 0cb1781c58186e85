package fec

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/rng"
)

// A Model returns, for each rate of independent loss and each layer, the chance of
// recovering that layer and all before it. It is the same on every CPU.
type Model func(layers []Layer, width int, losses []float64) [][]float64

// IsIdeal reports whether Reach is IdealReach, and so is quick.
func (c *Code) IsIdeal() bool { return c.ideal }

// Reach is the code's own Model. Unless the code is ideal, it simulates.
func (c *Code) Reach(layers []Layer, width int, losses []float64) [][]float64 {
	if c.ideal {
		return c.IdealReach(layers, width, losses)
	}
	return c.perBlock(layers, width, func(b block) [][]float64 { return simulate(c.graphOf(b), b, losses) })
}

// IdealReach is the Model of a code with the same windows and blocks, in which no
// symbol is wasted (Huo, section IV-F).
func (c *Code) IdealReach(layers []Layer, width int, losses []float64) [][]float64 {
	return c.perBlock(layers, width, func(b block) (reach [][]float64) {
		for _, loss := range losses {
			reach = append(reach, idealReach(b.layers, loss, c.Aware()))
		}
		return reach
	})
}

// perBlock takes the blocks to be independent, and all to be like the mean one.
func (c *Code) perBlock(layers []Layer, width int, one func(block) [][]float64) [][]float64 {
	count, get := c.blocks(layers, width)
	reach := one(get(count / 2))
	for _, byLayer := range reach {
		for l, chance := range byLayer {
			byLayer[l] = power(chance, count)
		}
	}
	return reach
}

// A spread is the chance of each whole number from first on, without its negligible tails.
type spread struct {
	first   int
	chances []float64
}

func trimmed(first int, chances []float64) spread {
	const negligible = 1e-7
	for len(chances) > 0 && chances[0] < negligible {
		first, chances = first+1, chances[1:]
	}
	for len(chances) > 0 && chances[len(chances)-1] < negligible {
		chances = chances[:len(chances)-1]
	}
	return spread{first, chances}
}

// idealReach follows the debt: how many equations the layers so far lack. The parity
// of a layer that is aware pays it off, and whenever it is 0 all those layers are whole.
func idealReach(layers []Layer, loss float64, aware bool) []float64 {
	debts, changes := []spread{{0, []float64{1}}}, make([]spread, len(layers)) // before each layer, and by it
	for i, l := range layers {
		lost := arrivals(l.Sent(), loss)
		slices.Reverse(lost)
		changes[i] = trimmed(-l.Parity, lost)
		next := make([]float64, 1) // no larger debt is ever paid
		if aware {
			next = make([]float64, 1+Total(layers[i+1:]).Parity)
		}
		for d, before := range debts[i].chances {
			for c, chance := range changes[i].chances {
				after := max(debts[i].first+d+changes[i].first+c, 0)
				if after >= len(next) {
					break
				}
				next[after] += float64(before * chance)
			}
		}
		debts = append(debts, trimmed(0, next))
	}
	reach, later := make([]float64, len(layers)), spread{} // the chance that each debt is paid later
	for i, change := range slices.Backward(changes) {
		paid := spread{debts[i].first, make([]float64, len(debts[i].chances))}
		for d, before := range debts[i].chances {
			for c, chance := range change.chances {
				if after := paid.first + d + change.first + c; after <= 0 {
					paid.chances[d] += chance
				} else if after -= later.first; after >= len(later.chances) {
					break
				} else if after >= 0 {
					paid.chances[d] += float64(chance * later.chances[after])
				}
			}
			reach[i] += float64(before * paid.chances[d])
		}
		later = paid
	}
	return reach
}

// simulate finds how many symbols each layer needs when they come in a random order.
// The binomial law then gives the chance that so many arrive, at any loss, so a few
// orders tell as much as many transmissions would.
func simulate(g *Graph, b block, losses []float64) [][]float64 {
	n, random := len(b.sent), rng.Source(0)
	trials, order := min(max(1<<13/(n*b.parts), 6), 128), make([]int32, n)
	layers, needs := make([]Layer, len(b.layers)), make([][]int, len(b.layers))
	for i, l := range b.layers {
		layers[i].Source = l.Source * b.parts
	}
	for range trials {
		random.Perm(order)
		var parts []int32
		for _, i := range order {
			parts = append(parts, series(int(i)*b.parts, b.parts)...)
		}
		for l, need := range g.Needs(parts, b.parts, layers) {
			needs[l] = append(needs[l], need)
		}
	}
	reach := make([][]float64, len(losses))
	for i, loss := range losses {
		atLeast := Ideal(n, loss)
		for _, counts := range needs {
			sum := 0.0
			for _, need := range counts {
				sum += atLeast[need]
			}
			reach[i] = append(reach[i], sum/float64(trials))
		}
	}
	return reach
}

// Needs returns how many of the sent symbols, arriving in an order so many at a time,
// make each layer whole with those before it. It counts in those groups, and gives
// one more than there are if all are too few.
func (g *Graph) Needs(order []int32, group int, layers []Layer) []int {
	needs := make([]int, len(layers))
	// The layers from whole to wanted-1 need from low to high groups.
	var search func(low, high, whole, wanted int)
	search = func(low, high, whole, wanted int) {
		if whole == wanted {
			return
		}
		if low = max(low, Total(layers[:whole+1]).Source/group); low >= high {
			for l := whole; l < wanted; l++ {
				needs[l] = high
			}
			return
		}
		middle := (low + high) / 2
		got := Whole(g.Known(order[:middle*group]), layers[:wanted])
		search(low, middle, whole, got)
		search(middle+1, high, got, wanted)
	}
	search(0, len(order)/group+1, 0, len(layers))
	return needs
}
