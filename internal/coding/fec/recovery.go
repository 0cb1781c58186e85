package fec

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/rng"
)

// A Model returns, for each rate of independent loss and each layer, the chance of
// recovering that layer and all before it. It is the same on every CPU.
type Model func(layers []Layer, width int, losses []float64) [][]float64

// IsIdeal reports whether LayerRecovery is IdealLayerRecovery, and so is quick.
func (c *Code) IsIdeal() bool { return c.ideal }

// LayerRecovery is the code's own Model. Unless the code is ideal, it simulates.
func (c *Code) LayerRecovery(layers []Layer, width int, losses []float64) [][]float64 {
	if c.ideal || Total(layers).Source == 0 {
		return c.IdealLayerRecovery(layers, width, losses)
	}
	return c.perBlock(layers, width, func(b block) [][]float64 { return simulate(c.graphOf(b), b, losses) })
}

// IdealLayerRecovery is the Model of a code with the same windows and blocks, in which no
// symbol is wasted (Huo, section IV-F).
func (c *Code) IdealLayerRecovery(layers []Layer, width int, losses []float64) [][]float64 {
	return c.perBlock(layers, width, func(b block) (recovered [][]float64) {
		for _, loss := range losses {
			recovered = append(recovered, idealRecovery(b.layers, loss, c.Aware()))
		}
		return recovered
	})
}

// Recovery is a quick model of rs and lt, which have one layer. It returns the chance of recovering all of it.
func (c *Code) Recovery(l Layer, loss float64) float64 {
	blocks := (l.Sent() + c.longest - 1) / c.longest
	// The first blocks have one more source symbol, and one more symbol sent.
	k, fuller := l.Source/blocks, l.Source%blocks
	n, longer := l.Sent()/blocks, l.Sent()%blocks
	chance := 1.0
	for first := 0; first < blocks; {
		end, block := blocks, Layer{k, n - k}
		if first < fuller {
			end, block = fuller, Layer{k + 1, n - k - 1}
		}
		if first < longer {
			end, block.Parity = min(end, longer), block.Parity+1
		}
		chance *= power(c.blockRecovery(block, loss), end-first)
		first = end
	}
	return chance
}

// blockRecovery takes a code that is not ideal for a random binary one, to which lt comes close.
func (c *Code) blockRecovery(l Layer, loss float64) (chance float64) {
	const plenty = 24 // so many symbols to spare all but always give full rank
	arrive := arrivals(l.Sent(), loss)
	for spare := range l.Parity + 1 {
		fullRank := 1.0
		for i := spare + 1; i <= plenty && !c.ideal; i++ {
			fullRank *= 1 - 1/float64(int(1)<<i)
		}
		chance += float64(arrive[l.Source+spare] * fullRank)
	}
	return chance
}

// Ideal returns, for each k from 0 to n, the chance that at least k of n symbols arrive.
func Ideal(n int, loss float64) []float64 {
	chance := arrivals(n, loss)
	for k := n - 1; k >= 0; k-- {
		chance[k] += chance[k+1]
	}
	return chance
}

// perBlock takes the blocks to be independent, and all to be like the mean one.
func (c *Code) perBlock(layers []Layer, width int, one func(block) [][]float64) [][]float64 {
	count, get := c.blocks(layers, width)
	recovered := one(get(count / 2))
	for _, byLayer := range recovered {
		for l, chance := range byLayer {
			byLayer[l] = power(chance, count)
		}
	}
	return recovered
}

// A distribution is the chance of each whole number from first on, without its negligible tails.
type distribution struct {
	first   int
	chances []float64
}

func trimmed(first int, chances []float64) distribution {
	const negligible = 1e-7
	for len(chances) > 0 && chances[0] < negligible {
		first, chances = first+1, chances[1:]
	}
	for len(chances) > 0 && chances[len(chances)-1] < negligible {
		chances = chances[:len(chances)-1]
	}
	return distribution{first, chances}
}

// idealRecovery follows the deficit: how many equations the layers so far lack. The parity
// of a layer that is aware pays it off, and whenever it is 0 all those layers are whole.
func idealRecovery(layers []Layer, loss float64, aware bool) []float64 {
	deficits, changes := []distribution{{0, []float64{1}}}, make([]distribution, len(layers)) // before each layer, and by it
	for i, l := range layers {
		lost := arrivals(l.Sent(), loss)
		slices.Reverse(lost)
		changes[i] = trimmed(-l.Parity, lost)
		next := make([]float64, 1) // no larger deficit is ever paid
		if aware {
			next = make([]float64, 1+Total(layers[i+1:]).Parity)
		}
		for d, before := range deficits[i].chances {
			for c, chance := range changes[i].chances {
				after := max(deficits[i].first+d+changes[i].first+c, 0)
				if after >= len(next) {
					break
				}
				next[after] += float64(before * chance)
			}
		}
		deficits = append(deficits, trimmed(0, next))
	}
	recovered, later := make([]float64, len(layers)), distribution{} // the chance that each deficit is paid later
	for i, change := range slices.Backward(changes) {
		paid := distribution{deficits[i].first, make([]float64, len(deficits[i].chances))}
		for d, before := range deficits[i].chances {
			for c, chance := range change.chances {
				after := paid.first + d + change.first + c
				if after <= 0 {
					paid.chances[d] += chance
				} else if at := after - later.first; at >= len(later.chances) {
					break
				} else if at >= 0 {
					paid.chances[d] += float64(chance * later.chances[at])
				}
			}
			recovered[i] += float64(before * paid.chances[d])
		}
		later = paid
	}
	return recovered
}

// simulate finds how many symbols each layer needs when they come in a random order.
// The binomial law then gives the chance that so many arrive, at any loss, so a few
// orders tell as much as many transmissions would.
func simulate(g *Graph, b block, losses []float64) [][]float64 {
	n, random := len(b.sent), rng.Source(0)
	const work, fewest, most = 1 << 13, 6, 128 // parts in all trials, and trials: a long code varies less
	trials, order := min(max(work/(n*b.parts), fewest), most), make([]int32, n)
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
	recovered := make([][]float64, len(losses))
	for i, loss := range losses {
		atLeast := Ideal(n, loss)
		for _, counts := range needs {
			sum := 0.0
			for _, need := range counts {
				sum += atLeast[need]
			}
			recovered[i] = append(recovered[i], sum/float64(trials))
		}
	}
	return recovered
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
		low = max(low, Total(layers[:whole+1]).Source/group)
		if low >= high {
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
