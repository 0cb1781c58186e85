package rbsp

import (
	"bytes"
	"testing"
)

func TestAUnitIsTheStandardsBytes(t *testing.T) {
	var w Writer
	w.Bits(24, 1)
	w.UE(3)
	if got, want := w.NAL(0x65), []byte{0x65, 0, 0, 3, 1, 0b00100_1_00}; !bytes.Equal(got, want) {
		t.Errorf("the unit is %x, and not %x", got, want)
	}
}

func FuzzFieldsComeBack(f *testing.F) {
	f.Add([]byte{0, 0, 3, 0, 0, 0, 255}, uint16(0))
	f.Add([]byte{7}, uint16(65535))
	f.Fuzz(func(t *testing.T, fields []byte, code uint16) {
		NewReader(append([]byte{1}, fields...)).SkipUE(len(fields)) // Any bytes can be read.
		var w Writer
		for _, b := range fields {
			w.Bits(8, int(b))
		}
		w.UE(int(code))
		r := NewReader(w.NAL(1))
		for i, b := range fields {
			if got := r.Bits(8); got != int(b) {
				t.Fatalf("field %d is %d, and not %d", i, got, b)
			}
		}
		if got := r.UE(); got != int(code) {
			t.Errorf("the code is %d, and not %d", got, code)
		}
	})
}
