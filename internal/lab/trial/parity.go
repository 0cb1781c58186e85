package trial

import (
	"context"
	"math"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
)

// BaseParity gives each GOF's base layer this many parity packets for each of its own.
func (s Source) BaseParity(share float64) Source {
	return s.Edit(func(g *container.GOF) {
		packets, _ := g.Layout().BaseShape()
		g.Header.BaseParity = int(math.Round(share * float64(packets)))
	})
}

// Refunded returns a protected stream whose enhancement has all of o.Rate, because
// what the base layer's parity would take of it is added back.
func (b *Bench) Refunded(o wz.Options) Source {
	return func(ctx context.Context) (Stream, error) {
		first, err := b.Encode(o)(ctx)
		if err != nil {
			return first, err
		}
		bare, err := b.Encode(o).BaseParity(0)(ctx)
		if err != nil {
			return bare, err
		}
		refunded := o
		refunded.Rate += b.Kbps(first.Size() - bare.Size())
		return b.Encode(refunded)(ctx)
	}
}
