package slepianwolf_test

import (
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/slepianwolf"
)

// The decoder has a copy of the bits in which 5% are wrong. The encoder never
// sees that copy.
func Example() {
	const n = 20000
	const reliability = 24 // ln(0.95/0.05) * slepianwolf.LLRScale
	random := rand.New(rand.NewPCG(1, 2))
	bits, llrs := make([]uint8, n), make([]slepianwolf.LLR, n)
	for i := range bits {
		bits[i] = uint8(random.IntN(2))
		llrs[i] = reliability
		if wrong := random.Float64() < 0.05; wrong != (bits[i] == 1) {
			llrs[i] = -reliability
		}
	}

	var coder slepianwolf.Coder
	code := slepianwolf.Code{N: n, M: 7000, Family: profiles.BSC}
	syndrome, err := coder.Syndrome(nil, code, bits)
	if err != nil {
		log.Fatal(err)
	}
	decoded := make([]uint8, n)
	if err := coder.Decode(code, llrs, syndrome, decoded, slepianwolf.Options{}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(syndrome), "bytes in place of", n/8, "decode exactly:", slices.Equal(decoded, bits))
	// Output: 875 bytes in place of 2500 decode exactly: true
}

// The decoder's guess is far too poor for so short a syndrome, but happens to match
// it. Only the checksum shows that the bits are wrong.
func ExampleCoder_DecodeChecked() {
	bits := []uint8{1, 0, 1, 1, 0, 0, 1, 0}
	llrs := []slepianwolf.LLR{-20, -20, -20, 20, 20, 20, 20, 20} // 1 1 1 0 0 0 0 0

	var coder slepianwolf.Coder
	code := slepianwolf.Code{N: len(bits), M: 1, Family: profiles.BSC}
	syndrome, err := coder.Syndrome(nil, code, bits)
	if err != nil {
		log.Fatal(err)
	}
	checksum := slepianwolf.Checksum(bits) // sent with the syndrome

	decoded := make([]uint8, len(bits))
	err = coder.Decode(code, llrs, syndrome, decoded, slepianwolf.Options{})
	fmt.Println("right:", slices.Equal(decoded, bits), "error:", err)
	err = coder.DecodeChecked(code, llrs, syndrome, checksum, decoded, slepianwolf.Options{})
	fmt.Println("right:", slices.Equal(decoded, bits), "error:", err)
	// Output:
	// right: false error: <nil>
	// right: false error: slepianwolf: the syndrome did not decode
}
