package fec

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/reedsolomon"
)

func parse(t testing.TB, spec string) *Code {
	t.Helper()
	c, err := Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// specs has every scheme, and every setting.
var specs = append(Names(),
	"re-rs:aware=no", "la-raptor:aware=no:symbols=1", "progressive:weights=3/2", "uep-ldpc:aware=no:checks=3:decoder=peeling",
	"la-cop3:diagonals=yes:decoder=peeling", "la-cop3:aware=no", "eep-lt:degrees=ideal:decoder=peeling", "eep-lt:degrees=rfc5053",
	"weighted-lt:weights=4/2:degrees=shokrollahi", "window-lt:gamma=0.2/0.1:degrees=robust/shokrollahi", "duplicate-lt:rf=3/2:ef=4:c=0.1:delta=0.01",
	"priority-lt:pairs=1:c=0.1:decoder=peeling", "la-raptorq:aware=no:symbols=1")

// checksums has one for the RaptorQ schemes, and one for all that were released before them.
type checksums struct{ earlier, raptorQ uint32 }

func (c *checksums) add(spec string, data []byte) {
	sum := &c.earlier
	if strings.Contains(spec, "raptorq") {
		sum = &c.raptorQ
	}
	*sum = crc32.Update(*sum, crc32.IEEETable, data)
}

func randomSource(r *rand.Rand, k, width int) [][]byte {
	source := make([][]byte, k)
	for i := range source {
		for range width {
			source[i] = append(source[i], byte(r.Uint32()))
		}
	}
	return source
}

// randomLayers has some that are empty, or have no parity.
func randomLayers(r *rand.Rand, c *Code) []Layer {
	if c.keys == "" {
		return []Layer{{1 + r.IntN(60), r.IntN(30)}}
	}
	layers := make([]Layer, 1+r.IntN(9))
	for i := range layers {
		layers[i] = Layer{r.IntN(4) * r.IntN(8), r.IntN(3) * r.IntN(6)}
	}
	layers[r.IntN(len(layers))].Source++
	return layers
}

// transmit returns which symbols came back. Of those that are harmed, some are cut short.
func transmit(t testing.TB, c *Code, r *rand.Rand, layers []Layer, width int, loss float64) []bool {
	t.Helper()
	source := randomSource(r, Total(layers).Source, width)
	symbols := c.Encode(source, layers...)
	for i := range symbols {
		if r.Float64() >= loss {
			continue
		}
		if symbols[i] = symbols[i][:r.IntN(width)]; r.IntN(2) == 0 || loss > 0.2 {
			symbols[i] = nil
		}
	}
	known := make([]bool, len(source))
	if !slices.ContainsFunc(symbols, func(s []byte) bool { return len(s) == width }) {
		return known
	}
	for i, s := range c.Decode(symbols, layers...) {
		if known[i] = s != nil; known[i] && !bytes.Equal(s, source[i]) {
			t.Fatalf("%s %v: symbol %d is wrong", c.name, layers, i)
		}
	}
	return known
}

func TestWhatIsRecoveredIsExact(t *testing.T) {
	for _, spec := range specs {
		c, repaired := parse(t, spec), 0
		for seed := range uint64(40) {
			r := rand.New(rand.NewPCG(seed, 0))
			layers, width := randomLayers(r, c), []int{1, 7, 64, 100}[seed%4]
			if slices.Contains(transmit(t, c, r, layers, width, 0), false) {
				t.Errorf("%s %v fails with no loss", spec, layers)
			}
			transmit(t, c, r, layers, width, r.Float64())
			if Whole(transmit(t, c, r, layers, width, 0.05), layers) == len(layers) {
				repaired++
			}
		}
		if repaired < 5 {
			t.Errorf("%s outlasted a mild loss only %d times", spec, repaired)
		}
	}
}

func TestLongCodesAreCutIntoBlocks(t *testing.T) {
	for _, name := range Names() {
		c, layers := parse(t, name), []Layer{{3, 2}, {600, 200}, {1001, 900}}
		if c.keys == "" {
			layers = []Layer{{1700, 400}}
		}
		if slices.Contains(transmit(t, c, rand.New(rand.NewPCG(1, 0)), layers, 2, 0.01), false) {
			t.Errorf("%s fails", name)
		}
	}
}

func TestReedSolomonIsTheLibrarysCauchyCode(t *testing.T) {
	const k, parity = 200, 56
	source := randomSource(rand.New(rand.NewPCG(1, 0)), k, 70)
	library, err := reedsolomon.New(k, parity, reedsolomon.WithCauchyMatrix())
	if err != nil {
		t.Fatal(err)
	}
	if ok, err := library.Verify(ReedSolomon.Encode(source, Layer{k, parity})); !ok || err != nil {
		t.Error("the parity differs", err)
	}
}

// The graphs are part of the stream format.
func TestGraphsDoNotChange(t *testing.T) {
	var sums checksums
	for _, spec := range specs {
		c, layers := parse(t, spec), []Layer{{20, 9}, {3, 4}, {30, 17}}
		if c.keys == "" {
			layers = layers[:1]
		}
		sums.add(spec, slices.Concat(c.Encode(randomSource(rand.New(rand.NewPCG(1, 0)), Total(layers).Source, 64), layers...)...))
	}
	if sums != (checksums{0x356a289f, 0x817e7d18}) {
		t.Errorf("the checksums of the schemes' symbols are %#x", sums)
	}
}

// So are the factors of a window that is too long for Reed-Solomon.
func TestRandomFactorsDoNotChange(t *testing.T) {
	sent := parse(t, "re-rs").Encode(randomSource(rand.New(rand.NewPCG(1, 0)), 300, 4), Layer{250, 6}, Layer{1, 6}, Layer{49, 6})
	if got := crc32.ChecksumIEEE(slices.Concat(sent...)); got != 0x7deacf11 {
		t.Errorf("the checksum of the symbols is %#x", got)
	}
}

// So are the parts that a symbol is cut into, and the blocks that a long code is.
func TestBlocksDoNotChange(t *testing.T) {
	var sums checksums
	for _, name := range Names() {
		c := parse(t, name)
		// These lie on each side of the limits on parts and on blocks.
		for _, all := range []Layer{{32, 224}, {33, 224}, {256, 768}, {257, 768}, {500, 1548}, {500, 1549}} {
			for _, width := range []int{63, 64, 480, 512, 1024} {
				count, get := c.blocks([]Layer{{7, 2}, {all.Source - 7, all.Parity - 2}}, width)
				last := get(count - 1)
				sums.add(name, fmt.Appendln(nil, count, last.parts, last.layers, last.source, last.sent))
			}
		}
	}
	if sums != (checksums{0x4c3911fb, 0x9f15ac67}) {
		t.Errorf("the checksums of the schemes' blocks are %#x", sums)
	}
}

func TestAwareParityRepairsTheLayerBelow(t *testing.T) {
	layers := []Layer{{40, 0}, {40, 30}}
	for _, name := range []string{"re-rs", "la-raptor", "la-raptorq", "uep-ldpc", "la-cop3"} {
		for setting, want := range map[string]int{":aware=yes": 2, ":aware=no": 0} {
			if got := Whole(parse(t, name+setting).Graph(1, layers...).Known(series(3, 107)), layers); got != want {
				t.Errorf("%s%s: %d layers are whole", name, setting, got)
			}
		}
	}
}

func TestWindowsDecodeWithoutLaterLayers(t *testing.T) {
	layers := []Layer{{40, 30}, {40, 30}}
	for _, name := range Names() {
		if c := parse(t, name); c.Windowed() && Whole(c.Graph(1, layers...).Known(series(2, 68)), layers) != 1 {
			t.Errorf("%s does not give its first layer alone", name)
		}
	}
}

func TestUnequalCodesFavourTheFirstLayer(t *testing.T) {
	layers := []Layer{{100, 0}, {400, 0}}
	for _, name := range []string{"eep-lt", "weighted-lt", "window-lt:gamma=0.2", "duplicate-lt", "priority-lt"} {
		var shares [2]float64
		for seed := range uint64(40) {
			for i, known := range parse(t, name+":c=0.1:decoder=peeling").Graph(seed, layers...).Known(series(0, 450)) {
				if l := min(i/100, 1); known {
					shares[l] += 1 / float64(layers[l].Source)
				}
			}
		}
		if (shares[0] > 1.3*shares[1]) == (name == "eep-lt") {
			t.Errorf("%s recovers the layers in the ratio %.2f", name, shares[0]/shares[1])
		}
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	for spec, want := range map[string]string{
		"turbo": "choose from rs", "lt:c=1": "no settings", "re-rs:rf=2": "choose from aware", "eep-lt:c=NaN": "from 0.001",
		"duplicate-lt:rf=2/1.5": "whole number", "window-lt:gamma=0.6/0.6": "at most 1", "eep-lt:c=1:c=2": "twice", "raptor10:": "no setting",
		"eep-lt:degrees=ideal:c=1": "only degrees=robust", "eep-lt:degrees=ideal/robust": "no windows", strings.Repeat("x", 999): "at most",
	} {
		if _, err := Parse(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: %v", spec, err)
		}
	}
}

// FuzzCode runs whatever parses, and then decodes garbage of any lengths.
func FuzzCode(f *testing.F) {
	for i, spec := range specs {
		f.Add(spec, uint64(i))
	}
	f.Fuzz(func(t *testing.T, spec string, seed uint64) {
		c, err := Parse(spec)
		if err != nil {
			return
		}
		r := rand.New(rand.NewPCG(seed, 0))
		layers := randomLayers(r, c)
		if slices.Contains(transmit(t, c, r, layers, 64, 0), false) {
			t.Errorf("%v fails with no loss", layers)
		}
		garbage := randomSource(r, Total(layers).Sent(), 64)
		for i := range garbage {
			garbage[i] = garbage[r.IntN(i+1)][:min(r.IntN(400), 64)]
		}
		if got := c.Decode(garbage, layers...); len(got) != Total(layers).Source {
			t.Errorf("%d symbols for %v", len(got), layers)
		}
	})
}

// With more blocks than any layer has source symbols, the last blocks have only parity.
func TestBlockWithNoSource(t *testing.T) {
	layers := slices.Repeat([]Layer{{1, 22}}, 9)
	for _, spec := range specs {
		c := parse(t, spec)
		if count, _ := c.blocks(layers, 512); count > 1 && slices.Contains(transmit(t, c, rand.New(rand.NewPCG(1, 0)), layers, 512, 0), false) {
			t.Errorf("%s fails with no loss", spec)
		}
	}
}
