// Package planetest reads video planes for the benchmarks of the coders.
package planetest

import (
	"encoding/binary"
	"iter"
	"os"
	"path/filepath"
	"testing"

	"github.com/wz-codec/wz/internal/coding/bp"
)

// Planes yields the bits and LLRs of the files that match WZ_PLANES, if it is set.
// They are in the format that wzlab planes writes.
func Planes(tb testing.TB) iter.Seq2[[]uint8, []int8] {
	pattern := os.Getenv("WZ_PLANES")
	names, err := filepath.Glob(pattern)
	if pattern != "" && len(names) == 0 {
		tb.Fatalf("no files match WZ_PLANES (error: %v)", err)
	}
	return func(yield func([]uint8, []int8) bool) {
		for _, name := range names {
			data, err := os.ReadFile(name)
			if err != nil {
				tb.Fatal(err)
			}
			bits, llrs := make([]uint8, len(data)/2), make([]int8, len(data)/2)
			for i := range llrs {
				// The file has each LLR's sign towards the truth, so any bits will do.
				llr := (int(int16(binary.LittleEndian.Uint16(data[2*i:])))*bp.Scale + 32) >> 6
				bits[i] = uint8(i % 2)
				llrs[i] = int8(min(max(llr, -bp.MaxMessage), bp.MaxMessage)) * (1 - 2*int8(bits[i]))
			}
			if !yield(bits, llrs) {
				return
			}
		}
	}
}
