//go:build !amd64 || purego

package vec

// This build has no AVX2 level, so nothing calls this.
var matMulAVX2 func(dst, a, b *float32, aRow, aCol, inner, n int)
