// Package bp is layered, fixed-point belief propagation on quasi-cyclic graphs.
//
// Variables and checks both start from LLRs, positive for 0, so a check may be
// known, erased or anything between. Messages are 8 bits. Posteriors are 16
// bits and never saturate, so that taking a message back out of one is exact.
// Every instruction set gives the same bits.
package bp

import (
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/wz-codec/wz/codes"
)

const (
	// Scale is the number of LLR units in a nat.
	Scale = 8
	// MaxMessage is the largest magnitude of a message.
	MaxMessage = 127
	// Certain is the LLR of a bit that is known to be 0, and the largest that a
	// decoder may be given. It leaves room for a variable's degree to reach 128.
	Certain = 1 << 14
)

// A column's posteriors are followed by a mirror of its first lanes, so that
// every window is contiguous. A window that overlaps either copy is stored to
// both, and the part that overhangs falls in a gap of lanes between columns.
const (
	gap     = lanes
	padding = lanes + gap
)

// A Decoder holds the state of one codeword. The zero value is ready for Reset,
// which reuses its memory.
//
// To decode: Reset, fill every Column and the Checks, Start, then Iterate until
// Satisfied.
type Decoder struct {
	z, columns int
	simple     bool   // no row meets a column twice
	update     kernel // stays the same through a decode: each keeps the messages in its own order
	layers     []layer
	posteriors []int16
	windows    []window
	messages   []int8
	checks     []int16
	beliefs    []int8
	scratch    []int8
	lastRow    []int32 // for each column, while Reset looks for repeats
}

// Reset lays the decoder out for g.
func (d *Decoder) Reset(g *codes.Graph) {
	edges, heaviest := 0, 0
	for _, row := range g.Rows {
		edges += len(row)
		heaviest = max(heaviest, len(row))
	}
	d.z, d.columns, d.simple = g.Z, g.Columns, true
	d.posteriors = resize(d.posteriors, gap+g.Columns*(g.Z+padding))
	d.windows = resize(d.windows, edges*g.Z/lanes)
	d.messages = resize(d.messages, edges*g.Z)
	d.checks = resize(d.checks, len(g.Rows)*g.Z)
	d.beliefs = resize(d.beliefs, len(d.checks))
	d.scratch = resize(d.scratch, 2*lanes*heaviest)
	d.lastRow = resize(d.lastRow, g.Columns)
	clear(d.lastRow)
	clear(d.beliefs)

	d.layers = d.layers[:0]
	first := 0
	for r, row := range g.Rows {
		end := first + len(row)*g.Z
		l := layer{
			posteriors: d.posteriors,
			windows:    d.windows[first/lanes : end/lanes],
			messages:   d.messages[first:end],
			checks:     d.checks[r*g.Z:][:g.Z],
			beliefs:    d.beliefs[r*g.Z:][:g.Z],
			scratch:    d.scratch,
			degree:     len(row),
		}
		for e, edge := range row {
			d.simple = d.simple && d.lastRow[edge.Column] != int32(r+1)
			d.lastRow[edge.Column] = int32(r + 1)
			d.placeWindows(l.windows[e:], len(row), edge)
		}
		d.layers = append(d.layers, l)
		first = end
	}
}

// placeWindows sets every stride-th window to the next part of an edge.
func (d *Decoder) placeWindows(windows []window, stride int, e codes.Edge) {
	z, start, offset := d.z, d.start(int(e.Column)), int(e.Shift)
	for i := 0; i < len(windows); i += stride {
		mirror := 0 // the first gap
		if offset < lanes {
			mirror = start + offset + z
		}
		if offset > z-lanes {
			mirror = start + offset - z
		}
		windows[i] = window{at: uint32(start + offset), mirror: uint32(mirror)}
		if offset += lanes; offset >= z {
			offset -= z
		}
	}
}

func (d *Decoder) start(column int) int { return gap + column*(d.z+padding) }

// Column returns the LLRs of a column's variables: the priors before Start, and
// the posteriors after it.
func (d *Decoder) Column(j int) []int16 { return d.posteriors[d.start(j):][:d.z] }

// Checks returns the LLRs of the checks' parities, row after row: ±Certain for
// a known one, and 0 for an erased one.
func (d *Decoder) Checks() []int16 { return d.checks }

// Start begins decoding from the priors.
func (d *Decoder) Start() { d.startWith(chooseKernel(d.simple)) }

func (d *Decoder) startWith(k kernel) {
	d.mirror()
	clear(d.messages)
	d.update = k
}

func (d *Decoder) mirror() {
	for j := range d.columns {
		column := d.posteriors[d.start(j):]
		*(*[lanes]int16)(column[d.z:]) = [lanes]int16(column)
	}
}

// Iterate updates every check once.
func (d *Decoder) Iterate() {
	for i := range d.layers {
		if l := &d.layers[i]; l.degree > 0 {
			d.update(l)
		}
	}
}

// FullConfidence is the most that one check adds to Confidence.
const FullConfidence = 3 * Scale

// limited is a table because branches on beliefs cannot be predicted.
var limited = func() (t [256]int8) {
	for i := range t {
		t[i] = min(max(int8(i), -FullConfidence), FullConfidence)
	}
	return t
}()

// Confidence measures the progress of decoding. It is the sum over the checks of
// the LLR that each held in the last iteration, limited to ±FullConfidence.
func (d *Decoder) Confidence() (sum int64) {
	for _, b := range d.beliefs {
		sum += int64(limited[uint8(b)])
	}
	return sum
}

// Satisfied reports whether the signs of the posteriors meet every check that
// is not erased.
func (d *Decoder) Satisfied() bool {
	for i := range d.layers {
		l := &d.layers[i]
		for first := 0; first < d.z; first += lanes {
			for k, p := range l.parity(first) {
				if c := l.checks[first+k]; c^p < 0 && c != 0 {
					return false
				}
			}
		}
	}
	return true
}

// Encode sets every check to the parity of the signs of its variables' priors.
func (d *Decoder) Encode() {
	d.mirror()
	for i := range d.layers {
		l := &d.layers[i]
		for first := 0; first < d.z; first += lanes {
			for k, p := range l.parity(first) {
				l.checks[first+k] = Certain | p>>15<<15
			}
		}
	}
}

// parity returns the exclusive or of the windows of the group that starts at
// the given check. It works on four posteriors at a time.
func (l *layer) parity(first int) (sum [lanes]int16) {
	order, posteriors := binary.NativeEndian, bytesOf(l.posteriors)
	var a, b, c, d, e, f, g, h uint64
	for _, w := range l.windows[first/lanes*l.degree:][:l.degree] {
		p := (*[2 * lanes]byte)(posteriors[2*w.at:])
		a, b = a^order.Uint64(p[0:]), b^order.Uint64(p[8:])
		c, d = c^order.Uint64(p[16:]), d^order.Uint64(p[24:])
		e, f = e^order.Uint64(p[32:]), f^order.Uint64(p[40:])
		g, h = g^order.Uint64(p[48:]), h^order.Uint64(p[56:])
	}
	for i, word := range [...]uint64{a, b, c, d, e, f, g, h} {
		order.PutUint64(bytesOf(sum[:])[8*i:], word)
	}
	return sum
}

func bytesOf(s []int16) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), 2*len(s))
}

// resize returns s with length n and any contents.
func resize[E int8 | int16 | int32 | window](s []E, n int) []E {
	return slices.Grow(s[:0], n)[:n]
}
