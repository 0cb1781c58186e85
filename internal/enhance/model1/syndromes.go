package model1

import (
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/slepianwolf"
)

// syndromes is the carrier that sends each codeword's LDPC syndrome, in its record.
type syndromes struct {
	family profiles.Family
}

// syndromeCoders keeps the working memory of belief propagation between codewords.
var syndromeCoders = par.Stock[slepianwolf.Coder]{New: func() *slepianwolf.Coder { return new(slepianwolf.Coder) }}

func (s syndromes) codeOf(w *record) slepianwolf.Code {
	return slepianwolf.Code{N: w.n, M: w.m, Family: s.family, Seed: w.seed}
}

func (syndromes) length(w *record) int { return (w.m + 7) &^ 7 }

func (s syndromes) decode(w *record, llrs []slepianwolf.LLR, bits []uint8, soft []slepianwolf.LLR) bool {
	coder := syndromeCoders.Get()
	defer syndromeCoders.Put(coder)
	err := coder.Decode(s.codeOf(w), llrs, w.data, bits, slepianwolf.Options{Accept: w.accepts})
	if err != nil && soft != nil {
		_ = coder.Soft(soft) // It leaves soft alone if the code was invalid.
	}
	return err == nil
}

type syndromeSource struct {
	in    gof.Received
	first cursor // the first unit, after the plan
	cursor
}

func (syndromes) open(in gof.Received) (source, []byte) {
	s := &syndromeSource{in: in, first: cursor{rest: in.Unit(0, 0)}}
	return s, s.first.plan()
}

func (s *syndromeSource) seek(layer, unit int) {
	if s.cursor = s.first; layer > 0 || unit > 0 {
		s.cursor = cursor{rest: s.in.Unit(layer, unit)}
	}
}

func (s *syndromeSource) next(room int) (record, bool) { return s.codeword(room, false) }
