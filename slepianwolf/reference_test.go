package slepianwolf

import (
	"math"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/internal/coding/bp"
)

// A reference is the textbook decoder: layered sum-product by the tanh rule, in
// floating point, one edge at a time. It shares only the graph with the real one.
type reference struct {
	checks     [][]int32 // the source bits of each
	edges      int
	posteriors []float64
	messages   []float64
}

func newReference(code Code) (*reference, error) {
	profile, err := code.Family.Nearest(code.N, code.M)
	if err != nil {
		return nil, err
	}
	g, err := new(codes.Builder).Build(code.N, code.M, profile, uint64(code.Seed))
	if err != nil {
		return nil, err
	}
	var order bp.Order
	order.Reset(g, code.Seed)
	var sources []int32
	for j, offsets := range order.Walk() {
		for _, offset := range offsets {
			sources = append(sources, int32(j)+offset)
		}
	}
	r := &reference{checks: make([][]int32, code.M), posteriors: make([]float64, code.N)}
	for i := range r.checks {
		for _, e := range g.Rows[i/g.Z] {
			if bit := sources[int(e.Column)*g.Z+(i+int(e.Shift))%g.Z]; int(bit) < code.N {
				r.checks[i] = append(r.checks[i], bit)
				r.edges++
			}
		}
	}
	r.messages = make([]float64, r.edges)
	return r, nil
}

// syndrome is H·bits, the slow way.
func (r *reference) syndrome(bits []uint8) []byte {
	syndrome := make([]byte, (len(r.checks)+7)/8)
	for i, check := range r.checks {
		for _, bit := range check {
			syndrome[i/8] ^= bits[bit] << (7 - i%8)
		}
	}
	return syndrome
}

func (r *reference) start(llrs []LLR) {
	for i, llr := range llrs {
		r.posteriors[i] = float64(llr) / LLRScale
	}
	clear(r.messages)
}

// decodes reports whether the source's bits come out within the iterations.
func (r *reference) decodes(s source, iterations int) (ok bool) {
	syndrome := r.syndrome(s.bits)
	r.start(s.llrs)
	for ; iterations > 0 && !ok; iterations-- {
		r.iterate(syndrome)
		ok = true
		for i, p := range r.posteriors {
			ok = ok && (p < 0) == (s.bits[i] == 1)
		}
	}
	return ok
}

func (r *reference) iterate(syndrome []byte) {
	const surest = 1 - 1e-12
	var tanhs, before []float64
	messages := r.messages
	for i, check := range r.checks {
		tanhs, before = tanhs[:0], before[:0]
		product := surest * (1 - 2*float64(bitAt(syndrome, i)))
		for e, bit := range check {
			t := 1 - 2/(1+math.Exp(r.posteriors[bit]-messages[e]))
			tanhs, before = append(tanhs, t), append(before, product)
			product *= t
		}
		after := 1.0
		for e := len(check) - 1; e >= 0; e-- {
			t := before[e] * after
			message := math.Log((1 + t) / (1 - t))
			r.posteriors[check[e]] += message - messages[e]
			messages[e] = message
			after *= tanhs[e]
		}
		messages = messages[len(check):]
	}
}
