package wyner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/fixed"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/slepianwolf"
)

const unlimited = math.MaxInt32

// A sender takes the encoder through the decoder's passes, and writes the codewords.
type sender struct {
	*encoder
	exact  bool // false to estimate the codewords' lengths instead of finding them
	budget int

	planRecord []byte
	layers     []enhance.Layer // without the plan
	unit       int             // the one being written, in its layer
	unsent     int             // the estimated bytes of what did not fit the budget
	stats      enhance.Stats
	err        error
}

func (e *encoder) newSender(exact bool, budget int) *sender {
	return &sender{encoder: e, exact: exact && e.probe == nil, budget: budget, layers: e.emptyLayers()}
}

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
	for changed := s.planRecord == nil; ; changed = true {
		if changed {
			s.planRecord = marshalPlan(s.plan, s.layout, s.order)
		}
		s.pool.For(len(frames), func(i int) { s.restart(frames[i]) })
		if err := cmp.Or(passes(), s.err); err != nil || !s.widen(frames) || !s.exact {
			return err
		}
		s.stats, s.unsent = stats, unsent
		for _, layer := range s.layers {
			layer[s.unit] = nil
		}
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

// size returns the bytes on the wire so far.
func (s *sender) size() (n int) {
	for i, layer := range s.layers {
		for j, unit := range layer {
			n += s.job.WireSize(len(unit) + len(s.planRecord)*index(i+j == 0))
		}
	}
	return n
}

// A chunk is the part of a round that makes one codeword.
type chunk struct {
	start, end int
	ideal      int
	word       record
	err        error
}

const (
	// maxChunk bounds a codeword's length, which keeps its decoding in cache.
	maxChunk = 400_000
	// grain is the ideal length past which a round is split, so that a stream can be cut finely.
	grain = 12_000
)

// stride is the unit in which rounds are measured and split.
const stride = 1024

func (r *round) strideLengths() (lengths []int) {
	for at := 0; at < len(r.bits); at += stride {
		end := min(at+stride, len(r.bits))
		lengths = append(lengths, idealBits(r.bits[at:end], r.llrs[at:end]))
	}
	return lengths
}

// split divides a round into chunks of about equal ideal length.
func (s *sender) split(r *round) []chunk {
	var chunks []chunk
	if s.stationary {
		for i, end := range r.bands {
			start := append([]int{0}, r.bands...)[i]
			for ; start < end; start += 16 * maxChunk {
				stop := min(end, start+16*maxChunk)
				chunks = append(chunks, chunk{start: start, end: stop, ideal: idealBits(r.bits[start:stop], r.llrs[start:stop])})
			}
		}
		return chunks
	}
	lengths, total := r.strideLengths(), 0
	for _, length := range lengths {
		total += length
	}
	share := total/(total/grain+1) + 1
	longest := len(r.bits)/(len(r.bits)/maxChunk+1) + 1
	var c chunk
	for i, length := range lengths {
		c.end, c.ideal = min(c.end+stride, len(r.bits)), c.ideal+length
		if total -= length; i == len(lengths)-1 || c.ideal >= share && total > share/4 || c.end-c.start >= longest {
			c.ideal = idealBits(r.bits[c.start:c.end], r.llrs[c.start:c.end])
			chunks, c = append(chunks, c), chunk{start: c.end, end: c.end}
		}
	}
	return chunks
}

// likelyLength estimates the syndrome bits for an ideal length.
func likelyLength(ideal int) int {
	return ideal*107/100 + 2*int(fixed.Exp2(fixed.Log2(int64(ideal)+1)/2))
}

var repairMargin = knob("MARGIN", 150)

// least returns the length that a chunk is to have at least.
func (s *sender) least(r *round, c *chunk) int {
	if s.drills == nil {
		return c.ideal + leastMargin
	}
	return likelyLength(max(c.ideal, s.hardest(r, c)))*(1000+knobExtra)/1000 + repairMargin
}

var knobExtra = knob("EXTRA", 10)

func (s *sender) code(r *round, c *chunk) {
	bits, llrs := r.bits[c.start:c.end], r.llrs[c.start:c.end]
	least := min(s.least(r, c), len(bits))
	c.word = record{kind: index(c.end < len(r.bits)), code: slepianwolf.Code{N: len(bits), M: least, Family: s.family}}
	if !s.exact {
		c.word.code.M = max(least, min(likelyLength(c.ideal), len(bits)))
		c.word.data = make([]byte, c.word.code.SyndromeBytes())
		return
	}
	coder := coders.Get()
	defer coders.Put(coder)
	c.word.check = checksum(bits)
	for ; s.drills != nil || c.ideal < shortCodeword; c.word.code.Seed++ {
		c.word.data, c.err = coder.Syndrome(nil, c.word.code, bits)
		if c.err != nil || decodeWord(&c.word, llrs, make([]uint8, len(bits))).Failed == 0 {
			return
		}
		c.word.code.M = min(c.word.code.M+c.word.code.M/32+16, len(bits))
	}
	search := coder.Shortest
	if s.forward {
		search = coder.Quick
	}
	c.word.code, c.word.data, c.err = search(s.family, bits, llrs)
}

// shortCodeword is the ideal length under which a search could come within leastMargin of it.
const shortCodeword = 300

// leastMargin is how many bits over its ideal length a codeword gets at least.
// A short one that decodes by luck would fail with other, even better, side information.
const leastMargin = 40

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

// exchange sends a round, or as much of it as the budget allows.
func (s *sender) exchange(r *round) {
	s.eachRun(r, r.quantize)
	chunks := s.split(r)
	if s.unsent == 0 {
		s.pool.For(len(chunks), func(i int) { s.code(r, &chunks[i]) })
	}
	sent := 0
	for _, c := range chunks {
		if s.unsent == 0 && s.write(r, &c) {
			sent = c.end
			continue
		}
		first := s.unsent == 0
		s.unsent += max(likelyLength(c.ideal), s.least(r, &c))/8 + 1
		// The stream ends with as much of this chunk as fits.
		for tries := 0; first && tries < 4; tries++ {
			room := s.budget - s.size() - 24
			c.end = c.start + prefixWithin(r.bits[c.start:c.end], r.llrs[c.start:c.end], room*8*(9-tries)/11*(c.ideal+1)/max(c.ideal+1, s.hardest(r, &c)))
			if c.end == c.start {
				break
			}
			c.ideal = idealBits(r.bits[c.start:c.end], r.llrs[c.start:c.end])
			if s.code(r, &c); s.write(r, &c) {
				sent, s.unsent = c.end, max(s.unsent-len(c.word.data), 1)
				break
			}
		}
	}
	copy(r.bits[sent:], slices.Repeat([]uint8{lost}, len(r.bits)-sent))
	s.eachRun(r, r.accept)
}

// prefixWithin returns about how many bits have the given ideal length.
func prefixWithin(bits []uint8, llrs []slepianwolf.LLR, length int) int {
	const stride = 64
	n := 0
	for ; n+stride < len(bits); n += stride {
		if length -= idealBits(bits[n:n+stride], llrs[n:n+stride]); length < 0 {
			break
		}
	}
	return n
}

// write adds a coded chunk to the stream, if it fits.
func (s *sender) write(r *round, c *chunk) bool {
	if c.err != nil {
		s.err = c.err
		return false
	}
	unit := &s.layers[r.id.layer][s.unit]
	before := *unit
	if *unit = c.word.appendTo(*unit); s.size() > s.budget {
		*unit = before
		return false
	}
	s.stats.Add(enhance.Stats{Planes: 1, SyndromeBits: 8 * len(c.word.data), IdealBits: c.ideal})
	return true
}
