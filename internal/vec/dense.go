package vec

import (
	"math"

	"github.com/wz-codec/wz/internal/cpu"
)

// TileWidth is the number of columns in a [Row].
const TileWidth = 256

// A Row is one input or output of a [Dense] layer, for a tile of items.
type Row [TileWidth]int16

// WeightShift is the number of fractional bits in the weights of a [Dense] layer.
const WeightShift = 11

const maxInputs = 64

// Dense is a fully connected layer of a network, in integers.
type Dense struct {
	inputs, outputs int
	weights         []int16 // for four outputs at a time, pair after pair of inputs
	floor           int16
}

// NewDense returns the layer with weights[output][input], rectified or not.
// Both sizes are multiples of four, with at most 64 inputs.
func NewDense(weights [][]int16, rectify bool) *Dense {
	d := &Dense{inputs: len(weights[0]), outputs: len(weights), floor: math.MinInt16}
	if d.inputs%4 != 0 || d.outputs%4 != 0 || d.inputs > maxInputs {
		panic("vec: unsupported layer size")
	}
	if rectify {
		d.floor = 0
	}
	for o := 0; o < d.outputs; o += 4 {
		for i := 0; i < d.inputs; i += 2 {
			for _, row := range weights[o : o+4] {
				d.weights = append(d.weights, row[i], row[i+1])
			}
		}
	}
	return d
}

// Apply sets the first n columns of dst to (weights*src + bias) >> WeightShift.
// It may overwrite the other columns.
func (d *Dense) Apply(dst, src []Row, bias []int32, n int) {
	dst, src, bias = dst[:d.outputs], src[:d.inputs], bias[:d.outputs]
	if cpu.HasAVX2() {
		denseAVX2(&dst[0][0], &src[0][0], &d.weights[0], &bias[0], d.inputs, d.outputs, min(n, TileWidth), int(d.floor))
		return
	}
	var column [maxInputs]int32
	for x := range n {
		for i := range src {
			column[i] = int32(src[i][x])
		}
		weights := d.weights
		for o := 0; o < d.outputs; o += 4 {
			s0, s1, s2, s3 := bias[o], bias[o+1], bias[o+2], bias[o+3]
			for in := column[:d.inputs]; len(in) >= 2; in, weights = in[2:], weights[8:] {
				a, b, w := in[0], in[1], (*[8]int16)(weights)
				s0 += a*int32(w[0]) + b*int32(w[1])
				s1 += a*int32(w[2]) + b*int32(w[3])
				s2 += a*int32(w[4]) + b*int32(w[5])
				s3 += a*int32(w[6]) + b*int32(w[7])
			}
			for k, s := range [4]int32{s0, s1, s2, s3} {
				dst[o+k][x] = max(Saturate(s>>WeightShift), d.floor)
			}
		}
	}
}
