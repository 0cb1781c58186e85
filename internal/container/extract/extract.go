// Package extract cuts .wz streams down without re-encoding them.
package extract

import (
	"errors"
	"io"
	"slices"
	"sort"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/protect"
	"github.com/wz-codec/wz/internal/enhance"
)

// Base writes the base layer as Annex B H.264.
func Base(w io.Writer, r *container.Reader) error {
	return r.EachGOF(func(g *container.GOF) error {
		if g.Header.ExternalBase {
			return errors.New("the stream has no base layer: it was encoded on top of an existing file, which is its base")
		}
		_, err := w.Write((&baselayer.GOF{Params: g.Header.Params, Frames: g.Base}).AnnexB())
		return err
	})
}

// Layers keeps at most n enhancement layers.
func Layers(w io.Writer, r *container.Reader, n int) error {
	out := container.NewWriter(w)
	return r.EachGOF(func(g *container.GOF) error {
		return out.Write(keepLayers(g, g, n))
	})
}

// keepLayers returns at most n layers of g, which is whole or is cut from it.
func keepLayers(g, whole *container.GOF, n int) *container.GOF {
	if g == whole && n >= g.Header.Layers {
		return g
	}
	cut := *g
	cut.Header.Layers, cut.Layers = n, g.Layers[:n]
	if h := &cut.Header; n == 0 && h.EarlyParity && h.Repeats == 1 { // That copy was there for the enhancement.
		h.EarlyParity, h.Repeats = false, 0
	}
	if h := &cut.Header; n == 0 && h.LiveLoss == 0 { // It is a little smaller so.
		h.Live = false
	}
	protect.Shorten(&cut, whole)
	return &cut
}

// Rate keeps at most kbps of enhancement, overhead included.
//
// A GOF that fits whole passes what it leaves over to the next. One that is cut
// does not: that remainder rises and falls with the rate, and without it a higher
// rate keeps a superset of what a lower one does.
func Rate(w io.Writer, r *container.Reader, kbps float64) error {
	out := container.NewWriter(w)
	carry := 0
	return r.EachGOF(func(g *container.GOF) (err error) {
		if carry, err = fit(g, g.Header.Budget(kbps)+carry); err != nil {
			return err
		}
		return out.Write(g)
	})
}

// fit cuts g's enhancement to a budget, in layer order. It returns what is left
// of the budget, or 0 if anything was cut. The base layer keeps its protection,
// which counts against the budget, and what is kept of a layer keeps its code.
func fit(g *container.GOF, budget int) (int, error) {
	coder, err := enhance.DecoderFor(&g.Header)
	if err != nil {
		return 0, err
	}
	limit := g.BareSize() + budget
	if left := limit - g.Size(); left >= 0 {
		return left, nil
	}
	bytes := 0
	for _, unit := range slices.Concat(g.Layers...) {
		bytes += len(unit)
	}
	keep := sort.Search(bytes, func(n int) bool { return head(g, n+1, nil).Size() > limit })
	cut := head(g, keep, coder)
	if cut.Size() > limit {
		cut = keepLayers(g, g, 0)
	}
	*g = *cut
	return 0, nil
}

// head returns g with only the first n bytes of its enhancement. A rateless layer
// is kept whole or not at all. A coder, if there is one, shortens the last unit
// to what is of use.
func head(g *container.GOF, n int, coder enhance.Decoder) *container.GOF {
	cut := *g
	cut.Layers = slices.Clone(g.Layers)
	for l, layer := range g.Layers {
		for i, unit := range layer {
			if len(unit) <= n {
				n -= len(unit)
				continue
			}
			if !g.Header.Rateless {
				if coder != nil {
					n = coder.Cut(unit, n)
				}
				cut.Layers[l] = make([][]byte, len(layer))
				copy(cut.Layers[l], layer[:i])
				cut.Layers[l][i] = unit[:n]
				if slices.ContainsFunc(cut.Layers[l], func(u []byte) bool { return len(u) > 0 }) {
					l++
				}
			}
			return keepLayers(&cut, g, l)
		}
	}
	return &cut
}
