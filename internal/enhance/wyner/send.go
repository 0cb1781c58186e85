package wyner

import (
	"cmp"
	"context"
	"math"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/nsq"
)

const unlimited = math.MaxInt32

// A sender takes the encoder through the decoder's passes, and writes the codewords.
type sender struct {
	*encoder
	budget int

	sink     sink
	planSize int
	unsent   int // the estimated bytes of what did not fit the budget
	// cutsReference means that this starts in a frame that others depend on.
	cutsReference bool
	stats         gof.Stats
	err           error
}

func (e *encoder) newSender(budget int) *sender {
	return &sender{encoder: e, budget: budget, sink: e.parityCode.newSink(&e.job, e.firstLayer(e.levels[0][0]))}
}

// size returns the bytes on the wire so far.
func (s *sender) size() int { return s.sink.size(s.planSize) }

func (s *sender) measurePlan() { s.planSize = len(s.marshal()) }

// send codes the frames in hand. replan, if set, may change a batch and the frames after it as it joins in.
//
// The first pass only estimated how far predictions would stray, so it starts again, with one
// more plane in a band, for as long as a coefficient lands in the wrong cell of its coset.
func (s *sender) send(ctx context.Context, replan func(batch []int)) error {
	code := func(batch []int, layer int) {
		if replan != nil && layer == s.firstLayer(batch[0]) {
			replan(batch)
		}
		if s.light {
			s.sendBatch(batch, layer)
		} else {
			s.codeBatch(batch, layer, s.exchange)
		}
	}
	for frames := s.inHand(); ; {
		s.measurePlan()
		if !s.predicted {
			s.pool.For(len(frames), func(i int) { s.restart(frames[i]) })
		}
		if err := cmp.Or(s.codeLevels(ctx, s.levels, s.plan.layers, code), s.err); err != nil || !s.widen(frames) {
			return err
		}
		s.stats, s.unsent = gof.Stats{}, 0
		s.sink.discard()
	}
}

// widen adds a plane to each band that has aliased, and reports whether there was one.
func (e *encoder) widen(frames []int) (found bool) {
	for _, f := range frames {
		for i := range e.layout.components {
			id := componentID{f, i}
			c, planes := e.component(id), &e.plan.component(id).planes
			for band := range c.aliased {
				if c.aliased[band].Swap(false) && planes[band] < nsq.MaxPlanes {
					planes[band]++
					e.table(id).leastPlanes[band], found = planes[band], true
				}
			}
		}
	}
	return found
}

// findAliases marks the band of a run if a prediction is nearer to another cell of its coefficient's coset than to the right one.
func (s *sender) findAliases(r run) {
	q, mean := &r.quantizer, r.Mean[r.start:]
	safe := r.period()/4 - int32(r.step)
	if r.bitsBefore() == 0 || r.farthest <= safe {
		return
	}
	for i, x := range r.source[r.start:r.end] {
		miss := int32(x) - int32(mean[i])
		if max(miss, -miss) <= safe {
			continue
		}
		if cell := q.Cell(q.Coset(x, r.plane), mean[i]); int32(x) < cell.Low || int32(x) >= cell.High {
			s.component(r.tile.id).aliased[r.band].Store(true)
		}
	}
}

func (s *sender) demand(p *bitPlane, c chunk) demand {
	d := demand{layer: p.id.layer, bits: p.bits[c.start:c.end], ideal: p.idealLength(c)}
	s.addMargins(&d, p.id)
	if s.light {
		d.worst = max(d.worst, s.doubt(&d, p.id))
	} else {
		d.llrs = p.llrs[c.start:c.end]
	}
	return d
}

func (s *sender) exchange(p *bitPlane) {
	s.eachRun(p, p.quantize)
	s.eachRun(p, s.findAliases)
	s.sendPlane(p)
}

// sendPlane sends a bit plane, or as much of it as the budget allows.
func (s *sender) sendPlane(p *bitPlane) {
	split := p.splitEvenly
	if s.stationary {
		split = p.splitByBand
	}
	chunks := split()
	demands, words, errs := make([]demand, len(chunks)), make([]record, len(chunks)), make([]error, len(chunks))
	s.pool.For(len(chunks), func(i int) {
		demands[i] = s.demand(p, chunks[i])
		if s.unsent == 0 {
			words[i], errs[i] = s.sink.code(demands[i])
		}
	})
	s.err = cmp.Or(s.err, cmp.Or(errs...))
	sent := 0
	for i, c := range chunks {
		if s.unsent == 0 && s.write(p, c, &words[i], demands[i].ideal) {
			sent = c.end
			continue
		}
		word, before := s.sink.estimate(demands[i]), s.size()
		undo := s.sink.add(p.id.layer, &word)
		need := s.size() - before
		undo()
		if s.unsent == 0 {
			s.cutsReference = !s.frames[p.id.frame].leaf
			sent = s.sendPart(p, c, demands[i].ideal, need)
		}
		s.unsent += max(need-(s.size()-before), 1)
	}
	p.loseFrom(sent)
}

// sendPart ends the stream with as much as fits of a chunk that needs so many bytes, and returns where that ends.
func (s *sender) sendPart(p *bitPlane, c chunk, ideal, need int) int {
	const overhead = 24 // bytes: a record, and perhaps a new packet
	for _, percent := range [...]int{98, 94, 88, 76, 60} {
		part := p.prefix(c, ideal*(s.budget-s.size()-overhead)/max(need, 1)*percent/100)
		if part.end == part.start {
			break
		}
		d := s.demand(p, part)
		if word, err := s.sink.code(d); err == nil && s.write(p, part, &word, d.ideal) {
			return part.end
		}
	}
	return c.start
}

// write adds a chunk's codeword to the stream, if it fits.
func (s *sender) write(p *bitPlane, c chunk, w *record, ideal int) bool {
	if c.end < len(p.bits) {
		w.kind = partRecord
	}
	undo := s.sink.add(p.id.layer, w)
	if s.size() > s.budget {
		undo()
		return false
	}
	s.stats.Add(gof.Stats{Planes: 1, SyndromeBits: s.parityCode.length(w), IdealBits: ideal})
	return true
}
