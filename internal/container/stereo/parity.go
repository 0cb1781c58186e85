package stereo

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wz-codec/wz/internal/coding/fec/analytic"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

// A Channel loses packets independently, at a rate that is uniform over a range.
type Channel struct {
	Low, High float64
	known     map[[2]int]float64
}

// residue returns the log of the fraction of k packets that stay lost despite their
// parity, by eq. 3.10. Eq. 3.11 takes the mean number to arrive, and so sees no risk in a short
// layer. This takes the mean of the result instead.
func (c *Channel) residue(k, parity int) float64 {
	key := [2]int{k, parity}
	if v, ok := c.known[key]; ok {
		return v
	}
	const points = 4
	sum, n := 1e-30, float64(k+parity)
	for i := range points {
		lost := distuv.Binomial{N: n, P: max(c.Low+(c.High-c.Low)*(float64(i)+0.5)/points, 1e-9)}
		tail := 8*lost.StdDev() + 8 // the chances are negligible beyond it
		for gone := math.Ceil(max(lost.Mean()-tail, 1)); gone <= min(lost.Mean()+tail, n); gone++ {
			sum += lost.Prob(gone) * analytic.SystematicRaptor(float64(k), n, n-gone) / points
		}
	}
	if c.known == nil {
		c.known = map[[2]int]float64{}
	}
	c.known[key] = math.Log(sum)
	return c.known[key]
}

// lostFraction is the fraction that stays lost, between whole numbers of packets too.
func (c *Channel) lostFraction(k, parity float64) float64 {
	k = max(k, 1)
	i, j := int(k), int(parity)
	u, v := k-float64(i), parity-float64(j)
	return math.Exp((1-u)*((1-v)*c.residue(i, j)+v*c.residue(i, j+1)) + u*((1-v)*c.residue(i+1, j)+v*c.residue(i+1, j+1)))
}

// A Shape is a layer's packets.
type Shape struct {
	Packets    int
	Bytes      int // of them all
	ParitySize int // the bytes of each parity packet
}

// Divide returns how many parity packets each layer should have of so many bytes.
// whole is the layers' propagation.
func (c *Channel) Divide(shapes [NumLayers]Shape, whole Triple, bytes int) (best [NumLayers]int) {
	most := func(l, bytes int) int {
		return min(max(bytes, 0)/max(shapes[l].ParitySize, 1), maxParity*shapes[l].Packets+minParity*min(shapes[l].Packets, 1))
	}
	least, stride := math.Inf(1), 1+most(Left, bytes)/200
	for intra := 0; intra <= most(Intra, bytes); intra += stride {
		rest := bytes - intra*shapes[Intra].ParitySize
		for left := 0; left <= most(Left, rest); left += stride {
			parity := [NumLayers]int{intra, left, most(Right, rest-left*shapes[Left].ParitySize)}
			var d Triple
			for l, s := range shapes {
				d[l] = whole[l] * math.Exp(c.residue(max(s.Packets, 1), parity[l])) // eq. 3.25
			}
			if d.Weighted() < least {
				least, best = d.Weighted(), parity
			}
		}
	}
	return best
}

// Protect turns the bytes of g's BaseParity into Raptor parity for each layer.
func (c *Channel) Protect(g *container.GOF, source []*yuv.Frame) {
	before := g.Size()
	g.Header.BaseParity = 0
	g.Header.ViewParity = c.Divide(Shapes(g.Base), propagation(source), before-g.Size())
}

// A layer gets at most maxParity packets for each of its own, and minParity more.
const maxParity, minParity = 4, 32
