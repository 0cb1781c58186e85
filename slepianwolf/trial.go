package slepianwolf

import (
	"bytes"
	"slices"

	"github.com/wz-codec/wz/internal/coding/bp"
)

// An outcome is how a trial decode ended.
type outcome int

const (
	decoded outcome = iota
	stalled         // the syndrome is too short
	misled          // it was long enough, but led to other bits
)

// A trial is the encoder's run of the decoder.
type trial struct {
	outcome
	iterations int
}

// try decodes the syndrome of bits under a code with a graph, as Decode would,
// and leaves that syndrome in c.syndrome.
func (c *Coder) try(code Code, bits []uint8, llrs []LLR, limit int) (trial, error) {
	if err := c.use(code); err != nil {
		return trial{}, err
	}
	c.syndrome = c.appendSyndrome(c.syndrome[:0], bits)
	c.start(llrs, c.syndrome)
	watch := stallWatch{full: int64(code.M) * bp.FullConfidence}
	done := 0
	for !c.engine.Satisfied() {
		if done == limit || done > 0 && watch.hopeless(c.engine.Confidence(), done, limit) {
			return trial{stalled, done}, nil
		}
		c.engine.Iterate()
		done++
	}
	c.bits = slices.Grow(c.bits[:0], code.N)[:code.N]
	c.order.StoreBits(c.bits, &c.engine)
	if !bytes.Equal(c.bits, bits) {
		return trial{misled, done}, nil
	}
	return trial{decoded, done}, nil
}

// A stallWatch gives up on a decode early. Confidence creeps through a tunnel
// and then grows by a factor in each iteration. A decode still in the tunnel is
// hopeless if, even at four times its recent pace, it would not be halfway by
// the limit.
type stallWatch struct {
	full   int64
	recent [4]int64 // the confidence after each of the last few iterations
}

func (w *stallWatch) hopeless(confidence int64, done, limit int) bool {
	slot := &w.recent[done%len(w.recent)]
	before := max(*slot, 1)
	*slot = confidence
	if done <= len(w.recent) || confidence > w.full/4 {
		return false
	}
	for hope := confidence; confidence > before && done < limit; done++ {
		if hope = hope * confidence / before; hope > w.full/2 {
			return false
		}
	}
	return true
}
