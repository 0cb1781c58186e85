//go:build !amd64 || purego

package fgs

// This build has no AVX2 level, so nothing calls these.
var (
	predictAVX2 func(logits *[16]int32, weights *[8][16]int32, block *[5]int32, counts *[3][2]uint64, least int) uint16
	updateAVX2  func(weights *[8][16]int32, block *[5]int32, counts *[3][2]uint64, seen *[16]uint32, surprises *[16]int32, coded int)
)
