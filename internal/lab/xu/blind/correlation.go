package blind

import (
	"math"

	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/slepianwolf"
)

// planes gives the paper's nesting ratio of 16.
const planes = 4

// level rounds a coefficient to whole 8-bit levels.
func level(x int16) int { return int(math.Round(float64(x) / picture.Unit)) }

// reach is the greatest error in a coefficient of a 4x4 block, in levels.
const reach = 1024

// A noise weighs each value of source less side information, in levels from -reach to reach.
type noise []float64

func newNoise(weight func(z float64) float64) noise {
	n := make(noise, 2*reach+1)
	for i := range n {
		n[i] = weight(float64(i - reach))
	}
	return n
}

// gaussian has a vanishing tail added, so that no cell's weight underflows to 0.
func gaussian(variance float64) noise {
	return newNoise(func(z float64) float64 { return math.Exp(-z*z/2/max(variance, 1)) + 1e-50*math.Exp(-math.Abs(z)/2) })
}

// measureNoise returns the noise between a band and some versions of its side information.
func measureNoise(s Statistics, source []int16, sides [][]int16) noise {
	// Two made-up samples, spread thin, stand for the large errors that training did not meet.
	const spread = 64
	histogram := newNoise(func(z float64) float64 { return math.Exp(-math.Abs(z)/spread) / spread })
	var squared float64
	for _, side := range sides {
		for i, y := range side {
			z := level(source[i]) - level(y)
			squared += float64(z * z)
			histogram[reach+max(-reach, min(reach, z))]++
		}
	}
	if s == DamagedHistogram {
		return histogram
	}
	return gaussian(squared / float64(len(source)*len(sides)))
}

// A belief is what the decoder makes of a coefficient, given its side information and its coset.
type belief struct {
	llr   slepianwolf.LLR // of the next plane
	shift int16           // from the side information to the conditional mean
}

// A model is a band's quantizer and correlation.
type model struct {
	quantizer nsq.Quantizer
	beliefs   [][2 << planes]belief // by level and coset; cosets repeat, so one period of levels is enough
}

// newModel takes a step in levels, which is a power of two up to 64. The quantizer is uniform.
func newModel(step int, n noise) *model {
	period := step << planes
	m := &model{beliefs: make([][2 << planes]belief, period)}
	m.quantizer, _ = nsq.New(step*picture.Unit, step*picture.Unit/2, planes) // Such a step is in range.
	cosets := make([]nsq.Coset, period)
	for x := range cosets {
		cosets[x] = m.quantizer.Coset(int16(x*picture.Unit), 0)
	}
	for y := range m.beliefs {
		var mass, moment [2 << planes]float64
		for i, weight := range n {
			z := i - reach
			c := cosets[(y+z)&(period-1)]
			mass[c] += weight
			moment[c] += weight * float64(z)
		}
		for c := len(mass)/2 - 1; c >= int(nsq.Unknown); c-- {
			mass[c], moment[c] = mass[2*c]+mass[2*c+1], moment[2*c]+moment[2*c+1]
			llr := math.Round(math.Log(mass[2*c]/mass[2*c+1]) * slepianwolf.LLRScale)
			m.beliefs[y][c].llr = slepianwolf.LLR(max(-slepianwolf.MaxLLR, min(slepianwolf.MaxLLR, llr)))
		}
		for c := int(nsq.Unknown) + 1; c < len(mass); c++ {
			m.beliefs[y][c].shift = int16(math.Round(moment[c] / mass[c] * picture.Unit))
		}
	}
	return m
}

// given returns the belief from side information y, and so many top planes of x.
func (m *model) given(y, x int16, known int) belief {
	return m.beliefs[level(y)&(len(m.beliefs)-1)][m.quantizer.Coset(x, planes-known)]
}

// plane returns bit plane Bi of a band, counted from the top, and its LLRs given those before it.
func (m *model) plane(i int, source, side []int16) (bits []uint8, llrs []slepianwolf.LLR) {
	bits, llrs = make([]uint8, len(source)), make([]slepianwolf.LLR, len(source))
	for j, x := range source {
		bits[j], llrs[j] = m.quantizer.Bit(x, planes-1-i), m.given(side[j], x, i).llr
	}
	return bits, llrs
}

// reconstruct moves the side information to its conditional mean, given so many top planes of the source.
func (m *model) reconstruct(known int, source, side []int16) {
	for j, x := range source {
		side[j] += m.given(side[j], x, known).shift
	}
}
