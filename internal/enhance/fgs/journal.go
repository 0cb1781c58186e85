package fgs

import "github.com/wz-codec/wz/internal/coding/arith"

// A journal lists what the last bits of a message told. Rate control cuts a few
// of them off, and to undo those is far quicker than to decode the rest.
type journal []entry

// An entry is a coefficient's bit in the last plane.
type entry struct {
	end   arith.Mark
	block *block
	band  uint8
	first bool // it made the coefficient significant
}

// journalShare is the number of blocks for each entry that a journal has room for.
const journalShare = 8

// add forgets the older half of a journal that is full.
func (j *journal) add(e entry) {
	if len(*j) == cap(*j) {
		*j = append((*j)[:0], (*j)[len(*j)/2:]...)
	}
	*j = append(*j, e)
}

// rewind leaves the blocks as a decoder of the first n bytes of the message
// has them. It reports false if the journal does not go back so far.
func (j journal) rewind(message []byte, n int) bool {
	if n == len(message) {
		return true
	}
	for i := len(j) - 1; i >= 0; i-- {
		e := &j[i]
		if e.end.Reached(message, n) {
			return true
		}
		e.block.current &^= 1 << e.band
		if e.first {
			e.block.significant &^= 1 << e.band
		}
	}
	return false
}
