package solve

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// system returns random equations that source satisfies.
func system(r *rand.Rand, source [][]byte, count int, binary bool) []Equation {
	equations := make([]Equation, count)
	for i := range equations {
		e := Equation{Sum: make([]byte, len(source[0]))}
		for j, u := range r.Perm(len(source))[:r.IntN(min(len(source), 5)+1)] {
			if e.Terms = append(e.Terms, int32(u)); !binary {
				e.Factors = append(e.Factors, byte(1+r.IntN(255)))
			}
			AddScaled(e.Sum, source[u], e.factor(j))
		}
		equations[i] = e
	}
	return equations
}

// rank is plain Gaussian elimination.
func rank(unknowns int, equations []Equation) int {
	var rows [][]byte
	for _, e := range equations {
		row := make([]byte, unknowns)
		for i, u := range e.Terms {
			row[u] = e.factor(i)
		}
		rows = append(rows, row)
	}
	n := 0
	for u := range unknowns {
		for i := n; i < len(rows); i++ {
			if rows[i][u] != 0 {
				rows[n], rows[i] = rows[i], rows[n]
				divide(rows[n], rows[n][u])
				for _, other := range rows[n+1:] {
					AddScaled(other, rows[n], other[u])
				}
				n++
				break
			}
		}
	}
	return n
}

func TestExactlyWhatIsDeterminedIsFound(t *testing.T) {
	beyondPeeling := 0
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 0))
		k := 2 + r.IntN(24)
		source := make([][]byte, k)
		for i := range source {
			source[i] = bytes.Repeat([]byte{byte(r.Uint32()), byte(i)}, 35)
		}
		equations := system(r, source, r.IntN(2*k), seed%2 == 0)
		full, peeled, dry := Inactivation.Solve(k, 70, equations), Peeling.Solve(k, 70, equations), Inactivation.Solve(k, 0, equations)
		have := rank(k, equations)
		determined := func(terms ...int) bool { return rank(k, append(equations, sumOf(terms...))) == have }
		for u, want := range source {
			if known := determined(u); known != bytes.Equal(full.Sum(sumOf(u)), want) || known != full.Determines(sumOf(u)) || known != dry.Determines(sumOf(u)) {
				t.Fatalf("seed %d: unknown %d is %x; determined: %v", seed, u, full.Sum(sumOf(u)), known)
			}
			if peeled.Determines(sumOf(u)) && !bytes.Equal(peeled.Sum(sumOf(u)), want) {
				t.Fatalf("seed %d: peeling has unknown %d wrong", seed, u)
			}
			if full.Determines(sumOf(u)) && !peeled.Determines(sumOf(u)) {
				beyondPeeling++
			}
		}
		pair := bytes.Clone(source[0])
		AddScaled(pair, source[1], 1)
		if got := full.Sum(sumOf(0, 1)); (got != nil) != determined(0, 1) || got != nil && !bytes.Equal(got, pair) {
			t.Fatalf("seed %d: the sum of a pair is %x", seed, got)
		}
		if got := peeled.Sum(sumOf(0, 1)); got != nil && !bytes.Equal(got, pair) || full.Complete() != (have == k) {
			t.Fatalf("seed %d: a peeled pair is %x; rank %d of %d", seed, got, have, k)
		}
	}
	if beyondPeeling < 100 {
		t.Errorf("only %d unknowns needed elimination", beyondPeeling)
	}
}

// The values outgrow the cache, and dense equations leave more inactive unknowns than one batch has equations.
func TestDenseEquationsOfWideSymbolsAreSolved(t *testing.T) {
	const k, width = 4 * maxBatch, cacheBytes / maxBatch
	r := rand.New(rand.NewPCG(1, 0))
	source := make([][]byte, k)
	for i := range source {
		source[i] = bytes.Repeat([]byte{byte(r.Uint32()), byte(i)}, width/2)
	}
	equations := system(r, source, k/4, false)
	for i := range k {
		e := Equation{Sum: make([]byte, width)}
		for u := range source {
			e.Terms, e.Factors = append(e.Terms, int32(u)), append(e.Factors, byte(1+r.IntN(255)))
			AddScaled(e.Sum, source[u], e.Factors[u])
		}
		if equations = append(equations, e); i%5 == 0 { // a repeat adds nothing, so its batch skips it
			equations = append(equations, e)
		}
	}
	s := Inactivation.Solve(k, width, equations)
	for u, want := range source {
		if !bytes.Equal(s.Sum(sumOf(u)), want) {
			t.Fatalf("unknown %d is wrong", u)
		}
	}
}

func TestPeelingFollowsAChainAndStopsAtACycle(t *testing.T) {
	var equations []Equation
	for _, terms := range [][]int32{{1, 2}, {0, 1}, {0}, {3, 4}, {4, 5}, {3, 4, 5}} {
		equations = append(equations, Equation{Terms: terms})
	}
	s := Peeling.Solve(6, 0, equations)
	for u := range 6 {
		if s.Determines(sumOf(u)) != (u < 3) {
			t.Errorf("unknown %d: known is %v", u, s.Determines(sumOf(u)))
		}
	}
	if !Inactivation.Solve(6, 0, equations).Complete() {
		t.Error("inactivation stops at the cycle too")
	}
}

func TestReleasedMemoryChangesNoSolution(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 2))
		source := make([][]byte, 20)
		for i := range source {
			source[i] = bytes.Repeat([]byte{byte(r.Uint32())}, longSlice+7)
		}
		s := Inactivation.Solve(len(source), len(source[0]), system(r, source, 30, seed%2 == 0))
		found := make([][]byte, len(source))
		for u := range found {
			found[u] = s.Sum(sumOf(u))
		}
		copy(s.values.bytes, bytes.Repeat([]byte{0xa5}, len(s.values.bytes)))
		s.Release()
		for u, got := range found {
			if got != nil && !bytes.Equal(got, source[u]) {
				t.Fatalf("seed %d: unknown %d is %x", seed, u, got)
			}
		}
	}
}

func sumOf(unknowns ...int) (e Equation) {
	for _, u := range unknowns {
		e.Terms = append(e.Terms, int32(u))
	}
	return e
}

func TestGapsCanBeFilled(t *testing.T) {
	for seed := range uint64(200) {
		r, m := rand.New(rand.NewPCG(seed, 1)), Method(seed%2)
		k := 1 + r.IntN(30)
		equations := system(r, slices.Repeat([][]byte{{}}, k), k+r.IntN(3), true)
		wanted, idle := m.Gaps(k, equations)
		if len(idle)-len(wanted) != len(equations)-k || m.Solve(k, 0, equations).Complete() != (len(wanted) == 0) {
			t.Fatalf("seed %d: %d wanted, and %d idle", seed, len(wanted), len(idle))
		}
		for i, u := range wanted {
			equations[idle[i]] = sumOf(int(u))
		}
		if !m.Solve(k, 0, equations).Complete() {
			t.Fatalf("seed %d: a gap is left", seed)
		}
	}
}
