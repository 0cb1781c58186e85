package h264

import "github.com/wz-codec/wz/internal/base/h264/dsp"

// A sliceDecoder parses and reconstructs the macroblocks of a slice.
type sliceDecoder struct {
	cursor
	r  *bitReader
	qp int
}

// decode follows 7.3.4. The slice must end before the address limit. It returns
// the address after its last macroblock, or that of its first if it is corrupt:
// errors come to light late, so no part of such a slice can be trusted.
func (d *sliceDecoder) decode(f *frame, s *slice, refs []reference, limit int) (end int) {
	d.frame, d.slice, d.refs, d.r, d.qp = f, s, refs, &s.data, s.qp
	addr := s.firstMB
	for more := true; more; more = d.r.more() {
		if !s.intra {
			run := d.r.ue(limit - addr)
			for range run {
				d.moveTo(addr)
				d.beginSkip(d.qp)
				d.finish()
				addr++
			}
			if run > 0 && !d.r.more() {
				break
			}
		}
		if addr == limit {
			return s.firstMB
		}
		d.moveTo(addr)
		if d.macroblock(); !d.r.ok() {
			break
		}
		d.finish()
		addr++
	}
	if !d.r.ok() {
		return s.firstMB
	}
	return addr
}

func (d *sliceDecoder) finish() {
	d.reconstruct()
	d.inheritTaint()
}

// macroblock follows 7.3.5.
func (d *sliceDecoder) macroblock() {
	r, firstIntra := d.r, interTypes
	if d.slice.intra {
		firstIntra = 0
	}
	switch kind := r.ue(firstIntra+typePCM) - firstIntra; {
	case kind < 0:
		d.begin(mbInter, d.qp)
		d.partitions(kind + firstIntra)
		d.cbp = int(interPatterns[r.ue(47)])
	case kind == typeIntra4x4:
		d.begin(mbIntra4x4, d.qp)
		d.blockModes()
		d.chromaMode = d.wholeMode(chromaModes[r.ue(3)])
		d.cbp = int(intraPatterns[r.ue(47)])
	case kind == typePCM:
		d.rawSamples()
	default:
		kind -= typeIntra16x16
		d.begin(mbIntra16x16, d.qp)
		d.lumaMode, d.chromaMode = d.wholeMode(kind%4), d.wholeMode(chromaModes[r.ue(3)])
		d.cbp = kind/4%3<<4 | kind/12*15
	}
	if d.cbp != 0 || d.mb.kind == mbIntra16x16 {
		d.qp = (d.qp + r.se(-26, 25) + 52) % 52
		d.mb.qp = uint8(d.qp)
		d.residual()
	}
}

func (d *sliceDecoder) rawSamples() {
	d.beginPCM()
	d.r.u(-d.r.pos & 7)
	for plane := range 3 {
		dst, side := d.samples(d.frame, plane)
		for i := range side * side {
			dst.Pix[i/side*dst.Stride+i%side] = byte(d.r.u(8))
		}
	}
}

// wholeMode checks that a mode has the neighbours that it needs.
func (d *sliceDecoder) wholeMode(mode int) int {
	d.r.bad = d.r.bad || dsp.NeedsWhole[mode]&^d.sides() != 0
	return mode
}

// blockModes reads the Intra_4x4 modes (7.3.5.1, 8.3.1.1).
func (d *sliceDecoder) blockModes() {
	have := &blockSides[d.sides()]
	for _, block := range codingOrder {
		mode := d.predictMode(block)
		if !d.r.flag() {
			predicted := mode
			if mode = d.r.u(3); mode >= predicted {
				mode++
			}
		}
		d.mb.modes[block] = uint8(mode)
		d.r.bad = d.r.bad || dsp.Needs4x4[mode]&^have[block] != 0
	}
}

// partitions reads the motion of an inter macroblock (7.3.5.1, 7.3.5.2).
func (d *sliceDecoder) partitions(mbType int) {
	parts := mbShapes[min(mbType, type8x8)]
	var subTypes, refs [4]int
	if mbType >= type8x8 {
		for i := range subTypes {
			subTypes[i] = d.r.ue(len(subShapes) - 1)
		}
	}
	for i := range parts {
		switch {
		case len(d.refs) == 1 || mbType == type8x8Ref0:
		case len(d.refs) == 2: // te(v), 9.1
			refs[i] = 1 - d.r.u(1)
		default:
			refs[i] = d.r.ue(len(d.refs) - 1)
		}
	}
	for i, p := range parts {
		if mbType < type8x8 {
			d.vector(p, refs[i])
			continue
		}
		for _, sub := range subShapes[subTypes[i]] {
			d.vector(partition{p.x + sub.x, p.y + sub.y, sub.w, sub.h}, refs[i])
		}
	}
}

func (d *sliceDecoder) vector(p partition, ref int) {
	difference := vector{int16(d.r.signed()), int16(d.r.signed())}
	d.addPartition(p, ref, d.predictVector(p, ref).plus(difference))
}

func (d *sliceDecoder) residual() {
	start := d.r.pos
	d.eachBlock(func(levels *dsp.Coeffs, total *uint8, scan []uint8, context int) {
		*total = d.r.residualBlock(levels, scan, context)
	})
	if p := d.slice.partitions; p != nil {
		p.account(&d.cursor, d.r.pos-start)
	}
}
