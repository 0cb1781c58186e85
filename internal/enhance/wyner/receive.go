package wyner

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/slepianwolf"
)

// A codeword is a record that has arrived, and its place.
type codeword struct {
	record
	start   int // in its bit plane
	decoded bool
}

// A failedPass is a batch and layer in which a codeword failed. It is worth another
// try once the frames that it refers to have improved.
type failedPass struct {
	batch    []int
	layer    int
	progress int // of the earlier levels, when it was last tried
}

// progress returns how many codewords have decoded in the levels of the hierarchy before one.
func (d *decoder) progress(level int) int { return fixed.Sum(d.decoded[:level]) }

// receive takes a batch through a layer.
func (d *decoder) receive(batch []int, layer int) {
	failedBefore := d.stats.Failed
	d.codeBatch(batch, layer, d.exchange)
	if d.stats.Failed > failedBefore && d.unmapped && !d.mismatched {
		d.mismatched = true
		d.codeBatch(batch, layer, d.exchange)
	}
	if d.stats.Failed > failedBefore {
		d.failures = append(d.failures, &failedPass{batch, layer, d.progress(d.frames[batch[0]].level)})
	}
}

// retry gives the failed passes of a level another try, if anything has decoded above it since their last.
func (d *decoder) retry(level int) {
	progress := d.progress(level)
	for _, pass := range d.failures {
		if d.frames[pass.batch[0]].level == level && pass.progress < progress {
			pass.progress = progress
			d.codeBatch(pass.batch, pass.layer, d.exchange)
		}
	}
}

// read returns the codewords of a plane, which count as failed until they decode.
func (d *decoder) read(p *bitPlane) []*codeword {
	words, seen := d.words[p.id]
	for end := 0; !seen && end < len(p.bits); {
		next, ok := d.records.next(len(p.bits) - end)
		if !ok {
			break
		}
		words = append(words, &codeword{record: next, start: end})
		end += next.n
		d.stats.Add(gof.Stats{Planes: 1, Failed: 1})
		if p.id.layer == 0 {
			d.firstLayerBits += d.parityCode.length(&next)
		}
	}
	d.words[p.id] = words
	return words
}

// exchange decodes the codewords of a plane by belief propagation, which syndromes.go has package
// slepianwolf do, and rateless.go package raptorjscc. One that is missing or fails leaves its bits lost.
func (d *decoder) exchange(p *bitPlane) {
	words := slices.DeleteFunc(slices.Clone(d.read(p)), func(w *codeword) bool { return w.decoded })
	p.loseFrom(0)
	soft, stats := make([][]slepianwolf.LLR, len(words)), make([]gof.Stats, len(words))
	d.pool.For(len(words), func(i int) {
		w := words[i]
		llrs, bits := p.llrs[w.start:][:w.n], p.bits[w.start:][:w.n]
		if w.decoded = d.decodeWord(&w.record, llrs, bits, &soft[i]); !w.decoded {
			fill(bits, lost)
			return
		}
		stats[i] = gof.Stats{Failed: -1, SyndromeBits: d.parityCode.length(&w.record), IdealBits: idealLength(bits, llrs)}
		w.data = nil
	})
	for i, s := range stats {
		d.stats.Add(s)
		d.decoded[d.frames[p.id.frame].level] += index(words[i].decoded)
		p.idealBits += s.IdealBits
	}
	d.score(p)
	if slices.ContainsFunc(words, func(w *codeword) bool { return !w.decoded }) {
		all := slices.Clone(p.llrs)
		for i, w := range words {
			copy(all[w.start:], soft[i])
		}
		d.eachRun(p, func(r run) { p.softEstimate(r, all) })
	}
}

// Damage that the model does not know of gives LLRs that are sure and wrong, from which belief
// propagation cannot recover. A second try takes an eighth off each, and caps it at 1,100 to 1.
const (
	temperDivisor = 8
	temperedLimit = 7 * slepianwolf.LLRScale
)

// decodeWord tries the LLRs as they are and then, if there may be damage that they do not
// know of, tempered. If it fails, soft may have what the first try made of them.
func (d *decoder) decodeWord(w *record, llrs []slepianwolf.LLR, bits []uint8, soft *[]slepianwolf.LLR) bool {
	erased := 0
	for i := 0; d.incomplete && i < len(llrs); i++ {
		erased += index(llrs[i] == 0)
	}
	if erased > d.parityCode.length(w) {
		return false
	}
	if d.parityCode.decode(w, llrs, bits, soft) {
		return true
	}
	if !d.mismatched {
		return false
	}
	tempered := make([]slepianwolf.LLR, len(llrs))
	for i, llr := range llrs {
		tempered[i] = max(-temperedLimit, min(temperedLimit, llr-llr/temperDivisor))
	}
	return d.parityCode.decode(w, tempered, bits, nil)
}

// leastChange is how far a failed decode must have moved an LLR to have said anything.
const leastChange = slepianwolf.LLRScale / 2

// softEstimate uses the soft output of a failed decode. It moves the prediction of each
// lost bit's coefficient to the mean of both halves of its cell, by their new odds.
func (p *bitPlane) softEstimate(r run, soft []slepianwolf.LLR) {
	const evenOdds = 24 // fractional bits
	for i := r.start; i < r.end; i++ {
		at, coset := r.offset+i-r.start, r.cosets[i]
		change := int(soft[at]) - int(p.llrs[at])
		if p.bits[at] != lost || coset.Known() != r.bitsBefore() || max(change, -change) < leastChange {
			continue
		}
		zero, _ := r.At(i).Reconstruct(&r.quantizer.Quantizer, coset.Refine(0))
		one, _ := r.At(i).Reconstruct(&r.quantizer.Quantizer, coset.Refine(1))
		odds := fixed.Exp2(evenOdds*fixed.One + int64(soft[at])*fixed.Log2E/slepianwolf.LLRScale)
		r.Mean[i] = int16((int64(zero)*odds + int64(one)<<evenOdds) / (odds + 1<<evenOdds))
	}
}
