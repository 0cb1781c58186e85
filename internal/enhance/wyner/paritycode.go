package wyner

import (
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/slepianwolf"
)

// A parityCode is a Slepian-Wolf code, which gets bit planes across: as LDPC syndromes
// (syndromes.go), or as the symbols of a rateless code (rateless.go).
type parityCode interface {
	// newSink returns empty layers to write to, of which the given one is to start with the plan.
	newSink(job *gof.Job, planLayer int) sink
	// open returns the codewords that have arrived, and the plan or nil.
	open(in gof.Received, planLayer int) (source, []byte)
	// decode reports whether it recovered the bits. If not, it leaves the LLRs of its first try in soft. With no soft it tries only once.
	decode(w *record, llrs []slepianwolf.LLR, bits []uint8, soft *[]slepianwolf.LLR) bool
	// length returns how many bits of a codeword have arrived.
	length(w *record) int
}

func (s *settings) isRateless() bool {
	_, ok := s.parityCode.(rateless)
	return ok
}

// A demand is what a codeword has to carry.
type demand struct {
	layer int
	bits  []uint8
	llrs  []slepianwolf.LLR // nil if they are not known, so that nothing can be tried
	ideal int               // their ideal length
	// worst is the ideal length that it must decode at, with other side information. repaired is the
	// part of that which is for lost base slices, which may come on top of lost parity. Both are 0 for an exact fit.
	worst, repaired int
}

// A sink makes codewords and collects them.
type sink interface {
	// estimate returns a codeword of about the right size, with nothing in it.
	estimate(d demand) record
	// code returns a codeword that decodes. It is safe for concurrent use.
	code(d demand) (record, error)
	// add appends a codeword to a layer, and returns a function that takes it back.
	add(layer int, w *record) (undo func())
	// discard empties every layer.
	discard()
	// size returns the bytes on the wire, with a plan of the given length.
	size(plan int) int
	// finish puts the plan and the codewords in out.
	finish(plan []byte, out *gof.Encoded)
}

// A source gives the codewords that have arrived.
type source interface {
	// seek moves to the start of a layer.
	seek(layer int)
	// next returns the next codeword, which has at most room bits. After it has failed, it fails until the next seek.
	next(room int) (record, bool)
}

func idealLength(bits []uint8, llrs []slepianwolf.LLR) int {
	n, _ := slepianwolf.IdealBits(bits, llrs) // It fails only on slices of unequal length.
	return n
}
