package protect

import (
	"sort"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/container"
)

// Shorten sets the parity of a packed GOF that was cut down from another. The
// parity of the layers that are gone protected those that are left, so the last
// gets as much of it as lets them outlast the same loss as before.
func Shorten(cut, whole *container.GOF) {
	h := &cut.Header
	if !h.Packed() || h.Rateless {
		return
	}
	const (
		reliable  = 0.99 // the chance of recovery that counts as outlasting a loss
		precision = 1e-3 // of that loss
	)
	before, after := whole.Layout().PackedLayers(), cut.Layout().PackedLayers()
	code, last := h.Erasure(), len(after)-1
	if fec.Total(after).Source == 0 {
		return
	}
	_, width := whole.Layout().BaseShape()
	outlasts := func(layers []fec.Layer, loss float64) bool {
		return code.IdealLayerRecovery(layers, width, []float64{loss})[0][last] >= reliable
	}
	loss := 0.0
	for step := 0.5; step > precision; step /= 2 {
		if outlasts(before, loss+step) {
			loss += step
		}
	}
	_, width = cut.Layout().BaseShape()
	after[last].Parity = sort.Search(fec.Total(before[last:]).Parity, func(parity int) bool {
		after[last].Parity = parity
		return outlasts(after, loss)
	})
	h.BaseParity, h.LayerParity = after[0].Parity, nil
	for _, l := range after[1:] {
		h.LayerParity = append(h.LayerParity, l.Parity)
	}
}
