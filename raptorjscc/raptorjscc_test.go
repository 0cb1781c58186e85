package raptorjscc

import (
	"bytes"
	"errors"
	"hash/crc32"
	"math"
	"math/bits"
	"strings"
	"testing"
)

// sampleCodes has every kind of code for 3000 bits.
var sampleCodes = []Code{
	{3000, 0, Default, 1}, {3000, 700, Default, 2}, {3000, 3000, Default, 3},
	{3000, 0, Paper, 4}, {3000, 700, Paper, 5}, {3000, 3000, Paper, 6},
}

// The symbols are part of the stream format.
func TestSymbolsAreFrozen(t *testing.T) {
	s := source{bits: make([]uint8, 3000)}
	for i := range s.bits {
		s.bits[i] = uint8(i * i / 7 % 2)
	}
	var c Coder
	sum := crc32.NewIEEE()
	for _, code := range sampleCodes {
		sum.Write(s.symbols(t, &c, code, 14000))
	}
	if got, want := sum.Sum32(), uint32(0x4e6518b9); got != want {
		t.Errorf("the symbols have checksum %#x, want %#x", got, want)
	}
}

func TestSymbolsInPieces(t *testing.T) {
	random := seeded(1)
	s := draw(random, 3000, 10)
	var c Coder
	for _, code := range sampleCodes {
		want := s.symbols(t, new(Coder), code, 14000)
		var got []uint8
		for len(got) < len(want) {
			var err error
			if got, err = c.Symbols(got, code, s.bits, len(got), min(random.IntN(900), len(want)-len(got))); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%+v: the pieces differ from the whole", code)
		}
		if last, err := c.Symbols(nil, code, s.bits, math.MaxInt-100, 100); len(last) != 100 || err != nil {
			t.Errorf("%+v: %d of the last 100 symbols, %v", code, len(last), err)
		}
	}
}

// LT symbols make up for a precode that is too short, and for the loss of all
// that comes before them.
func TestRateless(t *testing.T) {
	s := draw(seeded(2), 3000, 4)
	var c Coder
	for _, code := range sampleCodes {
		_, firstLT := code.stages()
		symbols := s.symbols(t, &c, code, firstLT+30000)
		if code.M < code.N && s.decodes(&c, code, symbols[:code.M]) {
			t.Errorf("%+v decoded from under the ideal length", code)
		}
		if !s.decodes(&c, code, symbols) {
			t.Errorf("%+v did not decode from %d symbols", code, len(symbols))
		}
		copy(symbols, bytes.Repeat([]uint8{Erased}, firstLT))
		if !s.decodes(&c, code, symbols) {
			t.Errorf("%+v did not decode from LT symbols alone", code)
		}
	}
}

// Without repair symbols, an erased parity bit only merges two checks.
func TestMergedChecks(t *testing.T) {
	random := seeded(3)
	s := draw(random, 20000, 15)
	var c Coder
	code := Code{N: len(s.bits), M: s.ideal() * 3 / 2}
	if !s.decodes(&c, code, lose(random, s.symbols(t, &c, code, code.M), 0.1)) {
		t.Errorf("%+v did not decode", code)
	}
}

func TestSoftAndAccept(t *testing.T) {
	s := draw(seeded(4), 3000, 15)
	var c Coder
	out, soft := make([]uint8, 3000), make([]LLR, 3000)
	for _, code := range sampleCodes {
		for _, count := range []int{0, 300, 3000} {
			err := c.Decode(code, s.llrs, s.symbols(t, &c, code, count), out, Options{Accept: func([]uint8) bool { return false }})
			if !errors.Is(err, ErrNotDecoded) {
				t.Fatalf("%+v: got %v though Accept refused", code, err)
			}
			if err := c.Soft(soft); err != nil || !guessed(out, soft) {
				t.Errorf("%+v, %d symbols: the soft output is not that of the bits (error: %v)", code, count, err)
			}
		}
	}
}

func TestUncheckedGuessIsNotDecoded(t *testing.T) {
	code := Code{N: 3, M: 3}
	llrs, symbols, out := []LLR{-9, -9, -9}, []uint8{0, Erased, 0}, make([]uint8, 3)
	if err := new(Coder).Decode(code, llrs, symbols, out, Options{}); !errors.Is(err, ErrNotDecoded) || bytes.Count(out, []uint8{1}) != 1 {
		t.Errorf("got %v, %v, want one guessed bit and ErrNotDecoded", out, err)
	}
}

func TestBadArguments(t *testing.T) {
	var c Coder
	code, zeros, llrs := Code{N: 4, M: 2}, make([]uint8, 4), make([]LLR, 4)
	symbols := func(code Code, bits []uint8, first, count int) error {
		_, err := c.Symbols(nil, code, bits, first, count)
		return err
	}
	fit := func(c *Coder, design Design, bits []uint8, loss float64) error {
		_, _, err := c.Fit(design, bits, llrs, loss)
		return err
	}
	length := func(n, ideal int, loss float64) error {
		_, err := c.Length(Default, n, ideal, loss)
		return err
	}
	for want, err := range map[string]error{
		"0 source bits":   symbols(Code{}, nil, 0, 1),
		"5 parity bits":   symbols(Code{N: 4, M: 5}, zeros, 0, 1),
		"3 bits, need 4":  symbols(code, zeros[:3], 0, 1),
		"neither 0 nor 1": symbols(code, []uint8{0, 2, 0, 0}, 0, 1),
		"from -1":         symbols(code, zeros, -1, 1),
		"-1 symbols":      symbols(code, zeros, 0, -1),
		"2 symbols":       symbols(code, zeros, math.MaxInt, 2),
		"symbol 1 is 3":   c.Decode(code, llrs, []uint8{0, 3}, zeros, Options{}),
		"3 LLRs":          c.Decode(code, llrs[:3], nil, zeros, Options{}),
		"0 output bits":   c.Decode(code, llrs, nil, nil, Options{}),
		"-1 iterations":   c.Decode(code, llrs, nil, zeros, Options{MaxIterations: -1}),
		"must follow":     c.Soft(llrs),
		"unknown design":  fit(&c, Joint+1, zeros, 0),
		"4 LLRs, need 3":  fit(&c, Paper, zeros[:3], 0),
		"a loss of NaN":   fit(&c, Default, zeros, math.NaN()),
		"length of -2":    fit(&Coder{MinIdealBits: -2}, Default, zeros, 0),
		"a loss of 0.8":   length(4, 1, 0.8),
		"length of -1":    length(4, -1, 0),
		"-4 source bits":  length(-4, 1, 0),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExtractor(t *testing.T) {
	random := seeded(5)
	for i := range 2000 {
		a, b, word := random.Uint64(), random.Uint64(), random.Uint64()
		mask := [...]uint64{a, a & b, a | b, 1 << (a % 64), math.MaxUint64 << (a % 65)}[i%5]
		var want uint64
		for k := 63; k >= 0; k-- {
			if mask>>k&1 != 0 {
				want = want<<1 | word>>k&1
			}
		}
		if e := newExtractor(mask); e.extract(word) != want {
			t.Fatalf("the %d bits of %#x under %#x: got %#x, want %#x", bits.OnesCount64(mask), word, mask, e.extract(word), want)
		}
	}
}

// Any symbols at all, under any code, give bits or ErrNotDecoded.
func FuzzDecode(f *testing.F) {
	f.Add(uint16(1), uint16(1), uint8(0), []byte{2, 2, 1, 0})
	f.Add(uint16(200), uint16(70), uint8(0), bytes.Repeat([]byte{0, 1, 2, 1, 200}, 100))
	f.Add(uint16(200), uint16(70), uint8(1), bytes.Repeat([]byte{0, 1, 2, 1, 200}, 3000))
	f.Fuzz(func(t *testing.T, n, m uint16, seed uint8, data []byte) {
		code := Code{N: 1 + int(n%2000), Design: Design(seed % 2), Seed: seed}
		code.M = int(m) % (code.N + 1)
		llrs, symbols, out := make([]LLR, code.N), make([]uint8, len(data)), make([]uint8, code.N)
		for j, b := range data {
			llrs[j%code.N], symbols[j] = LLR(b), b%3
		}
		if err := new(Coder).Decode(code, llrs, symbols, out, Options{MaxIterations: 5}); err != nil && !errors.Is(err, ErrNotDecoded) {
			t.Fatal(err)
		}
	})
}
