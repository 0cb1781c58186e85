package convolutional

import (
	"math/bits"

	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

const maxStates, maxOutputs = 8, 2

// A trellis is a recursive systematic convolutional code.
type trellis struct {
	memory, outputs int
	branches        [][2]branch // by state and input bit
}

type branch struct {
	next   uint8
	parity uint8 // a bit for each output
}

// newTrellis takes polynomials whose top bit is the present.
func newTrellis(feedback uint, forward ...uint) *trellis {
	t := &trellis{memory: bits.Len(feedback) - 1, outputs: len(forward)}
	t.branches = make([][2]branch, 1<<t.memory)
	for state := range uint(len(t.branches)) {
		for input := range uint(2) {
			register := (input^uint(bits.OnesCount(state&feedback)&1))<<t.memory | state
			b := branch{next: uint8(register >> 1)}
			for k, p := range forward {
				b.parity |= uint8(bits.OnesCount(register&p)&1) << k
			}
			t.branches[state][input] = b
		}
	}
	return t
}

// size returns the length of what encode makes of n bits.
func (t *trellis) size(n int) int { return t.memory + t.outputs*(n+t.memory) }

// encode returns the tail of inputs that ends the code in state 0, and then each
// output over the input and that tail.
func (t *trellis) encode(input []uint8) []uint8 {
	out, steps, state := make([]uint8, t.size(len(input))), len(input)+t.memory, uint8(0)
	for i := range steps {
		bit := t.branches[state][0].next >> (t.memory - 1) // the one that shifts a 0 in
		if i < len(input) {
			bit = input[i]
		} else {
			out[i-len(input)] = bit
		}
		b := t.branches[state][bit]
		for k := range t.outputs {
			out[t.memory+k*steps+i] = b.parity >> k & 1
		}
		state = b.next
	}
	return out
}

// decode is the BCJR algorithm. Given beliefs in the inputs, and in all that
// encode made of them, it writes what each input's belief is to be multiplied by.
func (t *trellis) decode(prior, checks, extrinsic []modem.Odds) {
	n, steps := len(prior), len(prior)+t.memory
	// weigh returns the odds of step i's input, and the likelihood of each parity.
	weigh := func(i int) (input modem.Odds, parity [1 << maxOutputs]modem.Odds) {
		if i < n {
			input = prior[i]
		} else {
			input = checks[i-n]
		}
		first, second := checks[t.memory+i], modem.Odds(1)
		if t.outputs > 1 {
			second = checks[t.memory+steps+i]
		}
		return input, [...]modem.Odds{first * second, second, first, 1}
	}
	forward := make([][maxStates]modem.Odds, steps)
	forward[0][0] = 1
	for i := range steps - 1 {
		input, parity := weigh(i)
		from, to, sum := &forward[i], &forward[i+1], modem.Odds(0)
		for s, b := range t.branches {
			zero, one := from[s%maxStates]*input*parity[b[0].parity%4], from[s%maxStates]*parity[b[1].parity%4]
			to[b[0].next%maxStates] += zero
			to[b[1].next%maxStates] += one
			sum += zero + one
		}
		normalise(to, sum)
	}
	backward := [maxStates]modem.Odds{1}
	for i := steps - 1; i >= 0; i-- {
		input, parity := weigh(i)
		var earlier [maxStates]modem.Odds
		var zeros, ones, sum modem.Odds
		for s, b := range t.branches {
			zero, one := backward[b[0].next%maxStates]*parity[b[0].parity%4], backward[b[1].next%maxStates]*parity[b[1].parity%4]
			zeros, ones = zeros+forward[i][s%maxStates]*zero, ones+forward[i][s%maxStates]*one
			earlier[s%maxStates] = zero*input + one
			sum += zero*input + one
		}
		if i < n {
			extrinsic[i] = (zeros / ones).Clamp()
		}
		backward = earlier
		normalise(&backward, sum)
	}
}

func normalise(states *[maxStates]modem.Odds, sum modem.Odds) {
	scale := 1 / sum
	for s := range states {
		states[s] *= scale
	}
}
