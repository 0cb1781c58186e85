package colour

// lumaWeights are those of red and blue, KR and KB in Table 4 of H.273.
type lumaWeights struct{ red, blue float64 }

var (
	bt601  = lumaWeights{0.299, 0.114}
	bt2020 = lumaWeights{0.2627, 0.0593}

	matrixWeights = map[Matrix]lumaWeights{
		1: {0.2126, 0.0722}, Unspecified: bt601, 4: {0.30, 0.11}, 5: bt601, 6: bt601, 7: {0.212, 0.087}, 9: bt2020,
	}
)

// Inverse returns the function from luma of 0 to 1, and chroma of -0.5 to 0.5, to RGB of 0 to 1.
// With Identity all three are of 0 to 1. An unspecified matrix is BT.601's, as in FFmpeg.
// A matrix that works on linear light, or is not known, gets BT.2020's, and exact is false.
func (m Matrix) Inverse() (toRGB func(y, cb, cr float64) (r, g, b float64), exact bool) {
	switch m {
	case Identity:
		return func(g, b, r float64) (_, _, _ float64) { return r, g, b }, true
	case YCgCo:
		return func(y, cg, co float64) (r, g, b float64) { return y - cg + co, y + cg, y - cg - co }, true
	}
	k, exact := matrixWeights[m]
	if !exact {
		k = bt2020
	}
	return func(y, cb, cr float64) (r, g, b float64) {
		r, b = y+2*(1-k.red)*cr, y+2*(1-k.blue)*cb
		return r, (y - k.red*r - k.blue*b) / (1 - k.red - k.blue), b
	}, exact
}
