package slepianwolf

import (
	"bytes"
	"errors"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/bp"
	"github.com/wz-codec/wz/internal/sys/cpu"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func mustSyndrome(tb testing.TB, code Code, bits []uint8) []byte {
	tb.Helper()
	syndrome, err := new(Coder).Syndrome(nil, code, bits)
	if err != nil {
		tb.Fatal(err)
	}
	return syndrome
}

func TestSyndromeIsTheMatrixProduct(t *testing.T) {
	random := seeded(1)
	for range 60 {
		n := 2 + random.IntN(2<<random.IntN(15))
		code := Code{N: n, M: 1 + random.IntN(n-1), Family: profiles.Family(random.IntN(3)), Seed: uint8(random.Uint32())}
		bits := bsc(random, n, 0.4).bits
		r, err := newReference(code)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(mustSyndrome(t, code, bits), r.syndrome(bits)) {
			t.Fatalf("%+v: wrong syndrome", code)
		}
	}
}

func TestInterleaverIsAPermutation(t *testing.T) {
	for _, g := range []codes.Graph{{Z: 64, Columns: 1}, {Z: 128, Columns: 37}, {Z: 64, Columns: 500}} {
		var order bp.Order
		order.Reset(&g, 3)
		seen := make([]uint8, g.Z*g.Columns)
		for j, offsets := range order.Walk() {
			for _, offset := range offsets {
				seen[j+int(offset)]++
			}
		}
		if bytes.Count(seen, []byte{1}) != len(seen) {
			t.Errorf("%d columns of %d: some bits have no place", g.Columns, g.Z)
		}
	}
}

// The graphs, the profiles, the search and the decoder all decide the bytes of
// streams. This is a digest of them, on input made in integers.
func TestSameBytesEverywhere(t *testing.T) {
	const want uint32 = 0x9b5c0f21
	for _, level := range cpu.Levels() {
		restore := cpu.Use(level)
		digest, random := crc32.NewIEEE(), seeded(1)
		for family := range profiles.Paper + 1 {
			bits, llrs := make([]uint8, 9000), make([]LLR, 9000)
			for i := range bits {
				llrs[i] = LLR(random.IntN(30 << family))
				bits[i] = uint8(1 - min(random.IntN(2<<(llrs[i]/6)), 1))
			}
			var c Coder
			code, syndrome, err := c.Shortest(family, bits, llrs)
			if err != nil {
				t.Fatal(err)
			}
			if err := errors.Join(c.Decode(code, llrs, syndrome, bits, Options{}), c.Soft(llrs)); err != nil {
				t.Fatal(err)
			}
			for _, llr := range llrs {
				syndrome = append(syndrome, byte(llr))
			}
			digest.Write(syndrome)
		}
		restore()
		if got := digest.Sum32(); got != want {
			t.Errorf("%v: digest %#x, want %#x", level, got, want)
		}
	}
}

func TestFailureLeavesUsefulSoftOutput(t *testing.T) {
	s := planeLike(seeded(2), 20000, 0.2)
	code := Code{N: len(s.bits), M: s.ideal()}
	var c Coder
	out, soft := make([]uint8, code.N), make([]LLR, code.N)
	if err := c.Decode(code, s.llrs, mustSyndrome(t, code, s.bits), out, Options{MaxIterations: 20}); !errors.Is(err, ErrNotDecoded) {
		t.Fatalf("decoding from the ideal length: %v", err)
	}
	if err := c.Soft(soft); err != nil {
		t.Fatal(err)
	}
	if after := (source{s.bits, soft}).ideal(); after >= code.M {
		t.Errorf("the ideal length went from %d to %d", code.M, after)
	}
	for i, llr := range soft {
		if out[i] != signBit(int16(llr)) {
			t.Fatalf("bit %d is %d, with LLR %d", i, out[i], llr)
		}
	}
}

func TestAccept(t *testing.T) {
	s := planeLike(seeded(3), 5000, 0.1)
	out := make([]uint8, len(s.bits))
	for _, m := range []int{1000, 5000} {
		code := Code{N: len(s.bits), M: m}
		for verdict, want := range map[bool]error{true: nil, false: ErrNotDecoded} {
			accept := func(bits []uint8) bool { return verdict && bytes.Equal(bits, s.bits) }
			if err := new(Coder).Decode(code, s.llrs, mustSyndrome(t, code, s.bits), out, Options{Accept: accept}); !errors.Is(err, want) {
				t.Errorf("m %d, accepted %v: got %v", m, verdict, err)
			}
		}
	}
}

func TestIdealBits(t *testing.T) {
	const n = 100000
	for llr := math.MinInt8; llr <= math.MaxInt8; llr += 5 {
		for bit := range uint8(2) {
			s := source{bytes.Repeat([]uint8{bit}, n), slices.Repeat([]LLR{LLR(llr)}, n)}
			want := n * math.Log2(1+math.Exp(float64(llr)/LLRScale*(2*float64(bit)-1)))
			if got := float64(s.ideal()); got < want-0.5 || got > want+1.5 {
				t.Errorf("bit %d, LLR %d: %v bits, want %.2f", bit, llr, got, want)
			}
		}
	}
}

func TestBadArguments(t *testing.T) {
	var c Coder
	bits, llrs, code := make([]uint8, 10), make([]LLR, 10), Code{N: 10, M: 4}
	syndrome := func(code Code, bits []uint8) error { _, err := c.Syndrome(nil, code, bits); return err }
	searched := func(_ Code, _ []byte, err error) error { return err }
	for i, bad := range []struct {
		err  error
		want string
	}{
		{c.Soft(llrs), "must follow Decode"},
		{syndrome(Code{}, nil), "n >= 1"},
		{syndrome(Code{N: 10, M: 11}, bits), "11 syndrome bits"},
		{syndrome(Code{N: 10, M: -1}, bits), "-1 syndrome bits"},
		{syndrome(Code{N: 10, Family: 9}, bits), "unknown family 9"},
		{syndrome(code, bits[:9]), "9 bits, need 10"},
		{syndrome(Code{N: 1}, []uint8{2}), "neither 0 nor 1"},
		{c.Decode(code, llrs[:9], []byte{0}, bits, Options{}), "9 LLRs"},
		{c.Decode(code, llrs, nil, bits, Options{}), "0 syndrome bytes, need 1"},
		{c.Decode(code, llrs, []byte{0}, nil, Options{}), "0 output bits"},
		{c.Decode(code, llrs, []byte{0}, bits, Options{MaxIterations: -1}), "-1 iterations"},
		{searched(c.Shortest(profiles.Video, bits, llrs[:9])), "9 LLRs"},
		{searched(c.Shortest(9, bits, llrs)), "unknown family"},
		{searched(c.Quick(profiles.Video, nil, nil)), "n >= 1"},
		{searched((&Coder{TrialIterations: 101}).Quick(profiles.Video, bits, llrs)), "101 trial iterations"},
	} {
		if bad.err == nil || !strings.Contains(bad.err.Error(), bad.want) {
			t.Errorf("case %d: got %v, want %q", i, bad.err, bad.want)
		}
	}
}

// Whatever Decode is given, success means that its bits have the syndrome.
func FuzzDecode(f *testing.F) {
	f.Add(bytes.Repeat([]byte{40, 200, 3, 128}, 100), bytes.Repeat([]byte{7}, 20), uint8(0), uint8(0))
	f.Add([]byte{1, 2, 3, 4, 5, 6, 7, 8, 9}, []byte{255}, uint8(2), uint8(9))
	f.Fuzz(func(t *testing.T, raw, syndrome []byte, family, seed uint8) {
		llrs, out := make([]LLR, len(raw)), make([]uint8, len(raw))
		for i, b := range raw {
			llrs[i] = LLR(b)
		}
		code := Code{N: len(raw), M: 8 * len(syndrome), Family: profiles.Family(family), Seed: seed}
		if new(Coder).Decode(code, llrs, syndrome, out, Options{}) == nil && !bytes.Equal(mustSyndrome(t, code, out), syndrome) {
			t.Error("decoded to bits with another syndrome")
		}
	})
}
