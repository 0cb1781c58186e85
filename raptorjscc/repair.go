package raptorjscc

import (
	"math/bits"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// A repair symbol is the sum of a random half of the parity bits in a window. The
// erased parity bits then solve a banded system of equations, which has full rank
// almost as soon as a dense one would, and is far quicker to eliminate.

const (
	// The unknowns and the equations to the left of a point differ in number by
	// about the root of the unknowns. So a window reaches twice that many unknowns
	// to each side, and leastReach more. Earlier, wider windows even out the rest.
	leastReach = 4
	// maxRoot limits that root. It keeps the time linear for long codes, which make
	// up with spare symbols.
	maxRoot = 128
	// leastSpare is the equations beyond the unknowns that leave a dense system
	// short of full rank once in a thousand times.
	leastSpare = 10
)

// repairedLength returns how many symbols recover m parity bits despite the loss.
func repairedLength(m int, loss share) int {
	if m == 0 || loss == 0 {
		return m
	}
	// Symbols dealt to up to this many packets do not fill them evenly, so the share
	// erased strays a little from the share of packets lost.
	const packets = 1000
	spare := leastSpare + fixed.Root(int64(loss.of(min(m, packets)))) + max(loss.of(m)-maxRoot*maxRoot, 0)/64
	return loss.toSend(m + spare)
}

// window returns the words of parity bits that the t-th repair symbol covers, and
// the generator of their coefficients. The symbol is first needed when a share of
// about t/(M+t) is erased, which sets its width.
func window(code Code, t int) (first, end int, random rng.Source) {
	m, needed := int64(code.M), int64(t+1)
	unknowns := min(m*needed/(m+needed), maxRoot*maxRoot)
	reach := int64(leastReach+2*fixed.Root(unknowns)) * (m + needed) / needed
	random = code.random(repairStream, t)
	centre := int64(random.IntN(code.M))
	return int(max(centre-reach, 0) / 64), int((min(centre+reach, m) + 63) / 64), random
}

// A pivot is an equation in echelon form.
type pivot struct {
	at, words int // of its coefficients, from the word of its first unknown; 0 words if there is none
	sum       uint8
}

// A repairer makes repair symbols and solves them, reusing its memory.
type repairer struct {
	ones, erased []uint64    // the parity bits that are so
	extractors   []extractor // for each word of erased
	before       []int32     // for each parity bit, the erased ones before it
	pivots       []pivot     // for each unknown
	rank         int
	coefficients []uint64 // of all pivots
	row          []uint64 // the equation in hand; zero between equations
}

func (r *repairer) pack(parity []uint8) {
	words := (len(parity) + 63) / 64
	r.ones, r.erased = resize(r.ones, words), resize(r.erased, words)
	clear(r.ones)
	clear(r.erased)
	for i, p := range parity {
		r.ones[i/64] |= uint64(p&1) << (i % 64)
		r.erased[i/64] |= uint64(p/Erased) << (i % 64)
	}
}

// appendSymbols appends the repair symbols from first up to end.
func (r *repairer) appendSymbols(dst []uint8, code Code, parity []uint8, first, end int) []uint8 {
	r.pack(parity)
	for t := first; t < end; t++ {
		from, to, random := window(code, t)
		var sum uint64
		for _, ones := range r.ones[from:to] {
			sum ^= ones & random.Uint64()
		}
		dst = append(dst, sumOf(sum))
	}
	return dst
}

// repair fills in all the erased parity bits, or none, and reports which.
func (r *repairer) repair(code Code, parity, symbols []uint8) bool {
	r.before = resize(r.before, len(parity)+1)
	r.before[0] = 0
	for i, p := range parity {
		r.before[i+1] = r.before[i] + int32(p/Erased)
	}
	unknowns := int(r.before[len(parity)])
	enough, arrived := 0, 0
	for ; enough < len(symbols) && arrived < unknowns; enough++ {
		arrived += int(1 - symbols[enough]/Erased)
	}
	if unknowns == 0 || arrived < unknowns {
		return unknowns == 0
	}
	r.pack(parity)
	r.extractors = r.extractors[:0]
	for _, mask := range r.erased {
		r.extractors = append(r.extractors, newExtractor(mask))
	}
	r.pivots, r.row = resize(r.pivots, unknowns), resize(r.row, (unknowns+63)/64)
	clear(r.pivots)
	clear(r.row)
	r.rank, r.coefficients = 0, r.coefficients[:0]
	// Narrow equations go first, since a wide pivot widens all that meet it.
	for t := enough - 1; t >= 0; t-- {
		r.add(code, t, symbols[t])
	}
	for t := enough; t < len(symbols) && r.rank < unknowns; t++ {
		r.add(code, t, symbols[t])
	}
	if r.rank < unknowns {
		return false
	}
	r.substitute(parity)
	return true
}

// add takes in the t-th repair symbol, as an equation in the erased parity bits.
func (r *repairer) add(code Code, t int, symbol uint8) {
	if symbol == Erased {
		return
	}
	first, end, random := window(code, t)
	var known uint64
	row := r.row
	for w := first; w < end; w++ {
		chosen := random.Uint64()
		known ^= chosen & r.ones[w]
		packed := r.extractors[w].extract(chosen)
		if at := uint(r.before[64*w]); packed != 0 {
			row[at/64] |= packed << (at % 64)
			if over := packed >> (64 - at%64); over != 0 {
				row[at/64+1] |= over
			}
		}
	}
	r.reduce(int(r.before[64*first])/64, int(r.before[min(64*end, code.M)]+63)/64, symbol^sumOf(known))
}

// reduce cancels pivots from the equation in those words of r.row, until it is a
// new pivot or nothing.
func (r *repairer) reduce(first, end int, sum uint8) {
	for w := first; w < end; w++ {
		row := r.row[w:]
		for row[0] != 0 {
			p := &r.pivots[64*w+bits.TrailingZeros64(row[0])]
			if p.words == 0 {
				*p = pivot{len(r.coefficients), end - w, sum}
				r.coefficients = append(r.coefficients, row[:end-w]...)
				clear(row[:end-w])
				r.rank++
				return
			}
			xor(row, r.coefficients[p.at:][:p.words])
			end, sum = max(end, w+p.words), sum^p.sum
		}
	}
}

// substitute solves a system of full rank, from its last unknown to its first.
func (r *repairer) substitute(parity []uint8) {
	solved := r.row
	for i := len(parity) - 1; i >= 0; i-- {
		if parity[i] != Erased {
			continue
		}
		u := int(r.before[i])
		p := r.pivots[u]
		var sum uint64
		for k, word := range r.coefficients[p.at:][:p.words] {
			sum ^= word & solved[u/64+k]
		}
		parity[i] = p.sum ^ sumOf(sum)
		solved[u/64] |= uint64(parity[i]) << (u % 64)
	}
}
