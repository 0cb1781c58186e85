package fixed

import "testing"

func TestRoot(t *testing.T) {
	for i := range int64(5000) {
		for _, x := range []int64{i, i << 45, i * i << 32} {
			if r := int64(Root(x)); r*r > x || (r+1)*(r+1) <= x {
				t.Fatalf("Root(%d) = %d", x, r)
			}
		}
	}
}
