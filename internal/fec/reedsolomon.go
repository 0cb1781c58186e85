package fec

import (
	"slices"

	"github.com/klauspost/reedsolomon"
)

// reedSolomon is one block of up to 256 symbols: a Cauchy code over GF(256).
type reedSolomon struct{}

func newCauchy(k, n int) reedsolomon.Encoder {
	e, err := reedsolomon.New(k, n-k, reedsolomon.WithCauchyMatrix(), reedsolomon.WithInversionCache(false), reedsolomon.WithMaxGoroutines(1))
	must(err)
	return e
}

// must stops on an error that only a breach of Code's contract can cause.
func must(err error) {
	if err != nil {
		panic("fec: " + err.Error())
	}
}

func (reedSolomon) Encode(source [][]byte, n int) [][]byte {
	symbols := slices.Clone(source)
	for len(symbols) < n {
		symbols = append(symbols, make([]byte, len(source[0])))
	}
	if n > len(source) {
		must(newCauchy(len(source), n).Encode(symbols))
	}
	return symbols
}

func (reedSolomon) Decode(received [][]byte, k int) [][]byte {
	symbols := slices.Clone(received)
	if present(symbols[:k]) < k && present(symbols) >= k {
		must(newCauchy(k, len(symbols)).ReconstructData(symbols))
	}
	return symbols[:k]
}

func (reedSolomon) Recovery(n int, loss float64) []float64 { return Ideal(n, loss) }
