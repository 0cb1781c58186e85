package motion

import (
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/sys/cpu"
	"github.com/wz-codec/wz/internal/sys/vec"
)

const (
	size = 2 * Spacing // a patch overlaps its neighbours by half
	taps = 6
	// readAcross is how much of a row the vector forms read to filter it.
	readAcross = size + size/2
)

// filters interpolate at each eighth of a sample: a Lanczos window of radius
// 3.3 in Q15, corrected to reproduce a ramp.
var filters = [Subpel][taps]int16{
	{0, 0, 32767, 0, 0, 0},
	{833, -2898, 31207, 4589, -1162, 199},
	{1281, -4582, 28409, 9657, -2507, 510},
	{1377, -5145, 24578, 14894, -3812, 876},
	{1203, -4794, 19975, 19975, -4794, 1203},
	{876, -3812, 14893, 24579, -5145, 1377},
	{510, -2507, 9658, 28408, -4582, 1281},
	{199, -1162, 4588, 31208, -2898, 833},
}

// window is a raised cosine in Q15. Overlapping copies add up to one.
var window = func() (w [size * size]int16) {
	edge := [size]int32{2, 22, 57, 103, 153, 199, 234, 254, 254, 234, 199, 153, 103, 57, 22, 2}
	for i := range w {
		w[i] = int16(edge[i/size] * edge[i%size] / 2)
	}
	return w
}()

// A patch is a view of size by size samples.
type patch struct {
	pix    []int16
	stride int
}

func (p patch) first() *int16 {
	_ = p.pix[(size-1)*p.stride+size-1]
	return &p.pix[0]
}

// patchAt returns the patch centred on grid point (col, row).
func patchAt(p *picture.Plane, col, row int) patch {
	return patch{p.From((col-1)*Spacing, (row-1)*Spacing), p.Stride}
}

// A sampler reads displaced patches. Each is valid until the next.
type sampler struct {
	across [(size + taps - 1) * size]int16
	down   [size * size]int16
}

func (s *sampler) fetch(ref *picture.Plane, col, row int, v Vector) patch {
	const reach = picture.Border - taps
	x := max(-reach, min(ref.Width+reach-size, (col-1)*Spacing+int(v.X>>subpelShift)))
	y := max(-reach, min(ref.Height+reach-size, (row-1)*Spacing+int(v.Y>>subpelShift)))
	fx, fy, rows := v.X&(Subpel-1), v.Y&(Subpel-1), size
	if fy != 0 {
		y, rows = y-2, size+taps-1
	}
	if fx != 0 && fy != 0 && cpu.Active() == cpu.AVX512 {
		src := ref.From(x-2, y)
		_ = src[(rows-1)*ref.Stride+readAcross-1]
		filterBothWideSIMD(&s.down[0], &src[0], ref.Stride, &filters[fx][0], &filters[fy][0])
		return patch{s.down[:], size}
	}
	p := patch{ref.From(x, y), ref.Stride}
	if fx != 0 {
		filterAcross(s.across[:rows*size], ref.From(x-2, y), ref.Stride, &filters[fx])
		p = patch{s.across[:], size}
	}
	if fy != 0 {
		filterDown(&s.down, p, &filters[fy])
		p = patch{s.down[:], size}
	}
	return p
}

func filterAcross(dst, src []int16, stride int, filter *[taps]int16) {
	rows := len(dst) / size
	_ = src[(rows-1)*stride+readAcross-1]
	if cpu.HasSIMD() {
		filterAcrossSIMD(&dst[0], &src[0], stride, &filter[0], rows)
		return
	}
	convolve(dst, src, stride, 1, filter)
}

func filterDown(dst *[size * size]int16, src patch, filter *[taps]int16) {
	_ = src.pix[(size+taps-2)*src.stride+size-1]
	if cpu.HasSIMD() {
		filterDownSIMD(&dst[0], &src.pix[0], src.stride, &filter[0])
		return
	}
	convolve(dst[:], src.pix, src.stride, src.stride, filter)
}

func convolve(dst, src []int16, stride, tapStep int, filter *[taps]int16) {
	clear(dst)
	for y := range len(dst) / size {
		out := (*[size]int16)(dst[y*size:])
		for t, k := range filter {
			for x, v := range (*[size]int16)(src[y*stride+t*tapStep:]) {
				out[x] += vec.MulQ15(v, k)
			}
		}
	}
}

// mismatch returns the windowed sum of absolute differences.
func mismatch(a, b patch) int {
	if cpu.HasSIMD() {
		return mismatchSIMD(a.first(), a.stride, b.first(), b.stride, &window[0])
	}
	var columns [size]int16
	for y := range size {
		other, w := (*[size]int16)(b.pix[y*b.stride:]), (*[size]int16)(window[y*size:])
		for x, v := range (*[size]int16)(a.pix[y*a.stride:]) {
			columns[x] += vec.MulQ15(max(v-other[x], other[x]-v), w[x])
		}
	}
	sum := 0
	for _, c := range columns {
		sum += int(c)
	}
	return sum
}

// moments returns the windowed sums of gx², gx·gy, gy², gx·e and gy·e, where g is
// the gradient of a and e is a-b. around starts one sample above and left of a.
func moments(around, b patch) (sums [5]int32) {
	_ = around.pix[(size+1)*around.stride+size+1]
	if cpu.HasSIMD() {
		momentsSIMD(&sums, around.first(), around.stride, b.first(), b.stride, &window[0])
		return sums
	}
	for y := range size {
		above, row, below := around.pix[y*around.stride+1:], around.pix[(y+1)*around.stride:], around.pix[(y+2)*around.stride+1:]
		for x, w := range window[y*size:][:size] {
			gx, gy, e := (row[x+2]-row[x])>>1, (below[x]-above[x])>>1, int32(row[x+1]-b.pix[y*b.stride+x])
			wx, wy := int32(vec.MulQ15(gx, w)), int32(vec.MulQ15(gy, w))
			sums = [5]int32{sums[0] + wx*int32(gx), sums[1] + wx*int32(gy), sums[2] + wy*int32(gy), sums[3] + wx*e, sums[4] + wy*e}
		}
	}
	return sums
}

// blend adds the windowed src to dst.
func blend(dst, src patch) {
	if cpu.HasSIMD() {
		blendSIMD(dst.first(), dst.stride, src.first(), src.stride, &window[0])
		return
	}
	for y := range size {
		out, w := (*[size]int16)(dst.pix[y*dst.stride:]), (*[size]int16)(window[y*size:])
		for x, v := range (*[size]int16)(src.pix[y*src.stride:]) {
			out[x] += vec.MulQ15(v, w[x])
		}
	}
}
