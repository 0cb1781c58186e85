package protect

import (
	"sort"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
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
	const sure = 0.99
	code, before, after := h.Erasure(), whole.Packing(), cut.Packing()
	last := len(after.Layers) - 1
	if fec.Total(after.Layers).Source == 0 {
		return
	}
	outlasts := func(p container.Packing, loss float64) bool {
		return code.IdealReach(p.Layers, p.Width, []float64{loss})[0][last] >= sure
	}
	loss := 0.0
	for step := 0.5; step > 1e-3; step /= 2 {
		if outlasts(before, loss+step) {
			loss += step
		}
	}
	after.Layers[last].Parity = sort.Search(fixed.Sum(parityOf(before.Layers[last:])), func(parity int) bool {
		after.Layers[last].Parity = parity
		return outlasts(after, loss)
	})
	h.SetParity(after.Layers)
}
