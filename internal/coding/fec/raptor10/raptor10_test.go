package raptor10

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/klauspost/reedsolomon"
)

func block(t testing.TB, k, width int) ([][]byte, *Encoder) {
	data := make([]byte, k*width)
	for i := range data {
		data[i] = byte((int64(i)*int64(i+7) + int64(k)) % 251)
	}
	source := slices.Collect(slices.Chunk(data, width))
	e, err := NewEncoder(source)
	if err != nil {
		t.Fatal(err)
	}
	return source, e
}

func (e *Encoder) symbols(ids []int) (symbols [][]byte) {
	for _, id := range ids {
		symbols = append(symbols, e.Symbol(id))
	}
	return symbols
}

func span(first, count int) []int {
	ids := make([]int, count)
	for i := range ids {
		ids[i] = first + i
	}
	return ids
}

func TestVectors(t *testing.T) {
	dir := os.Getenv("WZ_TESTDATA")
	if dir == "" {
		t.Skip("WZ_TESTDATA is not set")
	}
	text, err := os.ReadFile(filepath.Join(dir, "raptor10", "vectors.json"))
	if err != nil {
		t.Fatal(err)
	}
	var vectors []struct {
		K       int
		Symbols map[int]string
	}
	if err := json.Unmarshal(text, &vectors); err != nil || len(vectors) == 0 {
		t.Fatalf("%d vectors: %v", len(vectors), err)
	}
	for _, v := range vectors {
		_, e := block(t, v.K, 4)
		for id, want := range v.Symbols {
			if got := hex.EncodeToString(e.Symbol(id)); got != want {
				t.Errorf("K = %d: symbol %d is %s, want %s", v.K, id, got, want)
			}
		}
	}
}

// roundTrip decodes a block from its second half and repair symbols, and from repair symbols alone.
func roundTrip(t testing.TB, k int) {
	source, e := block(t, k, 4)
	if !slices.EqualFunc(e.symbols(span(0, k)), source, bytes.Equal) {
		t.Fatalf("K = %d: the first symbols are not the source", k)
	}
	const spare = 40
	symbols := e.symbols(span(0, 2*k+spare))
	for _, first := range []int{k / 2, k} {
		if got, complete := Decode(k, span(first, k+spare), symbols[first:]); !complete || !slices.EqualFunc(got, source, bytes.Equal) {
			t.Errorf("K = %d does not decode from symbol %d on", k, first)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	for k := MinSymbols; k < MaxSymbols; k += 1 + k/3 {
		roundTrip(t, k)
	}
	roundTrip(t, MaxSymbols)
}

func BenchmarkRoundTripOfEveryK(b *testing.B) {
	for b.Loop() {
		for k := MinSymbols; k <= MaxSymbols; k++ {
			roundTrip(b, k)
		}
	}
}

func TestBadBlocksAreRefused(t *testing.T) {
	for _, source := range [][][]byte{nil, {{1}, {2}, {3}}, {{1}, {2}, {3}, {4, 5}}, make([][]byte, 4), make([][]byte, MaxSymbols+1)} {
		if _, err := NewEncoder(source); err == nil {
			t.Errorf("accepted a block of %d", len(source))
		}
	}
}

// FuzzDecode sends the IDs in its input, some of them cut short or out of range.
func FuzzDecode(f *testing.F) {
	f.Add(uint8(6), []byte{0, 0, 1, 9, 30, 31, 32, 200, 255, 254, 40, 41, 42, 43})
	f.Add(uint8(0), []byte{1, 7, 8})
	f.Fuzz(func(t *testing.T, size uint8, sent []byte) {
		k := MinSymbols + int(size%32)
		source, e := block(t, k, 3)
		ids, symbols := []int{k}, [][]byte{e.Symbol(k)}
		for _, b := range sent {
			id, symbol := int(b), e.Symbol(int(b))
			switch {
			case b >= 250:
				id = (id-252)*IDs*2 | IDs
			case b >= 200:
				symbol = symbol[:b%3]
			}
			ids, symbols = append(ids, id), append(symbols, symbol)
		}
		got, complete := Decode(k, ids, symbols)
		for i, symbol := range got {
			if (complete || symbol != nil) && !bytes.Equal(symbol, source[i]) {
				t.Fatalf("symbol %d is %x, want %x", i, symbol, source[i])
			}
		}
		if got, _ := Decode(-k, ids, symbols); got != nil {
			t.Error("decoded a block of negative size")
		}
	})
}

// BenchmarkDecode decodes 1000 symbols of 1280 bytes, of which a tenth or all were lost.
func BenchmarkDecode(b *testing.B) {
	const k, width, spare = 1000, 1280, 20
	source, e := block(b, k, width)
	order := rand.New(rand.NewPCG(1, 0)).Perm(k)
	for name, lost := range map[string]int{"tenth": k / 10, "all": k} {
		ids := append(span(k, lost+spare), order[lost:]...)
		symbols := e.symbols(ids)
		b.Run("raptor10/"+name, func(b *testing.B) {
			b.SetBytes(k * width)
			for b.Loop() {
				if _, complete := Decode(k, ids, symbols); !complete {
					b.Fatal("incomplete")
				}
			}
		})
		// One block of over 256 symbols needs GF(65536).
		b.Run("reedsolomon/"+name, func(b *testing.B) {
			rs, err := reedsolomon.New(k, lost, reedsolomon.WithMaxGoroutines(1))
			if err != nil {
				b.Fatal(err)
			}
			shards := append(slices.Clone(source), reedsolomon.AllocAligned(lost, width)...)
			if err := rs.Encode(shards); err != nil {
				b.Fatal(err)
			}
			b.SetBytes(k * width)
			for b.Loop() {
				for _, i := range order[:lost] {
					shards[i] = nil
				}
				if err := rs.ReconstructData(shards); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
