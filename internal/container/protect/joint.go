package protect

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
)

// A joint plan is for a scheme that packs the base layer and the others into one code.
type joint struct {
	*split // for its model of quality
	code   *fec.Code
	width  int
	base   int   // symbols
	room   int   // the bytes for the layers and all parity
	parity []int // packets, for the base layer and each other
}

func newJoint(g *container.GOF, s *split, room int) *joint {
	h := &g.Header
	j := &joint{split: s, code: h.Erasure(), base: g.Packing().Layers[0].Source, room: room}
	j.width = j.code.Widest(h.Payload())
	j.choose()
	return j
}

func (j *joint) packet() int { return j.width + container.Overhead }

// packets returns how many whole packets there is room for, within the format's limit.
func (j *joint) packets() int { return max(min(j.room/j.packet(), container.MaxPackets-j.base-1), 0) }

// source returns the bytes of all layers that fit beside so much parity.
func (j *joint) source(parity []int) int {
	left := j.packets() - fixed.Sum(parity)
	if left < 0 {
		return -1
	}
	last := max(j.room%j.packet()-container.Overhead, 0)
	if !j.code.Systematic() { // every symbol is sent whole
		last = 2 * last / j.width * j.width
	}
	return left*j.width + last
}

// expected returns the layers of so many bytes in all, as the curve has them.
func (j *joint) expected(source int) []fec.Layer {
	bytes, upTo := make([]int, len(j.layers)), 0.0
	for i, l := range j.layers {
		upTo += l.bytes
		bytes[i] = min(int(float64(upTo*float64(source))+0.5), source) - fixed.Sum(bytes)
	}
	return container.Pack(j.width, j.base, bytes).Layers
}

// rate returns the expected PSNR, less a constant, of layers that hold so many bytes
// of enhancement, and the chance of recovering them all at the worst loss.
func (j *joint) rate(model fec.Model, layers []fec.Layer, source int) (quality, worstChance float64) {
	if all := fec.Total(layers); source < 0 || all.Source == 0 || all.Parity > mostParity(all.Source) {
		return -1, 1
	}
	gain := j.curve.gainAt(float64(source) / j.baseBytes)
	for i, reach := range model(layers, j.width, j.losses) {
		useful := 0.0
		for l, layer := range j.layers {
			useful += float64(layer.gain * reach[1+l])
		}
		quality += float64(reach[0]*j.penalties[i]) + float64(gain*useful)
		worstChance = reach[len(j.layers)]
	}
	return quality / float64(len(j.losses)), worstChance
}

// rateWith rates parity that takes its bytes from the layers.
func (j *joint) rateWith(model fec.Model, parity []int) (quality, worstChance float64) {
	source := j.source(parity)
	return j.rate(model, withParity(j.expected(max(source, 0)), parity), source)
}

// choose finds the best parity for an ideal code. A real one may want more, or do
// better with all of it in the last layer, or with each layer having its share.
func (j *joint) choose() {
	most := j.packets()
	start := min(int(float64(j.base+most)*slices.Max(j.losses))+1, most)
	last, sizes := scaled(make([]int, 1+len(j.layers)), start), []int(nil)
	for _, l := range j.expected(j.source(last)) {
		sizes = append(sizes, l.Source)
	}
	shapes := [][]int{last}
	if j.parity = slices.Clone(last); j.code.Windowed() {
		ideal := func(parity []int) float64 {
			q, _ := j.rateWith(j.code.IdealReach, parity)
			return q
		}
		if spread := scaled(sizes, start); improve(spread, start/4, true, ideal) > improve(j.parity, start/4, true, ideal) {
			j.parity = spread
		}
		shapes = append(shapes, j.parity, sizes)
	}
	if !j.code.IsIdeal() {
		j.parity = peak(shapes, fixed.Sum(j.parity), most, func(parity []int) (float64, float64) { return j.rateWith(j.code.Reach, parity) })
	}
}

// finish sets the parity of layers whose lengths are known. If they were coded to the
// budget, it fills the GOF to total bytes.
func (j *joint) finish(g *container.GOF, total int, budgeted bool) {
	source := 0
	for l := range g.Layers {
		source += len(g.Joined(l))
	}
	packing := g.Packing()
	if !budgeted { // plan again, for layers of about the size that they came to
		all := fec.Total(packing.Layers).Source
		j.room = (all - j.base + j.parityFor(all)) * j.packet()
		j.choose()
		j.parity = scaled(j.parity, j.parityFor(all))
	} else {
		packet := packing.Width + container.Overhead
		j.parity = scaled(j.parity, max(total-g.Size()+packet/2, 0)/packet)
	}
	k := fec.Total(packing.Layers).Source
	j.parity = scaled(j.parity, min(fixed.Sum(j.parity), mostParity(k)))
	if j.code.IsIdeal() && j.code.Windowed() {
		improve(j.parity, fixed.Sum(j.parity)/8, false, func(parity []int) float64 {
			q, _ := j.rate(j.code.Reach, withParity(packing.Layers, parity), source)
			return q
		})
	}
	g.Header.SetParity(withParity(packing.Layers, j.parity))
}

// parityFor returns the parity for k source symbols at the planned code rate.
func (j *joint) parityFor(k int) int {
	planned := max(fec.Total(j.expected(max(j.source(j.parity), 0))).Source, 1)
	return int(min((int64(fixed.Sum(j.parity))*int64(k)+int64(planned)-1)/int64(planned), container.MaxPackets))
}
