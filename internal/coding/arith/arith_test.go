package arith

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
)

func TestEveryPrefixGivesOnlyRightBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		probs, want := make([]Prob, rng.IntN(300)), []bool{}
		var e Encoder
		ideal := 0.0
		for i := range probs {
			probs[i] = Prob(1 + rng.IntN(1<<(1+rng.IntN(ProbBits))-1))
			bit, p := rng.IntN(4) == 0, float64(probs[i])/(1<<ProbBits)
			if !bit {
				p = 1 - p
			}
			ideal -= math.Log2(p)
			want = append(want, bit)
			e.Encode(probs[i], bit)
		}
		data := e.Finish()
		if limit := int(math.Ceil((ideal + 1.1) / 8)); len(data) > limit {
			t.Fatalf("%d bytes for %.1f bits", len(data), ideal)
		}
		followed := append(data, byte(rng.Uint32()))
		for n := range len(followed) + 1 {
			d := NewDecoder(followed[:n])
			for i, p := range probs {
				if d.Decode(p) != want[i] && !d.Overrun() {
					t.Fatalf("bit %d is wrong with %d of %d bytes", i, n, len(data))
				}
			}
			if d.Overrun() != (n < len(data)) {
				t.Fatalf("overrun is %v with %d of %d bytes", d.Overrun(), n, len(data))
			}
		}
	}
}

func TestContextsLearn(t *testing.T) {
	for _, bit := range []bool{false, true} {
		var e Encoder
		var c Context
		for range 10000 {
			e.Bit(&c, bit)
		}
		if n := len(e.Finish()); n > 2 {
			t.Errorf("a run of %v took %d bytes", bit, n)
		}
	}
}

func TestNumbers(t *testing.T) {
	want := []int{0, 1, -1, 7, -300, 1<<30 - 1, 1 - 1<<30}
	var e Encoder
	var sent, received Number
	for _, v := range want {
		e.Int(&sent, v)
	}
	d := NewDecoder(e.Finish())
	for _, v := range want {
		if got := d.Int(&received); got != v || d.Overrun() {
			t.Errorf("got %d, want %d", got, v)
		}
	}
}

// Any bytes are the start of some message.
func FuzzDecoder(f *testing.F) {
	f.Add([]byte("\xff\xff\xff\xff\x00\x00 some data"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var e Encoder
		var sent, received Context
		d := NewDecoder(data)
		for bit := d.Bit(&received); !d.Overrun(); bit = d.Bit(&received) {
			e.Bit(&sent, bit)
		}
		if again := e.Finish(); len(again) > len(data) || len(again) == len(data) && bytes.Compare(again, data) > 0 {
			t.Errorf("%x decodes to the bits of %x", data, again)
		}
	})
}
