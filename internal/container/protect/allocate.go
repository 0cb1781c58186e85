package protect

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
)

// A score is the quality of a choice of parity for each layer. One that cannot be had scores under 0.
type score func(parity []int) float64

// improve moves parity between neighbouring layers, and to and from the last, in ever
// smaller steps while that helps. If it is free to, it also adds and removes some.
func improve(parity []int, step int, free bool, f score) (best float64) {
	best = f(parity)
	ends := len(parity)
	if free {
		ends++ // the last stands for the source
	}
	for step = max(step, 1); step > fixed.Sum(parity)/128; {
		improved := false
		for move := range ends * ends {
			trial := append(slices.Clone(parity), step)
			from, to := move/ends, move%ends
			moved := min(step, trial[from])
			if from == to || moved == 0 || max(from, to) < len(parity)-1 && max(from-to, to-from) > 1 {
				continue
			}
			trial[from] -= moved
			trial[to] += moved
			if q := f(trial[:len(parity)]); q > best+1e-3 {
				best, improved = q, true
				copy(parity, trial)
			}
		}
		if !improved {
			step /= 2
		}
	}
	return best
}

// scaled returns so much parity, shared out like some other. With none to go by, the last layer gets it.
func scaled(like []int, total int) []int {
	parity, all, upTo, given := make([]int, len(like)), int64(max(fixed.Sum(like), 1)), int64(0), 0
	for l, n := range like {
		upTo += int64(n)
		parity[l] = int((2*upTo*int64(total)+all)/(2*all)) - given
		given += parity[l]
	}
	parity[len(parity)-1] += total - given
	return parity
}

// peak returns the best parity, up to most in all, that is shared out like one of some
// shapes. It goes up from start, which is not far past the best, until recovery is sure.
// It makes few calls, because each is a simulation.
func peak(shapes [][]int, start, most int, f func(parity []int) (quality, worstChance float64)) []int {
	const sure = 0.995
	var best []int // the shape
	total, top := 0, 0.0
	try := func(shape []int, n int) (chance float64) {
		if n < 0 || n > most {
			return 0
		}
		q, chance := f(scaled(shape, n))
		if best == nil || q > top {
			best, total, top = shape, n, q
		}
		return chance
	}
	stride := func(n int) int { return 2 + n/2 }
	for _, shape := range shapes {
		for n := min(start, most); try(shape, n) < sure && n < most; {
			n = min(n+stride(n), most)
		}
	}
	for step := stride(total) / 2; step > total/32; step /= 2 {
		from := total
		if try(best, from-step); total == from {
			try(best, from+step)
		}
	}
	return scaled(best, total)
}

func parityOf(layers []fec.Layer) (parity []int) {
	for _, l := range layers {
		parity = append(parity, l.Parity)
	}
	return parity
}

func withParity(layers []fec.Layer, parity []int) []fec.Layer {
	layers = slices.Clone(layers)
	for l := range layers {
		layers[l].Parity = parity[l]
	}
	return layers
}
