package wz

import (
	"cmp"
	"math"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A liveBudget follows the bytes of a GOF as its frames are written. The base layer and the parity of
// those to come are not known, so it goes by recent frames, and the enhancement takes up the error.
type liveBudget struct {
	options     Options
	budget          // of the GOF
	base        int // its bytes so far, with no protection
	baseWritten int // the part of that which has been written
	written     int // all its bytes so far, but for parity that is on top

	predicted      int   // the bytes of a recent base frame, other than the first of a GOF
	source, parity int64 // of recent frames, in sums that fade
	frames         int64 // the like, in fadingUnit
}

const (
	fadingUnit = 1 << 8
	// fade is the share of a sum, as one in so many, that each frame takes off.
	fade = 16
	// intraFrames is how many others the first base frame of a GOF is taken to be worth, until one has been seen.
	intraFrames = 5
)

func newLiveBudget(o Options, video yuv.Header) liveBudget {
	// The first guess counts as one frame: a third of a bit for each pixel, with the parity that such frames typically get.
	b := liveBudget{options: o, source: int64(video.Format.Width*video.Format.Height/24 + 1), frames: fadingUnit}
	if o.Protect == ProtectLive {
		b.parity = int64(float64(b.source) * (o.LossUpTo + math.Sqrt(o.LossUpTo)) / (1 - o.LossUpTo))
	}
	return b
}

func (b *liveBudget) begin(of budget) { b.budget, b.base, b.baseWritten, b.written = of, 0, 0, 0 }

// frameBytes returns those of a recent frame, without its parity.
func (b *liveBudget) frameBytes() int { return int(b.source * fadingUnit / b.frames) }

// withoutParity returns how many of so many bytes are left for the source, if they must pay for parity too.
func (b *liveBudget) withoutParity(bytes int) int {
	if b.options.ParityOnTop || b.options.Protect != ProtectLive {
		return bytes
	}
	return int(int64(bytes) * (b.source + 1) / (b.source + b.parity + 1))
}

// baseRoom returns the bytes for the GOF's base layer, if it has a rate.
func (b *liveBudget) baseRoom() (bytes int, limited bool) {
	switch o := b.options; {
	case o.TotalRate > 0:
		return b.withoutParity(b.total) / 100 * (leastBasePercent + mostBasePercent) / 2, true
	case o.Code == CodeNone:
		return b.withoutParity(b.budget.base), o.BaseRate > 0
	}
	return b.budget.base, b.options.BaseRate > 0
}

// addBase counts a base frame that is about to be written.
func (b *liveBudget) addBase(h *container.Header, nals [][]byte, at gof.Place) {
	size := 0
	for _, nal := range nals {
		size += h.UnitSize(len(nal))
	}
	b.base += size
	switch {
	case at.Frame == 0:
		b.base += h.Size() - h.LayerCost()
	case b.predicted == 0:
		b.predicted = size
	default:
		b.predicted += (size - b.predicted) / 4
	}
}

// enhancementRoom returns the bytes that are left for the units of a frame, whose base has been added, and of those after it.
func (b *liveBudget) enhancementRoom(h *container.Header, at gof.Place) int {
	o, base := b.options, b.base+(at.Left()-1)*cmp.Or(b.predicted, b.base/intraFrames)
	if room, limited := b.baseRoom(); limited && at.Left() > 1 {
		base = max(room, b.base)
	}
	total := 3 * base
	switch {
	case o.TotalRate > 0:
		total = b.total
	case o.Rate > 0:
		total = base + b.enhancement
	}
	total -= b.written + container.Overhead*h.Layers // for units that turn out empty
	if at.Frame == 0 {
		total -= h.Size() * (1 + h.Repeats)
		base -= h.Size() - h.LayerCost()
	}
	return max(b.withoutParity(total)-(base-b.baseWritten), 0)
}

// spend counts a frame that has been written.
func (b *liveBudget) spend(s container.FrameSizes) {
	b.baseWritten, b.written = b.base, b.written+s.Header+s.Source
	if !b.options.ParityOnTop {
		b.written += s.Parity
	}
	b.source += int64(s.Source) - b.source/fade
	b.parity += int64(s.Parity) - b.parity/fade
	b.frames += fadingUnit - b.frames/fade
}
