package vec

import "github.com/wz-codec/wz/internal/sys/cpu"

// MatMul adds the product of a and b to dst. dst and b have n columns, a
// multiple of 16, and dst has a multiple of four rows. Element (r, c) of a is
// a[r*aRow+c*aCol], so a may be transposed.
//
// It is for training only: its rounding differs between CPUs.
func MatMul(dst, a, b []float32, aRow, aCol, n int) {
	rows, inner := len(dst)/n, len(b)/n
	_ = a[(rows-1)*aRow+(inner-1)*aCol]
	if cpu.HasAVX2() && n%16 == 0 && rows%4 == 0 {
		for r := 0; r < rows; r += 4 {
			matMulAVX2(&dst[r*n], &a[r*aRow], &b[0], 4*aRow, 4*aCol, inner, 4*n)
		}
		return
	}
	for r := range rows {
		out := dst[r*n : (r+1)*n]
		for c := range inner {
			w := a[r*aRow+c*aCol]
			for x, v := range b[c*n : (c+1)*n] {
				out[x] += w * v
			}
		}
	}
}
