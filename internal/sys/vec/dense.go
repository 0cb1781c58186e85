package vec

import "github.com/wz-codec/wz/internal/sys/cpu"

// TileWidth is the number of columns in a [Row].
const TileWidth = 256

// A Row is one input or output of a [Dense] layer, for a tile of items.
type Row [TileWidth]int16

// MaxWeight bounds the weights of a [Dense] layer, so that a pair of products fits 16 bits.
const MaxWeight = 64

const maxInputs = 64

// Dense is a fully connected layer of a network, with 8-bit inputs and weights.
type Dense struct {
	inputs, outputs int
	shift           int
	// weights are for four outputs at a time, pair after pair of inputs. Each pair stands twice.
	weights []int8
}

// NewDense returns the layer with weights[output][input]. Both sizes are
// multiples of four, with at most 64 inputs. Each input is shifted right and
// clamped to 0..255, which also rectifies it.
func NewDense(weights [][]int8, shift int) *Dense {
	d := &Dense{inputs: len(weights[0]), outputs: len(weights), shift: shift}
	if d.inputs%4 != 0 || d.outputs%4 != 0 || d.inputs > maxInputs {
		panic("vec: unsupported layer size")
	}
	for o := 0; o < d.outputs; o += 4 {
		for i := 0; i < d.inputs; i += 2 {
			for _, row := range weights[o : o+4] {
				d.weights = append(d.weights, row[i], row[i+1], row[i], row[i+1])
			}
		}
	}
	return d
}

type denseKernel = func(dst, src, start *int16, weights *int8, bias *int16, inputs, outputs, n, shift int)

func widest(usual, avx512 denseKernel) denseKernel {
	if cpu.Active() == cpu.AVX512 {
		return avx512
	}
	return usual
}

// Apply sets the first n columns of dst to weights*src + bias, modulo 2^16. It
// may overwrite the other columns.
func (d *Dense) Apply(dst, src []Row, bias []int16, n int) {
	dst, src, bias = dst[:d.outputs], src[:d.inputs], bias[:d.outputs]
	if cpu.HasSIMD() {
		widest(denseSIMD, denseWideSIMD)(&dst[0][0], &src[0][0], nil, &d.weights[0], &bias[0], d.inputs, d.outputs, min(n, TileWidth), d.shift)
		return
	}
	d.applyPortably(dst, src, bias, n)
}

// ApplyOnto is Apply with start added, which may not be dst.
func (d *Dense) ApplyOnto(dst, src, start []Row, bias []int16, n int) {
	dst, src, start, bias = dst[:d.outputs], src[:d.inputs], start[:d.outputs], bias[:d.outputs]
	if cpu.HasSIMD() {
		widest(denseOntoSIMD, denseOntoWideSIMD)(&dst[0][0], &src[0][0], &start[0][0], &d.weights[0], &bias[0], d.inputs, d.outputs, min(n, TileWidth), d.shift)
		return
	}
	d.applyPortably(dst, src, bias, n)
	for o := range dst {
		for x, v := range start[o][:n] {
			dst[o][x] += v
		}
	}
}

func (d *Dense) applyPortably(dst, src []Row, bias []int16, n int) {
	// One multiplication serves four columns. With the weights made positive, each
	// product fits its 16 bits of a word, and alternate ones are summed in 32.
	const alternate = 0x0000ffff0000ffff
	var packed [maxInputs]uint64
	for x := 0; x < n; x += 4 {
		total := uint64(0)
		for i := range src {
			packed[i] = 0
			for k, v := range src[i][x : x+4] {
				packed[i] |= uint64(max(0, min(255, v>>d.shift))) << (16 * k)
			}
			total += packed[i]
		}
		for o := range dst {
			var even, odd uint64
			weights := d.weights[o/4*8*d.inputs+o%4*4:]
			for i := 0; i < d.inputs; i += 2 {
				pair := packed[i]*uint64(int(weights[8*i])+MaxWeight) + packed[i+1]*uint64(int(weights[8*i+1])+MaxWeight)
				even, odd = even+pair&alternate, odd+pair>>16&alternate
			}
			for k, sum := range [4]uint64{even, odd, even >> 32, odd >> 32} {
				dst[o][x+k] = bias[o] + int16(sum) - MaxWeight*int16(total>>(16*k))
			}
		}
	}
}
