package bp

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/codes"
)

func exactPhi(x float64) float64 { return -math.Log(math.Tanh(x / 2)) }

func TestBoxPlus(t *testing.T) {
	for a := range uint8(MaxMessage + 1) {
		for b := range uint8(MaxMessage + 1) {
			want := Scale * exactPhi(exactPhi(float64(a)/Scale)+exactPhi(float64(b)/Scale))
			if got := float64(boxPlus(a, b)); math.Abs(got-want) > 1 || a == 0 && got != 0 {
				t.Fatalf("%d ⊞ %d = %v, want %.2f", a, b, got, want)
			}
		}
	}
}

func TestPhiAndItsInverse(t *testing.T) {
	for x := uint8(2); x <= 8*Scale; x++ {
		if got := Scale * exactPhi(float64(phi(x))/phiUnit); math.Abs(got-float64(x)) > 2.5 {
			t.Errorf("phi(%d) is φ of %.1f", x, got)
		}
	}
	for sum := 8; sum <= math.MaxUint16; sum++ {
		if got, want := phiInverse(uint16(sum)), Scale*exactPhi(float64(sum)/phiUnit); math.Abs(float64(got)-want) > 2.5 {
			t.Fatalf("phiInverse(%d) = %d, want %.1f", sum, got, want)
		}
	}
}

// star returns a decoder in which check i meets variable i of every column.
func star(degree int) *Decoder {
	g := codes.Graph{Z: 64, Columns: degree, Rows: make([][]codes.Edge, 1)}
	for j := range degree {
		g.Rows[0] = append(g.Rows[0], codes.Edge{Column: int32(j)})
	}
	var d Decoder
	d.Reset(&g)
	return &d
}

// Min-sum would be out by several nats at the highest degree.
func TestMessagesAreNearSumProduct(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, degree := range []int{3, 20, 2000} {
		d := star(degree)
		sums := make([]float64, 64)
		for i := range sums {
			d.Checks()[i], d.Column(0)[i] = Certain, 0
			for j := 1; j < degree; j++ {
				weakest := int(Scale * math.Log(float64(degree)) * 0.9)
				llr := weakest + random.IntN(MaxMessage-weakest)
				d.Column(j)[i] = int16(llr)
				sums[i] += exactPhi(float64(llr) / Scale)
			}
		}
		d.Start()
		d.Iterate()
		for i, got := range d.Column(0) {
			// Past 7 nats the sum is only a few units, and the rule tends to min-sum.
			if want := Scale * exactPhi(sums[i]); math.Abs(min(float64(got), 7*Scale)-min(want, 7*Scale)) > 2.5 {
				t.Errorf("degree %d: message %d, want %.1f", degree, got, want)
			}
		}
	}
}

func TestErasedChecksAreSilent(t *testing.T) {
	d := star(2)
	for i := range d.Checks() {
		d.Column(0)[i], d.Column(1)[i] = -10, 50
		d.Checks()[i] = int16(i%2) * Certain
	}
	d.Start()
	if d.Satisfied() {
		t.Error("satisfied before the known checks were met")
	}
	d.Iterate()
	for i, got := range d.Column(0) {
		if want := int16(-10 + i%2*50); got != want {
			t.Errorf("variable %d has LLR %d, want %d", i, got, want)
		}
	}
	if !d.Satisfied() {
		t.Error("the erased checks count as unmet")
	}
}
