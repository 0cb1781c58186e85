package slepianwolf

import (
	"errors"
	"slices"
	"testing"

	"github.com/wz-codec/wz/codes/profiles"
)

func TestDecodeCheckedRefusesWhatDecodeGetsWrong(t *testing.T) {
	for _, code := range []Code{{N: 64, M: 12, Family: profiles.BSC}, {N: 40, M: 0, Family: profiles.BSC}} {
		var coder Coder
		fooled, right := 0, 0
		for seed := range uint64(200) {
			s, out := bsc(seeded(seed), code.N, 0.04), make([]uint8, code.N)
			syndrome := mustSyndrome(t, code, s.bits)
			matched := coder.Decode(code, s.llrs, syndrome, out, Options{}) == nil
			var want error
			switch {
			case !matched:
				want = ErrNotDecoded
			case slices.Equal(out, s.bits):
				right++
			default:
				fooled, want = fooled+1, ErrNotDecoded
			}
			err := coder.DecodeChecked(code, s.llrs, syndrome, Checksum(s.bits), out, Options{})
			if !errors.Is(err, want) {
				t.Errorf("%+v, seed %d: got %v, want %v", code, seed, err, want)
			}
			veto := Options{Accept: func([]uint8) bool { return false }}
			if coder.DecodeChecked(code, s.llrs, syndrome, Checksum(s.bits), out, veto) == nil {
				t.Errorf("%+v, seed %d: Accept was overruled", code, seed)
			}
		}
		t.Logf("%+v: Decode returned nil with %d right words and %d wrong ones", code, right, fooled)
		if fooled == 0 || right == 0 {
			t.Error("the test needs both right and wrong words")
		}
	}
}

// Checksums are stored and sent, so their definition cannot change.
func TestChecksumIsCRC32C(t *testing.T) {
	const ofZeros = 0x8a9136aa // RFC 3720, B.4
	if got := Checksum(make([]uint8, 32)); got != ofZeros {
		t.Errorf("got %#x, want %#x", got, ofZeros)
	}
}
