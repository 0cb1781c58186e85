package bp

// The check rule is sum-product, with φ(x) = -ln tanh(x/2):
//
//	|rⱼ| = φ(Σ φ(|qᵢ|)), over the check's other edges i ≠ j.
//
// The two least reliable inputs, m₁ and m₂, are kept apart, and the rest summed
// in the φ domain, where thousands of reliable inputs add up without loss. With
// x = φ(that sum) and a ⊞ b = φ(φ(a) + φ(b)), the edge of m₁ gets x ⊞ m₂, that
// of m₂ gets x ⊞ m₁, and all others x ⊞ m₂ ⊞ m₁. Only the last is not exact: it
// counts the edge's own small term. This is approximate-min* (Jones, Vallés,
// Smith and Villasenor, 2003) with three outputs in place of two.
//
// Every function is made of 16-entry tables, the size of a byte shuffle.

type table = [16]uint8

// phiUnit is the integer that stands for φ = 1.
const phiUnit = 1 << 13

// inverseShifts are the scales at which a sum of φ is looked up.
var inverseShifts = [...]uint{11, 9, 7, 5, 2}

// tables is read by the assembly, in the order of its fields.
var tables = struct {
	phiHigh, phiLow table // the two bytes of φ
	correction      table // ln(1 + e⁻ˣ) in quarter units, at every other x
	inverse         [len(inverseShifts)]table
}{
	phiHigh:    table{127, 75, 49, 35, 26, 20, 15, 11, 9, 7, 5, 4, 3, 2, 1, 1},
	phiLow:     table{128, 213, 255, 172, 105, 63, 38, 23, 14, 9, 5, 3, 2, 1, 1, 0},
	correction: table{22, 19, 16, 13, 11, 9, 7, 5, 4, 3, 3, 2, 2, 1, 1, 1},
	inverse: [len(inverseShifts)]table{
		{6, 6, 6, 6, 5, 4, 3, 2, 2, 1, 1, 1, 1, 1, 0, 0},
		{17, 17, 17, 17, 16, 14, 13, 12, 11, 10, 9, 9, 8, 7, 7, 0},
		{28, 28, 28, 28, 27, 25, 24, 23, 22, 21, 20, 19, 19, 18, 17, 0},
		{45, 45, 43, 40, 38, 36, 35, 34, 33, 32, 31, 30, 30, 29, 29, 0},
		{127, 63, 59, 57, 55, 53, 52, 50, 49, 49, 48, 47, 46, 46, 45, 0},
	},
}

func halve(x uint8) uint8 { return uint8((uint(x) + 1) >> 1) }

// phi returns φ(x)·phiUnit. The high byte is looked up in steps of 1/4 nat up
// to 4 nats, and the low byte in steps of 1/2 nat from there to 10.4 nats.
func phi(x uint8) uint16 {
	h := halve(x)
	v := uint16(tables.phiLow[min(halve(max(h, 13)-13), 15)])
	if h < 16 {
		v |= uint16(tables.phiHigh[h]) << 8
	}
	return v
}

// phiInverse returns φ(sum/phiUnit). Each table gives 0 where the sum is too
// large for it and too little where it is too small, so the largest is right.
func phiInverse(sum uint16) (x uint8) {
	for k, shift := range inverseShifts {
		x = max(x, tables.inverse[k][min(sum>>shift, 15)])
	}
	return x
}

// boxPlus returns a ⊞ b = min(a, b) - ln(1 + e^-|a-b|) + ln(1 + e^-(a+b)).
func boxPlus(a, b uint8) uint8 {
	lo, hi := min(a, b), max(a, b)
	c := tables.correction[min(halve(hi-lo), 15)] - tables.correction[min(halve(hi+lo), 15)]
	return lo - min((c+2)>>2, lo)
}
