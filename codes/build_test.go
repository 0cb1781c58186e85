package codes

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/fixed"
)

var irregular = profiles.Profile{Lead: 2000, Lambda: []profiles.Term{
	{Degree: 2, Share: 2000, Lead: 500}, {Degree: 3, Share: 3000, Lead: 1000}, {Degree: 10, Share: 5000, Lead: 3000},
}}

func build(t *testing.T, n, m int) *Graph {
	t.Helper()
	g, err := new(Builder).Build(n, m, irregular, 1)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func socketsByColumn(g *Graph) [][]socket {
	columns := make([][]socket, g.Columns)
	for r, row := range g.Rows {
		for _, e := range row {
			columns[e.Column] = append(columns[e.Column], socket{int32(r), e.Shift})
		}
	}
	return columns
}

func TestDegreesFollowProfile(t *testing.T) {
	g := build(t, 64000, 6400)
	all, lead, total := map[int]float64{}, map[int]float64{}, 0.0
	for _, column := range socketsByColumn(g) {
		for _, s := range column {
			all[len(column)]++
			total++
			if s.row < 20 {
				lead[len(column)]++
			}
		}
	}
	for _, term := range irregular.Lambda {
		share, toLead := all[term.Degree]/total*profiles.One, lead[term.Degree]/all[term.Degree]*profiles.One
		if math.Abs(share-float64(term.Share)) > 30 || math.Abs(toLead-float64(term.Lead)) > 30 {
			t.Errorf("%+v came out with share %.0f and lead %.0f", term, share, toLead)
		}
	}
	for _, rows := range [][][]Edge{g.Rows[:20], g.Rows[20:]} {
		weights := map[int]bool{}
		for _, row := range rows {
			weights[len(row)] = true
		}
		if w := slices.Sorted(maps.Keys(weights)); w[len(w)-1]-w[0] > 1 {
			t.Errorf("rows of one kind have weights %v", w)
		}
	}
}

// The larger graph hashes its paths.
func TestNoFourCycles(t *testing.T) {
	for _, size := range [][2]int{{30000, 5000}, {1000000, 400000}} {
		g, seen := build(t, size[0], size[1]), map[[3]int32]bool{}
		for _, column := range socketsByColumn(g) {
			for i, a := range column {
				for _, b := range column[:i] {
					path := [3]int32{a.row, b.row, (a.shift - b.shift + int32(g.Z)) % int32(g.Z)}
					if seen[path] {
						t.Fatalf("size %v: a 4-cycle through rows %d and %d", size, a.row, b.row)
					}
					seen[path] = true
				}
			}
		}
	}
}

// shortestLoop returns the fewest degree-2 variables that form a cycle, if 12 or
// fewer do. By symmetry it is enough to start from the first check of each row.
func shortestLoop(g *Graph) int {
	type check struct{ row, index int32 }
	z, shortest := int32(g.Z), 13
	columns := slices.DeleteFunc(socketsByColumn(g), func(c []socket) bool { return len(c) != 2 })
	var walk func(start, at check, last, length int)
	walk = func(start, at check, last, length int) {
		if length > 0 && at == start {
			shortest = min(shortest, length)
		}
		for j, column := range columns {
			for i, s := range column {
				if to := column[1-i]; s.row == at.row && j != last && length+1 < shortest {
					walk(start, check{to.row, (at.index + s.shift - to.shift + z) % z}, j, length+1)
				}
			}
		}
	}
	for row := range int32(len(g.Rows)) {
		walk(check{row: row}, check{row: row}, -1, 0)
	}
	return shortest
}

func TestNoLightCodewordsOfDegreeTwo(t *testing.T) {
	for rows := 40; rows < 50; rows++ {
		if weight := shortestLoop(build(t, rows*160, rows*64)); weight < 8 {
			t.Errorf("%d rows: a codeword of weight %d", rows, weight)
		}
	}
}

func TestAnyProfileAndSize(t *testing.T) {
	var reused Builder
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		p := profiles.Profile{Lead: random.IntN(profiles.One) * random.IntN(2)}
		for degree := 1 + random.IntN(2); degree <= profiles.MaxDegree; degree += 1 + random.IntN(40) {
			p.Lambda = append(p.Lambda, profiles.Term{Degree: degree, Share: 1 + random.IntN(profiles.One), Lead: random.IntN(profiles.One + 1)})
		}
		n := 1 + random.IntN(1<<random.IntN(16))
		m := 1 + random.IntN(n)
		g, err := reused.Build(n, m, p, 7)
		if err != nil {
			t.Fatal(err)
		}
		if g.Z%64 != 0 || g.Columns != fixed.CeilDiv(n, g.Z) || len(g.Rows) != fixed.CeilDiv(m, g.Z) {
			t.Fatalf("%d rows and %d columns of %d", len(g.Rows), g.Columns, g.Z)
		}
		for j, column := range socketsByColumn(g) {
			if len(column) == 0 {
				t.Fatalf("column %d has no edge", j)
			}
			for i, s := range column {
				if s.shift < 0 || int(s.shift) >= g.Z || slices.Contains(column[:i], s) {
					t.Fatalf("column %d is %v", j, column)
				}
			}
		}
		if fresh, err := new(Builder).Build(n, m, p, 7); err != nil || fmt.Sprint(fresh) != fmt.Sprint(g) {
			t.Fatalf("a new builder gives another graph (error: %v)", err)
		}
	}
}

func TestBadArguments(t *testing.T) {
	for _, size := range [][2]int{{0, 0}, {10, 0}, {10, 11}, {MaxLength + 1, 5}} {
		if _, err := new(Builder).Build(size[0], size[1], irregular, 0); err == nil {
			t.Errorf("size %v was accepted", size)
		}
	}
	if _, err := new(Builder).Build(10, 5, profiles.Profile{}, 0); err == nil {
		t.Error("an empty profile was accepted")
	}
}

func BenchmarkBuild(b *testing.B) {
	for _, size := range [][2]int{{40000, 10000}, {300000, 2000}, {300000, 30000}} {
		b.Run(fmt.Sprintf("n=%d,m=%d", size[0], size[1]), func(b *testing.B) {
			p, err := profiles.Video.Nearest(size[0], size[1])
			var builder Builder
			for err == nil && b.Loop() {
				_, err = builder.Build(size[0], size[1], p, 1)
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
