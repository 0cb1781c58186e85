package fec

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/coding/rng"
)

// patternedSource is easy to make again in another language.
func patternedSource(k, width int) [][]byte {
	data := make([]byte, k*width)
	for i := range data {
		data[i] = byte((int64(i)*int64(i+7) + int64(k)) % 251)
	}
	return slices.Collect(slices.Chunk(data, width))
}

// The hashes are of what cberner/raptorq 2.0.1 gives: the source symbols, and then 300 repair symbols.
func TestRaptorQMatchesAnIndependentImplementation(t *testing.T) {
	for k, want := range map[int]string{
		1:    "0ffab9b2dff7d6dfa81157ab7327f2e56a9ca645fd2c011229b497b4d0606a9e",
		10:   "47ae738456bb8308717ee8eb3dba6207bd5eae197c54760ec493bb234237b506",
		101:  "ff3aa54ff35365f05a4cedd6adb8da01674441955298c144cf235ed1b4c1bd6f",
		1000: "eac776d3f89e47d377c967f6768fb487173833c9de9e90c9a506897c79856b01",
		8192: "9584402057c0bd094a00677a9320f8207d0d43ba44aa2fdbc0465e9044865e11",
	} {
		sent := parse(t, "raptorq").Graph(0, Layer{k, 300}).encode(patternedSource(k, 8), 8)
		if got := fmt.Sprintf("%x", sha256.Sum256(slices.Concat(sent...))); got != want {
			t.Errorf("K = %d: the symbols hash to %s", k, got)
		}
	}
}

func TestRaptorQSeldomNeedsASymbolToSpare(t *testing.T) {
	const trials = 2000
	layer, random := Layer{25, 25}, rng.Source(1)
	g, order, failures := parse(t, "raptorq").Graph(0, layer), make([]int32, layer.Sent()), 0
	for range trials {
		random.Perm(order)
		if slices.Contains(g.Known(order[:layer.Source]), false) {
			failures++
		}
	}
	if failures > trials/100 {
		t.Errorf("it fails %d times in %d", failures, trials)
	}
}

// BenchmarkRaptorQDecode builds the graph of one block and decodes it, with no symbol to spare.
func BenchmarkRaptorQDecode(b *testing.B) {
	const width = 1280
	c := parse(b, "raptorq")
	for _, k := range []int{10, 100, 1000, 10000} {
		for _, lost := range []int{k / 10, k} {
			b.Run(fmt.Sprintf("K=%d/lost=%d", k, lost), func(b *testing.B) {
				layer, source := Layer{k, lost}, patternedSource(k, width)
				received := c.Graph(0, layer).encode(source, width)
				for _, i := range rand.New(rand.NewPCG(1, 0)).Perm(k)[:lost] {
					received[i] = nil
				}
				b.SetBytes(int64(k * width))
				var got [][]byte
				for b.Loop() {
					got = c.Verbatim(received, layer)
					c.Graph(0, layer).decode(got, received, width)
				}
				if !slices.EqualFunc(got, source, bytes.Equal) {
					b.Error("the block does not decode")
				}
			})
		}
	}
}
