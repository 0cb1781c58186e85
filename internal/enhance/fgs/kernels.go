package fgs

import (
	"math/bits"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/sys/cpu"
)

// A regression predicts significance. Each band has its own weights, so all the
// bands of a block can be predicted at once, and then learnt from at once.
type regression struct {
	weights [numFeatures][dct.NumBands]int32
	seen    [dct.NumBands]uint32
}

// predict sets the logits of the wanted bands, and returns those of them whose
// logit is at least least. It may overwrite the other logits.
func (r *regression) predict(logits *[dct.NumBands]int32, f *features, wanted uint16, least int32) (likely uint16) {
	if cpu.HasAVX2() {
		return wanted & predictAVX2(logits, &r.weights, &f.block, &f.counts, int(least))
	}
	for band := range eachBit(wanted) {
		var sum int64
		for i, v := range &f.block {
			sum += int64(v) * int64(r.weights[i][band])
		}
		for i := range f.counts {
			sum += int64(logCount[lane(&f.counts[i], band)]) * int64(r.weights[fBeside+i][band])
		}
		logits[band] = int32(sum >> weightShift)
		if logits[band] >= least {
			likely |= 1 << band
		}
	}
	return likely
}

// update learns from the surprises of the coded bands.
func (r *regression) update(f *features, surprises *[dct.NumBands]int32, coded uint16) {
	if cpu.HasAVX2() {
		updateAVX2(&r.weights, &f.block, &f.counts, &r.seen, surprises, int(coded))
		return
	}
	for band := range eachBit(coded) {
		r.seen[band]++
		age := uint(min(max(bits.Len32(r.seen[band])-10, 0)/2, 3)) // learning slows with experience
		surprise := surprises[band]
		learn(&r.weights[fConstant][band], surprise*f.block[fConstant], slowBias+age)
		for i := fOwn; i < fBeside; i++ {
			learn(&r.weights[i][band], surprise*f.block[i], slowSlope+age)
		}
		for i := range f.counts {
			learn(&r.weights[fBeside+i][band], surprise*logCount[lane(&f.counts[i], band)], slowSlope+age)
		}
	}
}
