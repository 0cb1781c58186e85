package wyner

import (
	"bytes"
	"encoding/binary"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/raptorjscc"
	"github.com/wz-codec/wz/slepianwolf"
)

// rateless is the parityCode for joint source-channel coding (Xu, chapter IV).
//
// A layer's symbols, codeword after codeword, are dealt to its packets in turn.
// So every packet holds a little of every codeword, and any one is as good as
// another. The records go apart, in the control data:
//
//	the plan; then for each layer, packets (varint), length (varint), records
type rateless struct{ design raptorjscc.Design }

// NewRateless returns the coder of a preset, other than Realtime, whose layers protect themselves from loss.
func NewRateless(p Preset) *Coder {
	c := New(p)
	c.parityCode = (rateless{raptorjscc.Default})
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

func (r rateless) decode(w *record, llrs []slepianwolf.LLR, bits []uint8, soft []slepianwolf.LLR) bool {
	coder := raptorCoders.Get()
	defer raptorCoders.Put(coder)
	err := coder.Decode(r.codeOf(w), llrs, w.data, bits, raptorjscc.Options{Accept: w.accepts})
	if err != nil && soft != nil {
		_ = coder.Soft(soft) // It leaves soft alone if the code was invalid.
	}
	return err == nil
}

const (
	maxPackets   = 1 << 20 // in a layer
	maxTolerance = 0.75    // the most that raptorjscc can fit
)

// maxSymbols bounds the symbols of a codeword, so that a few bytes cannot demand much memory.
func maxSymbols(n int) int { return 16*n + 4096 }

type symbolSource struct {
	in      gof.Received
	control cursor // at the next layer
	records cursor
	packets [][]byte
	dealt   int // the symbols of the layer's earlier codewords
}

func (rateless) open(in gof.Received) (source, []byte) {
	s := &symbolSource{in: in, control: cursor{rest: in.Control()}}
	return s, s.control.plan()
}

// seek must be called for each layer in turn.
func (s *symbolSource) seek(layer, _ int) {
	s.packets, s.dealt = make([][]byte, s.control.varint(maxPackets)), 0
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
	planned          int     // the packets that tolerance is for
	tolerance        float64 // the share of them that may be lost
}

func (r rateless) newSink(job *gof.Job, _ int, before sink) sink {
	s := &symbolSink{r, job, make([]symbolLayer, job.Layers)}
	for i := range s.layers {
		// At first, take each layer to be twice the size of the one before.
		size := job.Budget << i >> job.Layers
		if last, ok := before.(*symbolSink); ok {
			size = len(last.layers[i].symbols) / 8
		}
		l := &s.layers[i]
		l.planned = max(2, (size+job.Payload-1)/job.Payload)
		l.tolerance = max(0, min(maxTolerance, job.Tolerance(i, l.planned)))
	}
	return s
}

func (s *symbolSink) estimate(d demand) record {
	coder := raptorjscc.Coder{MinIdealBits: d.worst}
	count, _ := coder.Length(s.design, len(d.bits), d.ideal, s.layers[d.layer].tolerance) // All are in range.
	return record{n: len(d.bits), m: count, symbols: count, data: make([]byte, count)}
}

func (s *symbolSink) code(d demand) (record, error) {
	coder := raptorCoders.Get()
	defer raptorCoders.Put(coder)
	coder.MinIdealBits = max(d.worst, min(d.ideal+leastMargin/2, shortCodeword))
	code, count, err := coder.Fit(s.design, d.bits, d.llrs, s.layers[d.layer].tolerance)
	if err != nil {
		return record{}, err
	}
	w := record{n: code.N, m: code.M, seed: code.Seed, check: checksum(d.bits), symbols: count}
	w.data, err = coder.Symbols(nil, code, d.bits, 0, count)
	return w, err
}

func (s *symbolSink) add(layer, _ int, w *record) func() {
	l := &s.layers[layer]
	before := *l
	l.records, l.symbols = w.appendTo(l.records, true), append(l.symbols, w.data...)
	return func() { *l = before }
}

func (s *symbolSink) discard(int) {
	for i := range s.layers {
		s.layers[i].records, s.layers[i].symbols = nil, nil
	}
}

// packets returns how many packets a layer takes, and the bytes in each. With
// fewer than planned it would not bear the losses that were planned for.
func (s *symbolSink) packets(l *symbolLayer) (count, size int) {
	total := max((len(l.symbols)+7)/8, index(l.records != nil))
	if total == 0 {
		return 0, 0
	}
	count = (total + s.job.Payload - 1) / s.job.Payload
	if count < l.planned && 2*count >= l.planned && l.tolerance > 0 {
		count = l.planned
	}
	return count, (total + count - 1) / count
}

func (s *symbolSink) control(plan []byte) []byte {
	data := appendPlan(nil, plan)
	for i := range s.layers {
		l := &s.layers[i]
		count, _ := s.packets(l)
		data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(count)), uint64(len(l.records)))
		data = append(data, l.records...)
	}
	return data
}

func (s *symbolSink) size(plan int) int {
	n := s.job.ControlSize(len(s.control(make([]byte, plan))))
	for i := range s.layers {
		count, size := s.packets(&s.layers[i])
		n += count * s.job.WireSize(size)
	}
	return n
}

func (s *symbolSink) finish(plan []byte, out *gof.Encoded) {
	if plan != nil {
		out.Control = s.control(plan)
	}
	for i := range s.layers {
		count, size := s.packets(&s.layers[i])
		layer := make(gof.Layer, count)
		for j := range layer {
			layer[j] = make([]byte, size)
		}
		for j, symbol := range s.layers[i].symbols {
			layer[j%count][j/count/8] |= symbol << (7 - j/count%8)
		}
		out.Layers = append(out.Layers, layer)
	}
}
