package model1

import (
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/slepianwolf"
)

// A carrier is a way of getting bit planes across: as LDPC syndromes
// (syndromes.go), or as the symbols of a rateless code (rateless.go).
type carrier interface {
	// open returns the codewords that have arrived, and the plan or nil.
	open(in gof.Received) (source, []byte)
	// decode reports whether it recovered the bits. If not, it leaves its last LLRs in soft, unless that is nil.
	decode(w *record, llrs []slepianwolf.LLR, bits []uint8, soft []slepianwolf.LLR) bool
	// length returns how many bits of a codeword have arrived.
	length(w *record) int
}

// A source gives the codewords that have arrived.
type source interface {
	// seek moves to the start of a unit.
	seek(layer, unit int)
	// next returns the next codeword, which has at most room bits. After it has failed, it fails until the next seek.
	next(room int) (record, bool)
}

func idealBits(bits []uint8, llrs []slepianwolf.LLR) int {
	n, _ := slepianwolf.IdealBits(bits, llrs) // It fails only on slices of unequal length.
	return n
}
