// Package extract cuts .wz streams down without re-encoding them.
package extract

import (
	"errors"
	"io"
	"slices"

	"github.com/wz-codec/wz/internal/baselayer"
	"github.com/wz-codec/wz/internal/coders"
	"github.com/wz-codec/wz/internal/stream"
)

// Base writes the base layer as Annex B H.264.
func Base(w io.Writer, r *stream.Reader) error {
	return r.EachGOF(func(g *stream.GOF) error {
		if g.Header.ExternalBase {
			return errors.New("the stream has no base layer: it was encoded on top of an existing file, which is its base")
		}
		_, err := w.Write((&baselayer.GOF{Params: g.Header.Params, Frames: g.Base}).AnnexB())
		return err
	})
}

// Layers keeps at most n enhancement layers.
func Layers(w io.Writer, r *stream.Reader, n int) error {
	out := stream.NewWriter(w)
	return r.EachGOF(func(g *stream.GOF) error {
		keepLayers(g, n)
		return out.Write(g)
	})
}

func keepLayers(g *stream.GOF, n int) {
	g.Header.Layers = min(g.Header.Layers, n)
	g.Layers = g.Layers[:g.Header.Layers]
}

// Rate keeps at most kbps of enhancement, overhead included.
//
// A GOF that fits whole passes what it leaves over to the next. One that is cut
// does not: that remainder rises and falls with the rate, and without it a higher
// rate keeps a superset of what a lower one does.
func Rate(w io.Writer, r *stream.Reader, kbps float64) error {
	out := stream.NewWriter(w)
	carry := 0
	return r.EachGOF(func(g *stream.GOF) (err error) {
		if carry, err = fit(g, g.Header.Budget(kbps)+carry); err != nil {
			return err
		}
		return out.Write(g)
	})
}

// fit cuts g's enhancement to a budget, in layer order. It returns what is left
// of the budget, or 0 if anything was cut.
func fit(g *stream.GOF, budget int) (int, error) {
	h := &g.Header
	coder, err := coders.For(h)
	if err != nil {
		return 0, err
	}
	budget -= h.LayerCost()
	for l, layer := range g.Layers {
		for i, unit := range layer {
			if size := h.UnitSize(len(unit)); size <= budget {
				budget -= size
				continue
			}
			layer[i] = unit[:coder.Cut(unit, h.UnitRoom(budget))]
			clear(layer[i+1:])
			if slices.ContainsFunc(layer, func(u []byte) bool { return len(u) > 0 }) {
				l++
			}
			keepLayers(g, l)
			return 0, nil
		}
	}
	return budget, nil
}
