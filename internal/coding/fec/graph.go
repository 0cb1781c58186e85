package fec

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// A Graph gives every source symbol and every sent symbol as a sum of unknowns.
// The source and the checks, which sum to zero, together determine the unknowns.
type Graph struct {
	unknowns             int
	checks, source, sent []solve.Equation
	method               solve.Method
}

// Graph draws one block of the code, as its paper has it. The layers have some
// source, and at most 8192 symbols of it; with rs, 256 symbols in all.
func (c *Code) Graph(seed uint64, layers ...Layer) *Graph {
	g, random := &Graph{method: c.method}, rng.Source(seed)
	if !c.separate {
		c.build(g, &c.settings, layers, &random)
		return g
	}
	for _, l := range layers {
		var own Graph
		c.build(&own, &c.settings, []Layer{l}, &random)
		for _, list := range []struct{ to, from *[]solve.Equation }{{&g.checks, &own.checks}, {&g.source, &own.source}, {&g.sent, &own.sent}} {
			for _, e := range *list.from {
				*list.to = append(*list.to, shifted(e, g.unknowns))
			}
		}
		g.unknowns += own.unknowns
	}
	return g
}

func shifted(e solve.Equation, by int) solve.Equation {
	if by == 0 {
		return e
	}
	e.Terms = slices.Clone(e.Terms)
	for i := range e.Terms {
		e.Terms[i] += int32(by)
	}
	return e
}

// fresh adds n unknowns, and returns each as an equation.
func (g *Graph) fresh(n int) []solve.Equation {
	equations, terms := make([]solve.Equation, n), series(g.unknowns, n)
	for i := range equations {
		equations[i].Terms = terms[i : i+1 : i+1]
	}
	g.unknowns += n
	return equations
}

// plain adds source symbols that are unknowns themselves, and are sent as they are.
func (g *Graph) plain(k int) {
	symbols := g.fresh(k)
	g.source, g.sent = append(g.source, symbols...), append(g.sent, symbols...)
}

func series(first, n int) []int32 {
	values := make([]int32, n)
	for i := range values {
		values[i] = int32(first + i)
	}
	return values
}

// mend makes the sent symbols of a graph with no checks determine its source. Each
// source symbol that it lacks takes the place of a sent one that adds nothing.
func (g *Graph) mend() {
	wanted, idle := g.method.Gaps(g.unknowns, g.sent)
	for i, u := range wanted {
		g.sent[idle[len(idle)-1-i]] = g.source[u]
	}
}

// solve finds the unknowns from the symbols that there are of a list.
func (g *Graph) solve(from []solve.Equation, symbols [][]byte, width int) *solve.Solution {
	equations := append(make([]solve.Equation, 0, len(g.checks)+len(from)), g.checks...)
	for i, e := range from {
		e.Sum = symbols[i]
		if e.Sum != nil {
			equations = append(equations, e)
		}
	}
	return g.method.Solve(g.unknowns, width, equations)
}

func (g *Graph) encode(source [][]byte, width int) [][]byte {
	solution, sent := g.solve(g.source, source, width), make([][]byte, len(g.sent))
	defer solution.Release()
	for i, e := range g.sent {
		sent[i] = solution.Sum(e)
	}
	return sent
}

// decode fills in the source symbols that are nil, where the received ones determine them.
func (g *Graph) decode(source, received [][]byte, width int) {
	solution := g.solve(g.sent, received, width)
	defer solution.Release()
	for i, e := range g.source {
		if source[i] == nil {
			source[i] = solution.Sum(e)
		}
	}
}

// Known returns which source symbols the sent symbols at some places determine.
// It works on the equations alone, and so is much quicker than decoding.
func (g *Graph) Known(arrived []int32) []bool {
	equations := append(make([]solve.Equation, 0, len(g.checks)+len(arrived)), g.checks...)
	for _, i := range arrived {
		equations = append(equations, g.sent[i])
	}
	solution, known := g.method.Solve(g.unknowns, 0, equations), make([]bool, len(g.source))
	for i, e := range g.source {
		known[i] = solution.Determines(e)
	}
	return known
}

// Whole returns how many layers, from the first, have all their source known.
func Whole(known []bool, layers []Layer) int {
	for i, l := range layers {
		if slices.Contains(known[:l.Source], false) {
			return i
		}
		known = known[l.Source:]
	}
	return len(layers)
}
