package wyner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/nsq"
)

const unlimited = math.MaxInt32

// A sender takes the encoder through the decoder's passes, and writes the codewords.
type sender struct {
	*encoder
	exact  bool // false to estimate the codewords' lengths instead of finding them
	budget int

	sink     sink
	planSize int
	unit     int // the one being written, in its layer
	unsent   int // the estimated bytes of what did not fit the budget
	stats    gof.Stats
	err      error
}

func (e *encoder) newSender(exact bool, budget int) *sender {
	e.latest = e.carrier.newSink(&e.job, 1+(len(e.frames)-1)*index(e.forward), e.latest)
	return &sender{encoder: e, exact: exact && e.probe == nil, budget: budget, sink: e.latest}
}

// size returns the bytes on the wire so far.
func (s *sender) size() int { return s.sink.size(s.planSize) }

func (s *sender) measurePlan() { s.planSize = len(marshalPlan(s.plan, s.layout, s.order)) }

// send codes the plan. In forward order, replan may change the frames from f on.
func (s *sender) send(ctx context.Context, replan func(f int)) error {
	if err := s.runDrills(ctx); err != nil {
		return err
	}
	if !s.forward {
		return s.attempt(slices.Concat(s.order.levels...), func() error { return s.walk(ctx, s.exchange) })
	}
	for f := range s.frames {
		if s.unit = f; replan != nil && s.unsent == 0 {
			replan(f)
		}
		err := s.attempt([]int{f}, func() error {
			s.framePass(f, s.exchange)
			return ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// attempt codes the present unit of each layer. The survey only estimated how
// far predictions would stray, so it starts again, with one more plane in a
// band, for as long as a coefficient lands in the wrong cell of its coset.
func (s *sender) attempt(frames []int, passes func() error) error {
	stats, unsent := s.stats, s.unsent
	for changed := s.planSize == 0; ; changed = true {
		if changed {
			s.measurePlan()
		}
		s.pool.For(len(frames), func(i int) { s.restart(frames[i]) })
		if err := cmp.Or(passes(), s.err); err != nil || !s.widen(frames) || !s.exact {
			return err
		}
		s.stats, s.unsent = stats, unsent
		s.sink.discard(s.unit)
	}
}

// widen adds a plane to each band that was found too narrow, and reports whether there was one.
func (e *encoder) widen(frames []int) (found bool) {
	for _, f := range frames {
		for c := range e.layout.components {
			p, planes := e.plane(task{f, c}), &e.plan.frames[f].components[c].planes
			for band, narrow := range p.narrow {
				if narrow && planes[band] < nsq.MaxPlanes {
					planes[band]++
					e.prospects[f][c].least[band], found = planes[band], true
				}
			}
			clear(p.narrow[:])
		}
	}
	return found
}

// quantize takes a run's bits from the source.
func (r *round) quantize(u run) {
	q, bits, mean := &u.quantizer, r.bits[u.offset:], u.plane.prediction.Mean.Band(u.band)[u.start:]
	safe := int32(u.step<<q.Planes()/4 - u.step)
	for i, x := range u.plane.source.Band(u.band)[u.start:u.end] {
		bits[i] = q.Bit(x, u.bitPlane)
		if miss := int32(x) - int32(mean[i]); max(miss, -miss) > safe && u.ready() > 0 {
			if cell := q.Cell(q.Coset(x, u.bitPlane), mean[i]); int32(x) < cell.Low || int32(x) >= cell.High {
				u.plane.narrow[u.band] = true
			}
		}
	}
}

func (s *sender) demand(r *round, c chunk) demand {
	d := demand{layer: r.id.layer, bits: r.bits[c.start:c.end], llrs: r.llrs[c.start:c.end]}
	d.ideal = idealBits(d.bits, d.llrs)
	d.worst = s.worst(r, c, d.ideal)
	return d
}

func (s *sender) code(d demand) (record, error) {
	if s.exact {
		return s.sink.code(d)
	}
	return s.sink.estimate(d), nil
}

// exchange sends a round, or as much of it as the budget allows.
func (s *sender) exchange(r *round) {
	s.eachRun(r, r.quantize)
	split := r.splitEvenly
	if s.stationary {
		split = r.splitByBand
	}
	chunks := split()
	demands, words, errs := make([]demand, len(chunks)), make([]record, len(chunks)), make([]error, len(chunks))
	s.pool.For(len(chunks), func(i int) {
		if demands[i] = s.demand(r, chunks[i]); s.unsent == 0 {
			words[i], errs[i] = s.code(demands[i])
		}
	})
	s.err = cmp.Or(s.err, cmp.Or(errs...))
	sent := 0
	for i, c := range chunks {
		if s.unsent == 0 && s.write(r, c, &words[i], demands[i].ideal) {
			sent = c.end
			continue
		}
		word, before := s.sink.estimate(demands[i]), s.size()
		undo := s.sink.add(r.id.layer, s.unit, &word)
		need := s.size() - before
		if undo(); s.unsent == 0 {
			sent = s.sendPart(r, c, demands[i].ideal, need)
		}
		s.unsent += max(need-(s.size()-before), 1)
	}
	copy(r.bits[sent:], slices.Repeat([]uint8{lost}, len(r.bits)-sent))
	s.eachRun(r, r.accept)
}

// sendPart ends the stream with as much as fits of a chunk that needs so many bytes, and returns where that ends.
func (s *sender) sendPart(r *round, c chunk, ideal, need int) int {
	const overhead = 24
	for tenths := 9; tenths > 5; tenths-- {
		part := r.prefix(c, ideal*(s.budget-s.size()-overhead)/max(need, 1)*tenths/10)
		if part.end == part.start {
			break
		}
		d := s.demand(r, part)
		if word, err := s.code(d); err == nil && s.write(r, part, &word, d.ideal) {
			return part.end
		}
	}
	return c.start
}

// write adds a chunk's codeword to the stream, if it fits.
func (s *sender) write(r *round, c chunk, w *record, ideal int) bool {
	if c.end < len(r.bits) {
		w.kind = partRecord
	}
	if undo := s.sink.add(r.id.layer, s.unit, w); s.size() > s.budget {
		undo()
		return false
	}
	s.stats.Add(gof.Stats{Planes: 1, SyndromeBits: s.carrier.length(w), IdealBits: ideal})
	return true
}
