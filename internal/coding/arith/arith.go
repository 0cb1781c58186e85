// Package arith is an adaptive binary arithmetic coder.
//
// Its output may be cut at any byte. The decoder returns exactly the bits that
// the bytes it has determine, whatever might have followed them, and then
// reports an overrun. For the same reason a finished message may be followed by
// other data.
package arith

// ProbBits is the precision of probabilities.
const ProbBits = 16

// A Prob is the probability that a bit is true, in units of 2^-ProbBits. It
// must not be zero.
type Prob uint16

const half = 1 << (ProbBits - 1)

// The range starts at 2^32, and is widened a byte at a time to stay above 2^24.
const (
	fullRange = 1 << 32
	minRange  = 1 << 24
)

// split returns the part of the range that stands for true.
func split(width uint64, p Prob) uint64 { return width * uint64(p) >> ProbBits }

// A Context learns the probability of one kind of bit. The zero value starts at
// one half. It follows the Krichevsky-Trofimov estimate, which learns as fast as
// is possible, until its window is full, and from then on forgets slowly.
type Context struct {
	bias int32 // probability minus one half, in units of 2^-30
	seen int32
}

const window = 512

// gain[n] is 2^16/(n+2).
var gain = func() (g [window + 1]int64) {
	for n := range g {
		g[n] = 1 << 16 / int64(n+2)
	}
	return g
}()

// Prob returns the present estimate.
func (c *Context) Prob() Prob { return Prob(max(c.bias>>(30-ProbBits)+half, 1)) }

// Update learns from one bit.
func (c *Context) Update(bit bool) {
	target := int64(-1<<29 + 1<<14)
	if bit {
		target = -target
	}
	c.bias += int32((target - int64(c.bias)) * gain[c.seen] >> 16)
	c.seen = min(c.seen+1, window)
}

// maxLength bounds the bits in a Number.
const maxLength = 30

// A Number holds the contexts of one kind of integer, which is sent as an
// Exp-Golomb code with an adaptive prefix. The zero value is ready to use.
type Number struct {
	longer [maxLength]Context
}
