package raptorjscc_test

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/wz-codec/wz/raptorjscc"
)

func Example() {
	// The decoder's guess at each bit is wrong one time in twenty: an LLR of 3 nats.
	random := rand.New(rand.NewPCG(1, 2))
	bits, llrs := make([]uint8, 20000), make([]raptorjscc.LLR, 20000)
	for i := range bits {
		guess := uint8(random.IntN(2))
		bits[i], llrs[i] = guess^uint8(random.IntN(20)/19), 24-48*raptorjscc.LLR(guess)
	}

	var encoder raptorjscc.Coder
	code, count, err := encoder.Fit(raptorjscc.Default, bits, llrs, 0.1)
	if err != nil {
		log.Fatal(err)
	}
	symbols, err := encoder.Symbols(nil, code, bits, 0, count)
	if err != nil {
		log.Fatal(err)
	}

	// The symbols are dealt to ten packets, and one is lost.
	for j := 3; j < count; j += 10 {
		symbols[j] = raptorjscc.Erased
	}

	var decoder raptorjscc.Coder
	out := make([]uint8, code.N)
	if err := decoder.Decode(code, llrs, symbols, out, raptorjscc.Options{}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(count, "symbols for", code.N, "bits; recovered:", bytes.Equal(out, bits))
	// Output: 7249 symbols for 20000 bits; recovered: true
}
