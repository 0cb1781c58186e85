package arith

import (
	"math/rand/v2"
	"testing"
)

func TestMarksAreReachedAsFarAsTheDecoderGets(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var e Encoder
		probs, marks := make([]Prob, 300), make([]Mark, 300)
		for i := range probs {
			probs[i] = Prob(1 + rng.IntN(1<<ProbBits-1)>>rng.IntN(12))
			e.Encode(probs[i], rng.IntN(4) == 0)
			marks[i] = e.Mark()
		}
		message := e.Finish()
		for n := range len(message) + 1 {
			d := NewDecoder(message[:n])
			for i, p := range probs {
				d.Decode(p)
				if marks[i].Reached(message, n) == d.Overrun() {
					t.Fatalf("%d of %d bytes, bit %d: Reached is %v, and so is Overrun", n, len(message), i, d.Overrun())
				}
			}
		}
	}
}
