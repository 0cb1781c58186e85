package slepianwolf_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/slepianwolf"
)

// flipped returns random bits, and the LLRs of a copy in which each was flipped with chance p.
func flipped(n int, p float64, seed uint64) (bits []uint8, llrs []slepianwolf.LLR) {
	rng := rand.New(rand.NewPCG(seed, 0))
	size := slepianwolf.LLR(math.Round(slepianwolf.LLRScale * math.Log((1-p)/p)))
	for range n {
		bit := uint8(rng.IntN(2))
		llr := size * (1 - 2*slepianwolf.LLR(bit))
		if rng.Float64() < p {
			llr = -llr
		}
		bits, llrs = append(bits, bit), append(llrs, llr)
	}
	return bits, llrs
}

// askUntilDecoded returns how many bits it took. It asks first for the ideal length.
func askUntilDecoded(t *testing.T, bits []uint8, llrs []slepianwolf.LLR) (sent, ideal int) {
	t.Helper()
	var encoder, decoder slepianwolf.Coder
	code := slepianwolf.Incremental{N: len(bits), Seed: 3}
	increments, err := encoder.Increments(code, bits)
	if err != nil {
		t.Fatal(err)
	}
	ideal, _ = slepianwolf.IdealBits(bits, llrs)
	out, size := make([]uint8, len(bits)), 8*len(increments[0])
	opt := slepianwolf.Options{Accept: func(got []uint8) bool { return slices.Equal(got, bits) }}
	for have := min(ideal/size, len(increments)); have <= len(increments); have++ {
		if err = decoder.DecodeIncrements(code, llrs, increments[:have], out, opt); err == nil {
			return have * size, ideal
		} else if !errors.Is(err, slepianwolf.ErrNotDecoded) {
			t.Fatal(err)
		}
	}
	t.Fatalf("%d bits do not decode from all of their increments", len(bits))
	return 0, 0
}

func TestIncrementsFollowTheEntropy(t *testing.T) {
	for p, most := range map[float64]float64{0.01: 1.7, 0.05: 1.2, 0.11: 1.2, 0.2: 1.3} {
		bits, llrs := flipped(8000, p, 1)
		sent, ideal := askUntilDecoded(t, bits, llrs)
		t.Logf("p = %v: f = %.3f", p, float64(sent)/float64(ideal))
		if float64(sent) > most*float64(ideal) {
			t.Errorf("p = %v: %d bits for an ideal length of %d", p, sent, ideal)
		}
	}
}

func TestAllIncrementsDecodeAnything(t *testing.T) {
	for _, n := range []int{1, 63, 64, 65, 200, 1000} {
		bits, llrs := flipped(n, 0.5, uint64(n))
		askUntilDecoded(t, bits, llrs)
	}
}

func TestIncrementsAreChecked(t *testing.T) {
	var coder slepianwolf.Coder
	code, opt := slepianwolf.Incremental{N: 100}, slepianwolf.Options{Accept: func([]uint8) bool { return true }}
	bits, llrs := flipped(code.N, 0.1, 1)
	increments, _ := coder.Increments(code, bits)
	_, noBits := coder.Increments(slepianwolf.Incremental{}, nil)
	for name, err := range map[string]error{
		"no bits":   noBits,
		"no Accept": coder.DecodeIncrements(code, llrs, increments, bits, slepianwolf.Options{}),
		"too many":  coder.DecodeIncrements(code, llrs, append(increments, increments[0]), bits, opt),
		"cut short": coder.DecodeIncrements(code, llrs, [][]byte{increments[0][1:]}, bits, opt),
	} {
		if err == nil || errors.Is(err, slepianwolf.ErrNotDecoded) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// With a feedback channel, the encoder need not know how good the side information is.
func ExampleCoder_DecodeIncrements() {
	bits, llrs := flipped(8000, 0.05, 1)

	var encoder, decoder slepianwolf.Coder
	code := slepianwolf.Incremental{N: len(bits)}
	increments, _ := encoder.Increments(code, bits)
	sum := slepianwolf.Checksum(bits)

	out := make([]uint8, code.N)
	opt := slepianwolf.Options{Accept: func(got []uint8) bool { return slepianwolf.Checksum(got) == sum }}
	have := 0
	for errors.Is(decoder.DecodeIncrements(code, llrs, increments[:have], out, opt), slepianwolf.ErrNotDecoded) {
		have++ // Ask for another.
	}
	fmt.Println(slices.Equal(out, bits), "from", 8*len(increments[0])*have, "bits")
	// Output: true from 2624 bits
}
