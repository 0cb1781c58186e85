package wyner

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/raptorjscc"
	"github.com/wz-codec/wz/slepianwolf"
)

// rateless is the parityCode for joint source-channel coding (Xu, chapter IV).
//
// Each codeword is sent as the parity bits of an IRA code, and decodes from whichever of them
// arrive, if they outnumber its ideal length. So its spare symbols make up for lost packets, or
// for poor side information, or for some of each.
//
// A layer's symbols, codeword after codeword, are dealt in turn to all the packets of the GOF. So every
// packet holds a little of every codeword, and any one is as good as another. The records go apart,
// in the control data:
//
//	the plan; packets (varint); then for each layer, length (varint), records
type rateless struct{ design raptorjscc.Design }

// NewRateless returns the coder of a preset, other than Realtime, whose layers protect themselves from loss.
func NewRateless(p Preset) *Coder {
	c := New(p)
	c.parityCode = rateless{raptorjscc.Joint}
	if p == Paper {
		c.parityCode = rateless{raptorjscc.Paper}
	}
	return c
}

var raptorCoders = par.Stock[raptorjscc.Coder]{New: func() *raptorjscc.Coder { return new(raptorjscc.Coder) }}

func (r rateless) codeOf(w *record) raptorjscc.Code {
	return raptorjscc.Code{N: w.n, M: w.m, Design: r.design, Seed: w.seed}
}

func (rateless) length(w *record) int {
	return len(w.data) - bytes.Count(w.data, []byte{raptorjscc.Erased})
}

func (r rateless) decode(w *record, llrs []slepianwolf.LLR, bits []uint8, soft *[]slepianwolf.LLR) bool {
	coder := raptorCoders.Get()
	defer raptorCoders.Put(coder)
	return recoverBits(w, llrs, bits, soft, coder.Soft, func(llrs []slepianwolf.LLR, accept func([]uint8) bool) error {
		return coder.Decode(r.codeOf(w), llrs, w.data, bits, raptorjscc.Options{Accept: accept})
	})
}

const (
	maxPackets   = 1 << 20 // in a GOF
	maxTolerance = 0.75    // the most that raptorjscc can fit
)

// maxSymbols bounds the symbols of a codeword, so that a few bytes cannot demand much memory.
func maxSymbols(n int) int { return 16*n + 4096 }

type symbolSource struct {
	in      gof.Received
	control cursor // at the next layer
	records cursor
	packets [][]byte // the layer's part of each
	dealt   int      // the symbols of the layer's earlier codewords
}

func (rateless) open(in gof.Received, _ int) (source, []byte) {
	s := &symbolSource{in: in, control: cursor{rest: in.Control()}}
	plan := s.control.plan()
	s.packets = make([][]byte, s.control.varint(maxPackets))
	return s, plan
}

// seek must be called for each layer in turn.
func (s *symbolSource) seek(layer int) {
	s.dealt = 0
	s.records = cursor{rest: s.control.bytes(s.control.varint(len(s.control.rest))), failed: len(s.packets) == 0}
	for i := range s.packets {
		s.packets[i] = s.in.Unit(layer, i)
	}
}

func (s *symbolSource) next(room int) (record, bool) {
	w, ok := s.records.codeword(room, true)
	s.records.failed = !ok || max(w.symbols, w.m) > maxSymbols(w.n)
	if s.records.failed {
		return w, false
	}
	w.data = make([]byte, w.symbols)
	for i := range w.data {
		packet, bit := s.packets[s.dealt%len(s.packets)], s.dealt/len(s.packets)
		w.data[i] = raptorjscc.Erased
		if bit/8 < len(packet) {
			w.data[i] = packet[bit/8] >> (7 - bit%8) & 1
		}
		s.dealt++
	}
	return w, true
}

type symbolSink struct {
	rateless
	job    *gof.Job
	layers []symbolLayer
}

type symbolLayer struct {
	records, symbols []byte
	tolerance        float64 // the share of the packets that may be lost
}

func (r rateless) newSink(job *gof.Job, _ int) sink {
	s := &symbolSink{r, job, make([]symbolLayer, job.Layers)}
	for i := range s.layers {
		s.layers[i].tolerance = max(0, min(maxTolerance, job.Tolerance(i)))
	}
	return s
}

// puncturedPercent is how many more symbols must arrive of a code that bears erasures than of one that has none.
const puncturedPercent = 102

// leastPunctured is the shortest code that bears erasures by itself. In a shorter one they can take away every check of some bit.
const leastPunctured = 1024

// jointLength returns the symbols that a codeword needs, if its margin and the lost packets draw on the same
// spare ones. It returns false if package raptorjscc must fit them, and add symbols that only repair erasures:
// for a short code, for one with more parity than source bits, and for the paper's design.
func (s *symbolSink) jointLength(d demand) (count int, ok bool) {
	n, tolerance := len(d.bits), s.layers[d.layer].tolerance
	arrivals := safeLength(max(d.ideal, d.repaired), n) * puncturedPercent / 100
	count = max(int(float64(arrivals)/(1-tolerance)), safeLength(d.worst, n)*puncturedPercent/100)
	return count, s.design == raptorjscc.Joint && leastPunctured <= count && count < n
}

// fittedIdeal returns the ideal length that package raptorjscc is to fit a codeword for. A
// short one gets as much room for poor side information as the spare symbols give the others.
func (s *symbolSink) fittedIdeal(d demand) int {
	ideal := max(d.worst, min(d.ideal+leastMargin/2, shortCodeword))
	if s.design == raptorjscc.Joint && d.ideal < leastPunctured {
		ideal = max(ideal, int(float64(d.ideal)/(1-s.layers[d.layer].tolerance)))
	}
	return ideal
}

func (s *symbolSink) estimate(d demand) record {
	count, ok := s.jointLength(d)
	if !ok {
		coder := raptorjscc.Coder{MinIdealBits: s.fittedIdeal(d)}
		count, _ = coder.Length(s.design, len(d.bits), d.ideal, s.layers[d.layer].tolerance) // All are in range.
	}
	return record{n: len(d.bits), m: count, symbols: count, data: make([]byte, count)}
}

func (s *symbolSink) code(d demand) (w record, err error) {
	coder := raptorCoders.Get()
	defer raptorCoders.Put(coder)
	count, ok := s.jointLength(d)
	w = record{n: len(d.bits), m: count, check: checksum(d.bits)}
	for out := make([]uint8, w.n); ok && w.m < w.n; w.seed++ {
		w.symbols = w.m
		w.data, err = coder.Symbols(nil, s.codeOf(&w), d.bits, 0, w.symbols)
		if err != nil || s.bears(w, d, out) {
			return w, err
		}
		w.m = longer(w.m)
	}
	coder.MinIdealBits = s.fittedIdeal(d)
	code, count, err := coder.Fit(s.design, d.bits, d.llrs, s.layers[d.layer].tolerance)
	if err != nil {
		return record{}, err
	}
	w.m, w.seed, w.symbols = code.M, code.Seed, count
	w.data, err = coder.Symbols(nil, code, d.bits, 0, count)
	return w, err
}

// bears reports whether a codeword decodes whole, and with as many erasures as it is to bear. One
// pattern of them is enough to catch a poor graph, but for a short code, which is tried with several.
func (s *symbolSink) bears(w record, d demand, out []uint8) bool {
	if !s.decode(&w, d.llrs, out, nil) {
		return false
	}
	whole, erasures := w.data, int(float64(w.symbols)*s.layers[d.layer].tolerance)
	patterns := index(erasures > 0) * (1 + 3*index(w.symbols < 2*leastPunctured))
	for pattern := range patterns {
		w.data = slices.Clone(whole)
		for i := range erasures {
			w.data[(int64(i)*int64(w.symbols)/int64(erasures)+int64(pattern))%int64(w.symbols)] = raptorjscc.Erased
		}
		if !s.decode(&w, d.llrs, out, nil) {
			return false
		}
	}
	return true
}

func (s *symbolSink) add(layer int, w *record) func() {
	l := &s.layers[layer]
	before := *l
	l.records, l.symbols = w.appendTo(l.records, true), append(l.symbols, w.data...)
	return func() { *l = before }
}

func (s *symbolSink) discard() {
	for i := range s.layers {
		s.layers[i].records, s.layers[i].symbols = nil, nil
	}
}

// width returns the bytes of a layer in each of so many packets.
func (l *symbolLayer) width(packets int) int {
	return max(fixed.CeilDiv(len(l.symbols), 8*packets), index(l.records != nil))
}

// packets returns how many the layers take, and their bytes on the wire. Widths are rounded
// up, so a few more packets than the fewest may come to fewer bytes.
func (s *symbolSink) packets() (best, size int) {
	const choices = 8
	symbols := 0
	for _, l := range s.layers {
		symbols += len(l.symbols)
	}
	// With fewer packets than the tolerances were chosen for, chance would count for more.
	least := max(symbols/8/s.job.Payload, 1)
	if s.layers[0].tolerance > 0 && s.job.Step == 0 {
		least = max(least, min(s.job.Budget/(s.job.Payload*4/3), symbols/8), 2)
	}
	for count, tried := least, 0; tried < choices; count++ {
		width := 0
		for i := range s.layers {
			width += s.layers[i].width(count)
		}
		if width > s.job.Payload {
			continue
		}
		if bytes := count * s.job.WireSize(width); tried == 0 || bytes < size {
			best, size = count, bytes
		}
		tried++
	}
	return best, size
}

func (s *symbolSink) control(plan []byte, packets int) []byte {
	data := binary.AppendUvarint(planAsRecord(plan), uint64(packets))
	for _, l := range s.layers {
		data = append(binary.AppendUvarint(data, uint64(len(l.records))), l.records...)
	}
	return data
}

func (s *symbolSink) size(plan int) int {
	packets, size := s.packets()
	return size + s.job.ControlSize(len(s.control(make([]byte, plan), packets)))
}

func (s *symbolSink) finish(plan []byte, out *gof.Encoded) {
	packets, _ := s.packets()
	if plan != nil {
		out.Control = s.control(plan, packets)
	}
	for _, l := range s.layers {
		layer := make(gof.Layer, packets*index(l.records != nil))
		for i := range layer {
			layer[i] = make([]byte, l.width(packets))
		}
		for i, symbol := range l.symbols {
			layer[i%packets][i/packets/8] |= symbol << (7 - i/packets%8)
		}
		out.Layers = append(out.Layers, layer)
	}
}
