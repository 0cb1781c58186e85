package multicast

import (
	"bytes"
	"context"
	"io"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/rlm"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// A receiver listens to one layer after another, each until it is whole.
type receiver struct {
	loss float64
	dice rng.Source
}

func newReceiver(loss float64, seed uint64) *receiver {
	seeder := rng.Source(^seed) // The base layer's channel has the same seed.
	return &receiver{loss, rng.Source(seeder.Uint64())}
}

func shapeOf(block []byte) fountain.Shape { return fountain.NewShape(len(block), payload) }

// listen returns the start of a block that it learns from at most so many packets,
// and how many of them went by.
func (r *receiver) listen(block []byte, most int) (prefix []byte, packets int, err error) {
	const scale = 1 << 30
	e, err := fountain.NewEncoder(shapeOf(block), block)
	if err != nil {
		return nil, 0, err
	}
	d := fountain.NewDecoder(shapeOf(block))
	for ; packets < most && !d.Whole(); packets++ {
		if float64(r.dice.IntN(scale)) >= r.loss*scale {
			d.Add(packets, e.Packet(packets))
		}
	}
	known, n := d.Result()
	return known[:n], packets, nil
}

// needs returns Xu's a for each block.
func needs(blocks [][]byte) []float64 {
	return finding.Each(blocks, func(block []byte) float64 { return float64(shapeOf(block).Needed()) })
}

// subscribe returns what arrives of a stream's enhancement if so many packets go by
// for each GOF. Equation 3.3 chooses the layers, and the base layer is left whole.
func subscribe(s trial.Source, loss float64, packets int, seed uint64) trial.Source {
	return s.Rewrite(func(w io.Writer, in *container.Reader) error {
		r, out := newReceiver(loss, seed), container.NewWriter(w)
		return in.EachGOF(func(g *container.GOF) error {
			blocks, err := cast.Split(g)
			if err != nil {
				return err
			}
			got, left := blocks[:1:1], packets
			for _, block := range blocks[1 : 2+rlm.Layers(needs(blocks[1:]), loss, float64(packets))] {
				prefix, spent, err := r.listen(block, left)
				if err != nil {
					return err
				}
				if got, left = append(got, prefix), left-spent; len(prefix) < len(block) {
					break
				}
			}
			if g, err = cast.Join(got); err != nil {
				return err
			}
			return out.Write(g)
		})
	})
}

// enhancement returns the block of each enhancement layer, by GOF.
func enhancement(ctx context.Context, s trial.Source) (gofs [][][]byte, err error) {
	whole, err := s(ctx)
	if err != nil {
		return nil, err
	}
	err = container.NewReader(bytes.NewReader(whole.Data)).EachGOF(func(g *container.GOF) error {
		blocks, err := cast.Split(g)
		gofs = append(gofs, blocks[1:])
		return err
	})
	return gofs, err
}

// enough returns the packets of which all that some blocks need arrive, with a
// margin of so many standard deviations.
func enough(blocks [][]byte, loss, deviations float64) int {
	a := floats.Sum(needs(blocks))
	return int(math.Ceil((a + deviations*math.Sqrt(a*loss)) / (1 - loss)))
}
