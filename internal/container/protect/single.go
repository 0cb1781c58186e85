package protect

import (
	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/container"
)

// singleParity returns the parity for an H.264 layer that has no enhancement. Each
// parity packet is charged what its bytes would have added to the picture.
func (p Policy) singleParity(h *container.Header, packets, bytes, paritySize int) int {
	losses := p.losses()
	parity, _ := p.bestParity(h, packets, paritySize, container.MaxPackets, func(r int, safe []float64) float64 {
		kept := 0.0
		for i, loss := range losses {
			kept += float64(safe[i] * (penalty(h, loss) + singleExcess))
		}
		return kept/float64(len(losses)) - float64(singleSlope*fec.Log2(float64(bytes)+float64(float64(r)*float64(paritySize))))
	})
	return parity
}

// AfterCopies returns what the further copies of a GOF's header leave of its total bytes.
func (p Policy) AfterCopies(h container.Header, total int) int {
	const paramsAndCensus = 40 // bytes, with one more for each frame, that h does not have yet
	p.guardHeader(&h)
	return max(total-h.Repeats*(h.Size()+paramsAndCensus), 1)
}

// SingleBytes returns how much of a GOF's total bytes its H.264 layer should
// take, with one header, if it has no enhancement.
func (p Policy) SingleBytes(h container.Header, total int) int {
	if p.High == 0 {
		return total
	}
	total = p.AfterCopies(h, total)
	bytes := total
	for range 4 {
		// A frame's last packet is half full, and an IDR frame is about a third of the GOF.
		packets := min(max(bytes/h.PacketSize+h.Frames/2, h.Frames), container.MaxPackets)
		size := min(h.PacketSize, bytes/min(h.Frames, 3)+container.Overhead)
		if h.Packed() {
			size = h.Erasure().Widest(h.Payload()) + container.Overhead
			packets = min(bytes/size+bytes/size/8+1, container.MaxPackets) // symbols are not quite full
		}
		parity := float64(float64(p.singleParity(&h, packets, bytes, size)) * float64(size))
		bytes = max(int(float64(total)*float64(bytes)/(float64(bytes)+parity)), 1)
	}
	return bytes
}

// Single protects a GOF that has no enhancement. If total is not 0, the parity
// brings the GOF to that many bytes.
func (p Policy) Single(g *container.GOF, total int) {
	h := &g.Header
	p.guardHeader(h)
	if total > 0 {
		p.fillWithParity(g, total)
	} else {
		packets, size := g.BaseShape()
		h.BaseParity = p.singleParity(h, packets, g.Size(), size)
	}
}

// fillWithParity adds base parity until the GOF is as near to total bytes as it can be.
func (p Policy) fillWithParity(g *container.GOF, total int) {
	packets, size := g.BaseShape()
	more := max(total-g.Size()+size/2, 0) / size
	g.Header.BaseParity = min(g.Header.BaseParity+more, p.mostParity(packets))
}
