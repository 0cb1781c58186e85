package wz

import (
	"context"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

// With Options.TotalRate, a GOF's bytes are split between its base layer and its enhancement. Bytes
// should go where they add more quality. The enhancement adds about as much on any video, but the base
// layer far more on some than on others. So it is coded at a small and at a large share, to see.

const (
	// These are the shares, in percent. With more than the second, little would be left to scale.
	leastBasePercent, mostBasePercent = 32, 64
	// worthwhileSlope is the decibels for each doubling at which the larger base layer does as well, on the training corpus.
	worthwhileSlope = 3.3
)

// encodeBaseOfTotal is encodeBase for a GOF that has a total rate. It leaves the rest in b, for the enhancement.
func (e *encoding) encodeBaseOfTotal(ctx context.Context, g *container.GOF, source []*yuv.Frame, b *budget) (standIn, error) {
	// The enhancement's bytes also pay for all protection.
	arrives := int64(100 * (1 - e.options.LossUpTo))
	share := func(percent int64) int { return int(int64(b.total) * percent * arrives * arrives / (100 * 100 * 100)) }

	other := container.NewGOF(&g.Header)
	base, err := e.encodeBase(ctx, g, source, share(leastBasePercent))
	if err != nil {
		return base, err
	}
	larger, err := e.encodeBase(ctx, other, source, share(mostBasePercent))
	if err != nil {
		return base, err
	}
	doublings := float64(fixed.Log2(int64(other.BareSize()))-fixed.Log2(int64(g.BareSize()))) / fixed.One
	if gain := lumaPSNR(source, larger.frames) - lumaPSNR(source, base.frames); gain > worthwhileSlope*doublings {
		*g, base = *other, larger
	}
	b.enhancement = max(b.total-g.BareSize(), 0)
	return base, nil
}
