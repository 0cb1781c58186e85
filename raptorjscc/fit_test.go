package raptorjscc

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/slepianwolf"
)

var designs = []Design{Default, Paper}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// A source is a codeword's bits and the decoder's LLRs for them.
type source struct {
	bits []uint8
	llrs []LLR
}

// draw makes a source with calibrated LLRs, of mean magnitude nats.
func draw(random *rand.Rand, n int, nats float64) source {
	s := source{make([]uint8, n), make([]LLR, n)}
	for i := range n {
		x := random.ExpFloat64() * nats
		s.bits[i] = uint8(random.IntN(2))
		s.llrs[i] = LLR(min(x*slepianwolf.LLRScale+0.5, slepianwolf.MaxLLR)) * (1 - 2*LLR(s.bits[i]))
		if random.Float64()*(1+math.Exp(x)) < 1 {
			s.llrs[i] = -s.llrs[i]
		}
	}
	return s
}

func (s source) ideal() int {
	ideal, _ := slepianwolf.IdealBits(s.bits, s.llrs)
	return ideal
}

func (s source) symbols(tb testing.TB, c *Coder, code Code, count int) []uint8 {
	tb.Helper()
	symbols, err := c.Symbols(nil, code, s.bits, 0, count)
	if err != nil {
		tb.Fatal(err)
	}
	return symbols
}

// fit returns Fit's code and the symbols to send.
func (s source) fit(tb testing.TB, c *Coder, design Design, loss float64) (Code, []uint8) {
	tb.Helper()
	code, count, err := c.Fit(design, s.bits, s.llrs, loss)
	if err != nil {
		tb.Fatal(err)
	}
	return code, s.symbols(tb, c, code, count)
}

func (s source) decodes(c *Coder, code Code, symbols []uint8) bool {
	out := make([]uint8, code.N)
	return c.Decode(code, s.llrs, symbols, out, Options{}) == nil && bytes.Equal(out, s.bits)
}

// lose deals the symbols to 2 to 1000 packets, and loses packets, at random or in
// one burst, for as long as that erases no more than the share loss. It makes that
// share up with part of one more.
func lose(random *rand.Rand, symbols []uint8, loss float64) []uint8 {
	symbols = bytes.Clone(symbols)
	packets := int(2 * math.Pow(500, random.Float64()))
	order := random.Perm(packets)
	if random.IntN(2) == 0 {
		for i := range order {
			order[i] = (order[0] + i) % packets
		}
	}
	left := int(loss * float64(len(symbols)))
	for _, packet := range order {
		for j := packet; j < len(symbols) && left > 0; j, left = j+packets, left-1 {
			symbols[j] = Erased
		}
	}
	return symbols
}

func TestFitDecodes(t *testing.T) {
	random := seeded(1)
	var encoder, decoder Coder
	failures := 0
	for trial := range 300 {
		s := draw(random, 1+random.IntN(1<<random.IntN(13)), 30*math.Pow(random.Float64(), 2))
		for range random.IntN(1+len(s.llrs)) * (trial % 5 / 4) {
			s.llrs[random.IntN(len(s.llrs))] = LLR(random.Uint32()) // a lie, as likely as not
		}
		loss := 0.75 * random.Float64()
		code, symbols := s.fit(t, &encoder, designs[trial%2], loss)
		if !s.decodes(&decoder, code, symbols) {
			t.Fatalf("%+v did not decode with nothing erased", code)
		}
		if !s.decodes(&decoder, code, lose(random, symbols, loss)) {
			t.Logf("%+v failed at a loss of %.2f", code, loss)
			failures++
		}
	}
	if failures > 2 {
		t.Errorf("%d failures in 300", failures)
	}
}

func TestEfficiency(t *testing.T) {
	s := draw(seeded(2), 50000, 12)
	for design, limit := range []float64{Default: 1.12, Paper: 1.5} {
		for _, loss := range []float64{0.1, 0.45} {
			var c Coder
			code, symbols := s.fit(t, &c, Design(design), loss)
			count := float64(len(symbols))
			if f := count * (1 - loss) / float64(s.ideal()); f > limit {
				t.Errorf("%+v at a loss of %v: f is %.3f, over %v", code, loss, f, limit)
			}
			estimate, err := c.Length(code.Design, code.N, s.ideal(), loss)
			if err != nil || math.Abs(float64(estimate)/count-1) > 0.03 {
				t.Errorf("%+v at a loss of %v: Length gave %d, %v for a count of %v", code, loss, estimate, err, count)
			}
		}
	}
}

func TestExtremes(t *testing.T) {
	s := draw(seeded(3), 1001, 0)
	for _, design := range designs {
		for llr, want := range map[LLR]int{1: 0, 0: 1001, -slepianwolf.MaxLLR: 1001} {
			for i, bit := range s.bits {
				s.llrs[i] = llr * (1 - 2*LLR(bit))
			}
			var c Coder
			code, symbols := s.fit(t, &c, design, 0.5)
			if code.M != want || len(symbols) > want*21/10 || !s.decodes(&c, code, lose(seeded(4), symbols, 0.5)) {
				t.Errorf("LLRs of %d towards the truth: %d symbols of %+v, want M = %d and decoding", llr, len(symbols), code, want)
			}
		}
	}
}

func TestMinIdealBits(t *testing.T) {
	random := seeded(5)
	worse := draw(random, 20000, 10)
	better := source{worse.bits, slices.Clone(worse.llrs)}
	for i, bit := range better.bits[:10000] {
		better.llrs[i] = 100 * (1 - 2*LLR(bit))
	}
	for _, design := range designs {
		for least, want := range map[int]bool{0: false, worse.ideal(): true, math.MaxInt: true} {
			c := Coder{MinIdealBits: least}
			code, symbols := better.fit(t, &c, design, 0.1)
			if got := worse.decodes(&c, code, lose(seeded(6), symbols, 0.1)); got != want {
				t.Errorf("%+v for at least %d bits: decoded %v, want %v", code, least, got, want)
			}
		}
	}
}
