package dsp

import "github.com/wz-codec/wz/internal/sys/cpu"

// The Intra_4x4 prediction modes (Table 8-2).
const (
	Vertical = iota
	Horizontal
	DC
	DiagonalDownLeft
	DiagonalDownRight
	VerticalRight
	HorizontalDown
	VerticalLeft
	HorizontalUp
	Modes4x4
)

// Plane is the last Intra_16x16 mode, after Vertical, Horizontal and DC (Table 8-4).
const Plane = 3

// Sides is a set of the neighbours of a block.
type Sides uint8

// The neighbours that intra prediction reads.
const (
	Left Sides = 1 << iota
	Top
	TopLeft
	TopRight
)

// Needs4x4 gives the neighbours that each Intra_4x4 mode cannot do without.
var Needs4x4 = [Modes4x4]Sides{Top, Left, 0, Top, Left | Top | TopLeft, Left | Top | TopLeft, Left | Top | TopLeft, Top, Left}

// NeedsWhole gives the neighbours that each mode of PredictWhole cannot do without.
var NeedsWhole = [Plane + 1]Sides{Top, Left, 0, Left | Top | TopLeft}

// A Border holds the samples around a 4x4 block: up the left side, the corner,
// eight along the top, and then the DC prediction.
type Border [16]byte

const (
	borderCorner = 4
	borderDC     = 13
)

// Load fills e from the available neighbours (8.3.1.2). The view b starts one
// sample above and to the left of the block.
func (e *Border) Load(b Block, have Sides) {
	top := (*[9]byte)(b.Pix)
	*(*[9]byte)(e[borderCorner:]) = *top
	if have&TopRight == 0 {
		e[9], e[10], e[11], e[12] = top[4], top[4], top[4], top[4]
	}
	l0, l1, l2, l3 := b.Pix[b.Stride], b.Pix[2*b.Stride], b.Pix[3*b.Stride], b.Pix[4*b.Stride]
	e[0], e[1], e[2], e[3] = l3, l2, l1, l0
	e[borderDC] = mean(int(l0)+int(l1)+int(l2)+int(l3), int(top[1])+int(top[2])+int(top[3])+int(top[4]), 2, have)
}

// mean returns a DC prediction from the sums of two sides of 1<<log2 samples.
func mean(left, top int, log2 uint, have Sides) byte {
	switch have & (Left | Top) {
	case Left:
		top = left
	case Top:
		left = top
	case 0:
		return 128
	}
	return byte((left + top + 1<<log2) >> (log2 + 1))
}

// taps4x4 states every Intra_4x4 mode in one form: each sample is (a+2b+c+2)/4
// for three entries of the Border. A mean of two is (a, b, a), a copy (a, a, a).
var taps4x4 = func() (taps [Modes4x4][3][16]uint8) {
	for mode := range taps {
		for i := range 16 {
			for k, t := range borderTaps(mode, i%4, i/4) {
				taps[mode][k][i] = uint8(t)
			}
		}
	}
	return taps
}()

// borderTaps follows 8.3.1.2.1 to 8.3.1.2.9.
func borderTaps(mode, x, y int) [3]int {
	top := func(x int) int { return borderCorner + 1 + min(x, 7) }
	left := func(y int) int { return borderCorner - 1 - min(y, 3) }
	// steep covers the modes that move half a sample along side for each step away from it.
	steep := func(side func(int) int, i, away int) [3]int {
		if away%2 == 0 {
			return [3]int{side(i), side(i + 1), side(i)}
		}
		return [3]int{side(i), side(i + 1), side(i + 2)}
	}
	backward := func(side, other func(int) int, along, away int) [3]int {
		if 2*along-away < -1 {
			return steep(other, away-3, 1)
		}
		return steep(side, along-(away+1)/2-1, away)
	}
	switch mode {
	case Vertical:
		return [3]int{top(x), top(x), top(x)}
	case Horizontal:
		return [3]int{left(y), left(y), left(y)}
	case DiagonalDownLeft:
		return steep(top, x+y, 1)
	case DiagonalDownRight:
		return steep(top, x-y-2, 1)
	case VerticalRight:
		return backward(top, left, x, y)
	case HorizontalDown:
		return backward(left, top, y, x)
	case VerticalLeft:
		return steep(top, x+y/2, y)
	case HorizontalUp:
		return steep(left, y+x/2, x)
	}
	return [3]int{borderDC, borderDC, borderDC}
}

// Predict4x4 writes the Intra_4x4 prediction of a block (8.3.1.2).
func Predict4x4(dst Block, e *Border, mode int) {
	taps := &taps4x4[mode]
	if assembled && cpu.HasAVX2() {
		predict4x4AVX2(dst.first(4, 4), dst.Stride, &e[0], &taps[0][0])
		return
	}
	for i := range 16 {
		a, b, c := e[taps[0][i]&15], e[taps[1][i]&15], e[taps[2][i]&15]
		dst.Pix[i/4*dst.Stride+i%4] = byte((int(a) + 2*int(b) + int(c) + 2) >> 2)
	}
}

// PredictWhole predicts a whole macroblock of one component in place: luma if
// size is 16 (8.3.3), chroma if it is 8 (8.3.4). The modes are numbered as for
// luma. The view b starts one sample above and to the left of the block.
func PredictWhole(b Block, size, mode int, have Sides) {
	dst := b.At(1, 1)
	switch {
	case mode == Vertical:
		Copy(dst, Block{Pix: b.Pix[1:]}, size, size)
	case mode == Horizontal:
		for y := range size {
			fill(dst.At(0, y), size, 1, b.Pix[(y+1)*b.Stride])
		}
	case mode == Plane:
		predictPlane(b, size)
	case size == 16:
		fill(dst, 16, 16, mean(sum(b.At(0, 1).Pix, b.Stride, 16), sum(b.Pix[1:], 1, 16), 4, have))
	default:
		predictChromaDC(b, have)
	}
}

// predictChromaDC follows 8.3.4.1 to 8.3.4.3: the blocks off the diagonal prefer
// the side that they touch.
func predictChromaDC(b Block, have Sides) {
	for i, prefer := range [4]Sides{0, Top, Left, 0} {
		x, y, use := 1+i%2*4, 1+i/2*4, have
		if have&prefer != 0 {
			use = prefer
		}
		fill(b.At(x, y), 4, 4, mean(sum(b.At(0, y).Pix, b.Stride, 4), sum(b.Pix[x:], 1, 4), 2, use))
	}
}

func predictPlane(b Block, size int) {
	half := size / 2
	h, v := 0, 0
	for i := 1; i <= half; i++ {
		h += i * (int(b.Pix[half+i]) - int(b.Pix[half-i]))
		v += i * (int(b.Pix[(half+i)*b.Stride]) - int(b.Pix[(half-i)*b.Stride]))
	}
	gain := 5
	if size == 8 {
		gain = 34
	}
	h, v = (gain*h+32)>>6, (gain*v+32)>>6
	corner := 16*(int(b.Pix[size])+int(b.Pix[size*b.Stride])) - (half-1)*(h+v) + 16
	for y := range size {
		row, level := b.At(1, 1+y).Pix[:size], corner+v*y
		for x := range row {
			row[x] = clip(level >> 5)
			level += h
		}
	}
}

func sum(pix []byte, step, n int) (total int) {
	for i := range n {
		total += int(pix[i*step])
	}
	return total
}

// fill sets w by h samples to v. The width is a multiple of 4.
func fill(b Block, w, h int, v byte) {
	four := [4]byte{v, v, v, v}
	for y := range h {
		for row := b.Row(y, w); len(row) >= 4; row = row[4:] {
			*(*[4]byte)(row) = four
		}
	}
}
