package nsq_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/nsq"
)

func TestPlanesNarrowToTheValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for range 20000 {
		step, planes := 1+rng.IntN(1<<rng.IntN(11)), 3+rng.IntN(nsq.MaxPlanes-2)
		q, err := nsq.New(step, step/2+1+rng.IntN(step), planes)
		if err != nil {
			t.Fatal(err)
		}
		x := int16(rng.Uint32())
		reach := step<<planes/4 - step
		guess := int16(max(math.MinInt16, min(math.MaxInt16, int(x)+rng.IntN(2*reach+1)-reach)))
		coset := nsq.Unknown
		for plane := planes - 1; plane >= 0; plane-- {
			bit := q.Bit(x, plane)
			if cell := q.Cell(coset, guess); coset != nsq.Unknown && (int32(x) >= cell.Split) != (bit == 1) {
				t.Fatalf("step %d: %d has bit %d in plane %d, but its cell is %+v", step, x, bit, plane, cell)
			}
			if coset = coset.Refine(bit); coset != q.Coset(x, plane) {
				t.Fatalf("step %d: the bits of %d down to plane %d are not its coset", step, x, plane)
			}
			if cell := q.Cell(coset, guess); int32(x) < cell.Low || int32(x) >= cell.High {
				t.Fatalf("step %d, %d planes: %d, guessed as %d, is outside %+v", step, planes, x, guess, cell)
			}
		}
	}
}

func TestNoEdgeIsNearZero(t *testing.T) {
	q, _ := nsq.New(30, 20, 10)
	for plane := range 8 {
		cell := q.Cell(q.Coset(0, plane), 0)
		if nearest := min(-cell.Low, cell.High); 4*nearest < cell.High-cell.Low {
			t.Errorf("plane %d: zero lies at the edge of %+v", plane, cell)
		}
	}
}

func TestNewRefusesBadParameters(t *testing.T) {
	for _, p := range [][3]int{{0, 1, 1}, {1, 0, 1}, {1, 1, -1}, {1, 1, nsq.MaxPlanes + 1}, {nsq.MaxStep + 1, 1, 1}} {
		if _, err := nsq.New(p[0], p[1], p[2]); err == nil {
			t.Errorf("New%v succeeded", p)
		}
	}
}

func Example() {
	q, _ := nsq.New(10, 5, 4)
	coset := q.Coset(1234, 0) // four bits
	cell := q.Cell(coset, 1200)
	fmt.Println(cell.Low, cell.High)
	// Output: 1225 1235
}
