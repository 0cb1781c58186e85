package model1

import (
	"bytes"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/raptorjscc"
	"github.com/wz-codec/wz/slepianwolf"
)

// rateless is the carrier for joint source-channel coding (Xu, chapter IV).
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
	if c.carrier = (rateless{raptorjscc.Default}); p == Paper {
		c.carrier = rateless{raptorjscc.Paper}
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

const maxPackets = 1 << 20 // in a layer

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
	if s.records.failed = !ok || max(w.symbols, w.m) > maxSymbols(w.n); s.records.failed {
		return w, false
	}
	w.data = make([]byte, w.symbols)
	for i := range w.data {
		packet, bit := s.packets[s.dealt%len(s.packets)], s.dealt/len(s.packets)
		if w.data[i] = raptorjscc.Erased; bit/8 < len(packet) {
			w.data[i] = packet[bit/8] >> (7 - bit%8) & 1
		}
		s.dealt++
	}
	return w, true
}
