package wyner

import (
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/slepianwolf"
)

// syndromes is the parityCode that sends each codeword's LDPC syndrome, in its record.
type syndromes struct {
	family profiles.Family
	quick  bool // lengths come from a margin, and not from a search
}

// syndromeCoders keeps the working memory of belief propagation between codewords.
var syndromeCoders = par.Stock[slepianwolf.Coder]{New: func() *slepianwolf.Coder { return new(slepianwolf.Coder) }}

func (s syndromes) codeOf(w *record) slepianwolf.Code {
	return slepianwolf.Code{N: w.n, M: w.m, Family: s.family, Seed: w.seed}
}

func (syndromes) length(w *record) int { return (w.m + 7) &^ 7 }

func (s syndromes) decode(w *record, llrs []slepianwolf.LLR, bits []uint8, soft *[]slepianwolf.LLR) bool {
	coder := syndromeCoders.Get()
	defer syndromeCoders.Put(coder)
	return recoverBits(w, llrs, bits, soft, coder.Soft, func(llrs []slepianwolf.LLR, accept func([]uint8) bool) error {
		return coder.Decode(s.codeOf(w), llrs, w.data, bits, slepianwolf.Options{Accept: accept})
	})
}

type syndromeSource struct {
	in        gof.Received
	planLayer int
	afterPlan cursor
	cursor
}

func (syndromes) open(in gof.Received, planLayer int) (source, []byte) {
	s := &syndromeSource{in: in, planLayer: planLayer, afterPlan: cursor{rest: in.Unit(planLayer, 0)}}
	return s, s.afterPlan.plan()
}

func (s *syndromeSource) seek(layer int) {
	s.cursor = s.afterPlan
	if layer != s.planLayer {
		s.cursor = cursor{rest: s.in.Unit(layer, 0)}
	}
}

func (s *syndromeSource) next(room int) (record, bool) { return s.codeword(room, false) }

type syndromeSink struct {
	syndromes
	wireSize  func(int) int
	planLayer int
	layers    [][]byte // without the plan
}

func (s syndromes) newSink(job *gof.Job, planLayer int) sink {
	return &syndromeSink{s, job.WireSize, planLayer, make([][]byte, job.Layers)}
}

const (
	// leastMargin is how many bits over its ideal length a codeword gets at least. One
	// that decodes by luck would fail with other, even better, side information.
	leastMargin = 40
	// shortCodeword is the ideal length under which a search could come that close.
	shortCodeword = 300
)

// likelyLength estimates the syndrome bits that a search finds for an ideal length: 5% more,
// and 1.5 times its root for the luck of a short code.
func likelyLength(ideal int) int {
	return ideal*105/100 + 3*int(fixed.Exp2(fixed.Log2(int64(ideal)+1)/2))/2
}

// longer returns the length to try after one that did not decode.
func longer(m int) int { return m + m/32 + 8 }

func (*syndromeSink) estimate(d demand) record {
	m := likelyLength(d.ideal)
	if d.worst > 0 {
		m = safeLength(d.worst, len(d.bits))
	}
	m = min(max(m, d.ideal+leastMargin), len(d.bits))
	return record{n: len(d.bits), m: m, data: make([]byte, (m+7)/8)}
}

func (s *syndromeSink) code(d demand) (w record, err error) {
	coder := syndromeCoders.Get()
	defer syndromeCoders.Put(coder)
	w, out := s.estimate(d), make([]uint8, len(d.bits))
	w.check = checksum(d.bits)
	for ; d.worst > 0 || d.ideal < shortCodeword; w.seed++ {
		w.m = min(s.length(&w), w.n)
		w.data, err = coder.Syndrome(nil, s.codeOf(&w), d.bits)
		if err != nil || d.llrs == nil || s.decode(&w, d.llrs, out, nil) {
			return w, err
		}
		w.m = longer(w.m)
	}
	search := coder.Shortest
	if s.quick {
		search = coder.Quick
	}
	code, syndrome, err := search(s.family, d.bits, d.llrs)
	w.m, w.seed, w.data = code.M, code.Seed, syndrome
	return w, err
}

func (s *syndromeSink) add(layer int, w *record) func() {
	before := s.layers[layer]
	s.layers[layer] = w.appendTo(before, false)
	return func() { s.layers[layer] = before }
}

func (s *syndromeSink) discard() { clear(s.layers) }

func (s *syndromeSink) size(plan int) (n int) {
	for i, unit := range s.layers {
		n += s.wireSize(len(unit) + planSize(plan)*index(i == s.planLayer))
	}
	return n
}

func (s *syndromeSink) finish(plan []byte, out *gof.Encoded) {
	for i, unit := range s.layers {
		if i == s.planLayer && plan != nil {
			unit = append(planAsRecord(plan), unit...)
		}
		out.Layers = append(out.Layers, gof.Layer{unit})
	}
}
