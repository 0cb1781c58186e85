package fixed

import (
	"math"
	"testing"
)

func TestAgainstFloatingPoint(t *testing.T) {
	for x := int64(-3 * One); x < 61*One; x += 997 {
		want := math.Exp2(float64(x) / One)
		got := Exp2(x)
		if math.Abs(float64(got)-want) > 1+want*1e-7 {
			t.Fatalf("Exp2(%d) = %d, want %g", x, got, want)
		}
		if got > 0 && math.Abs(float64(Log2(got))/One-math.Log2(float64(got))) > 0.002 {
			t.Fatalf("Log2(%d) = %d", got, Log2(got))
		}
	}
}
