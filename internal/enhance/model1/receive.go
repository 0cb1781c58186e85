package model1

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/slepianwolf"
)

// A word is a codeword that has arrived.
type word struct {
	record
	start int // in its round
	done  bool
}

// A setback is a pass in which a codeword failed. It is worth another try once
// the frames that it refers to have improved.
type setback struct {
	batch    []int
	layer    int
	progress int // of the earlier levels, when it was last tried
}

// progress returns how many codewords have decoded in the levels before one.
func (d *decoder) progress(level int) (n int) {
	for _, count := range d.decoded[:level] {
		n += count
	}
	return n
}

// receive takes a batch through a layer.
func (d *decoder) receive(batch []int, layer int) {
	failed := d.stats.Failed
	d.pass(batch, layer, d.exchange)
	if d.stats.Failed > failed && d.unmapped && !d.wary {
		d.wary = true
		d.pass(batch, layer, d.exchange)
	}
	if d.stats.Failed > failed {
		d.setbacks = append(d.setbacks, &setback{batch, layer, d.progress(d.frames[batch[0]].level)})
	}
}

// retry gives the setbacks of a level another try.
func (d *decoder) retry(level int) {
	progress := d.progress(level)
	for _, s := range d.setbacks {
		if d.frames[s.batch[0]].level == level && s.progress < progress {
			s.progress = progress
			d.pass(s.batch, s.layer, d.exchange)
		}
	}
}

// read returns the codewords of a round, which count as failed until they decode.
func (d *decoder) read(r *round) []*word {
	words, seen := d.words[r.id]
	for end := 0; !seen && end < len(r.bits); {
		next, ok := d.source.next(len(r.bits) - end)
		if !ok {
			break
		}
		words, end = append(words, &word{record: next, start: end}), end+next.n
		d.stats.Add(gof.Stats{Planes: 1, Failed: 1})
	}
	d.words[r.id] = words
	return words
}

// exchange decodes the codewords of a round. One that is missing or fails leaves its bits lost.
func (d *decoder) exchange(r *round) {
	words := slices.DeleteFunc(slices.Clone(d.read(r)), func(w *word) bool { return w.done })
	for i := range r.bits {
		r.bits[i] = lost
	}
	soft, stats := slices.Clone(r.llrs), make([]gof.Stats, len(words))
	d.pool.For(len(words), func(i int) {
		w := words[i]
		llrs, bits := r.llrs[w.start:][:w.n], make([]uint8, w.n)
		if w.done = d.decodeWord(&w.record, llrs, bits, soft[w.start:][:w.n]); w.done {
			copy(r.bits[w.start:], bits)
			stats[i] = gof.Stats{Failed: -1, SyndromeBits: d.carrier.length(&w.record), IdealBits: idealBits(bits, llrs)}
			w.data = nil
		}
	})
	for i, s := range stats {
		d.stats.Add(s)
		d.decoded[d.frames[r.id.frame].level] += index(words[i].done)
		r.news += s.IdealBits
	}
	if slices.ContainsFunc(words, func(w *word) bool { return !w.done }) {
		d.eachRun(r, func(u run) { r.lean(u, soft) })
	}
	d.eachRun(r, r.accept)
}

// decodeWord tries the LLRs as they are and then, if there may be damage that they
// do not know of, with less faith in them. If it fails, soft has what the first try made of them.
func (d *decoder) decodeWord(w *record, llrs []slepianwolf.LLR, bits []uint8, soft []slepianwolf.LLR) bool {
	const faith = 7 * slepianwolf.LLRScale
	unknown := 0
	for _, llr := range llrs {
		unknown += index(llr == 0)
	}
	if unknown > d.carrier.length(w) {
		return false
	}
	if ok := d.carrier.decode(w, llrs, bits, soft); ok || !d.wary {
		return ok
	}
	tempered := make([]slepianwolf.LLR, len(llrs))
	for i, llr := range llrs {
		tempered[i] = max(-faith, min(faith, llr-llr/8))
	}
	return d.carrier.decode(w, tempered, bits, nil)
}

// lean moves the prediction of each lost bit's coefficient as far as a failed
// decode has moved its LLR: to the mean of both halves of its cell, by their new odds.
func (r *round) lean(u run, soft []slepianwolf.LLR) {
	d := bandDensities(u.plane.prediction, u.band)
	for i := u.start; i < u.end; i++ {
		at, coset := u.offset+int(i-u.start), u.cosets[i]
		if change := int(soft[at]) - int(r.llrs[at]); r.bits[at] != lost || coset.Known() != u.ready() || max(change, -change) < slepianwolf.LLRScale/2 {
			continue
		}
		zero, _ := d.at(i).Reconstruct(&u.quantizer, coset.Refine(0))
		one, _ := d.at(i).Reconstruct(&u.quantizer, coset.Refine(1))
		odds := fixed.Exp2(24*fixed.One + int64(soft[at])*fixed.Log2E/slepianwolf.LLRScale)
		d.mean[i] = int16((int64(zero)*odds + int64(one)<<24) / (odds + 1<<24))
	}
}
