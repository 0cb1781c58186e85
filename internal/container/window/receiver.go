package window

import (
	"bytes"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/container/packet"
)

// Bounds on the equations in work, which keep a packet from taking more than a moment. Past them, a Receiver starts afresh.
const maxEquations, maxUnknowns = 1024, 4096

// A Receiver collects the packets of one GOF, in any order, and repairs each as soon as it can. The zero value is ready.
type Receiver struct {
	Repaired int // source packets that parity gave before they came, if they ever did

	known map[sourceID]packet.Packet
	units map[unitID][]int // the numbers that are known, in order
	ends  [layers]int      // after the last number that is known to have been sent

	equations solve.Running
	unknowns  []sourceID // of those
	places    map[sourceID]int
}

type sourceID struct{ layer, number int }
type unitID struct{ layer, frame int }

// Add takes a source or parity packet. It returns the source packets that are new.
func (r *Receiver) Add(p packet.Packet) (news []packet.Packet) {
	if r.known == nil {
		r.known, r.units, r.places = map[sourceID]packet.Packet{}, map[unitID][]int{}, map[sourceID]int{}
	}
	var found []solve.Value
	id := sourceID{Layer(p), numberOf(p)}
	if p.Kind == packet.KindWindow {
		found = r.addParity(p)
	} else if r.keep(id, p) {
		news = append(news, p)
		if at, isUnknown := r.places[id]; isUnknown {
			found = r.equations.Add(append(make([]byte, at), 1), symbolOf(p))
		}
	}
	for _, v := range found {
		id := r.unknowns[v.Unknown]
		if p, ok := packetOf(v.Symbol, id.layer, id.number); ok && r.keep(id, p) {
			news = append(news, p)
			r.Repaired++
		}
	}
	if n := r.equations.Pending(); n == 0 || n > maxEquations || len(r.unknowns) > maxUnknowns {
		r.equations, r.unknowns = solve.Running{}, nil
		clear(r.places)
	}
	return news
}

// keep reports whether a source packet is new.
func (r *Receiver) keep(id sourceID, p packet.Packet) bool {
	if _, old := r.known[id]; old || id.number >= maxNumber {
		return false
	}
	unit := unitID{id.layer, p.Unit}
	at, _ := slices.BinarySearch(r.units[unit], id.number)
	r.known[id], r.units[unit] = p, slices.Insert(r.units[unit], at, id.number)
	r.ends[id.layer] = max(r.ends[id.layer], id.number+1)
	return true
}

func (r *Receiver) addParity(p packet.Packet) []solve.Value {
	spans, sum, ok := parseParity(p)
	if !ok {
		return nil
	}
	var covered []sourceID
	for layer, s := range spans {
		r.ends[layer] = max(r.ends[layer], s.first+s.count)
		for i := range s.count {
			covered = append(covered, sourceID{layer, s.first + i})
		}
	}
	if !slices.ContainsFunc(covered, func(id sourceID) bool { _, known := r.known[id]; return !known }) {
		return nil
	}
	sum = bytes.Clone(sum)
	factors := make([]byte, len(r.unknowns))
	for i, factor := range factorsOf(p, spans) {
		id := covered[i]
		at, isUnknown := r.places[id]
		switch source, known := r.known[id]; {
		case known && symbolFields+len(source.Payload) > len(sum):
			return nil
		case known:
			solve.AddScaled(sum, symbolOf(source), factor)
		case isUnknown:
			factors[at] = factor
		default:
			r.places[id], r.unknowns, factors = len(r.unknowns), append(r.unknowns, id), append(factors, factor)
		}
	}
	return r.equations.Add(factors, sum)
}

// Unit returns what is known of a frame's unit of a layer.
func (r *Receiver) Unit(layer, frame int) *packet.Assembly {
	a, numbers := new(packet.Assembly), r.units[unitID{layer, frame}]
	if len(numbers) == 0 {
		return a
	}
	first := numbers[0]
	if !startsUnit(r.known[sourceID{layer, first}]) {
		first--
	}
	for _, number := range numbers {
		p := r.known[sourceID{layer, number}]
		p.Fragment = number - first
		a.Add(p)
	}
	return a
}

// IsWhole reports whether all of it is.
func (r *Receiver) IsWhole(layer, frame int) bool {
	numbers := r.units[unitID{layer, frame}]
	if len(numbers) == 0 {
		return false
	}
	first, last := numbers[0], numbers[len(numbers)-1]
	return last-first+1 == len(numbers) && startsUnit(r.known[sourceID{layer, first}]) && r.known[sourceID{layer, last}].Last
}

// Missing counts the source packets that are known to have been sent, and have neither come nor been repaired.
func (r *Receiver) Missing() (n int) {
	for _, end := range r.ends {
		n += end
	}
	return n - len(r.known)
}
