package h264

import (
	"encoding/binary"
	"math/bits"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// chromaQP follows Table 8-15.
func chromaQP(qp int, offset int8) int {
	return int(chromaQPTable[clamp(qp+int(offset), 0, dsp.MaxQP)])
}

var chromaQPTable = [dsp.MaxQP + 1]uint8{
	0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29,
	29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39,
}

func (c *cursor) lumaQuantizer() *dsp.Quantizer { return &dsp.Quantizers[c.mb.qp] }

func (c *cursor) chromaQuantizer() *dsp.Quantizer {
	return &dsp.Quantizers[chromaQP(int(c.mb.qp), c.mb.offsets.chromaQP)]
}

// reconstruct predicts the macroblock and adds its residual. Raw samples are
// already in place.
func (c *cursor) reconstruct() {
	switch c.mb.kind {
	case mbSkip:
		c.predictInter()
	case mbInter:
		c.predictInter()
		c.addLuma()
		c.addChroma()
	case mbIntra4x4:
		var border dsp.Border
		c.mb.noteCoded()
		have := &blockSides[c.sides()]
		for _, block := range codingOrder {
			dst := c.loadBorder(&border, block, have[block])
			dsp.Predict4x4(dst, &border, int(c.mb.modes[block]))
			if c.mb.totals[block] != 0 {
				dsp.AddResidual(dst, &c.levels[block], &c.lumaQuantizer().Scale)
			}
		}
		c.predictIntraChroma()
		c.addChroma()
	case mbIntra16x16:
		c.predictIntra16x16()
		c.addLuma16x16()
		c.predictIntraChroma()
		c.addChroma()
	}
}

// loadBorder reads the samples around a luma block, and returns the block.
func (c *cursor) loadBorder(border *dsp.Border, block int, have dsp.Sides) dsp.Block {
	corner := c.frame.planes[0].at(c.x+block&3*4-1, c.y+block&12-1)
	border.Load(corner, have)
	return corner.At(1, 1)
}

func (c *cursor) predictIntra16x16() {
	dsp.PredictWhole(c.frame.planes[0].at(c.x-1, c.y-1), 16, c.lumaMode, c.sides())
}

func (c *cursor) predictIntraChroma() {
	have := c.sides()
	for plane := 1; plane < 3; plane++ {
		dsp.PredictWhole(c.frame.planes[plane].at(c.x/2-1, c.y/2-1), 8, c.chromaMode, have)
	}
}

// blockIn returns a luma block of a macroblock, and chromaBlockIn a chroma one.
func blockIn(mb dsp.Block, block int) dsp.Block { return mb.At(block&3*4, block&12) }

func chromaBlockIn(mb dsp.Block, block int) dsp.Block { return mb.At(block&1*4, block&2*2) }

// firstBlock returns the number of the first block of a chroma plane.
func firstBlock(plane int) int { return lumaBlocks + 4*(plane-1) }

// noteCoded sets codedLuma, for a macroblock whose blocks hold their own DC.
func (m *mbInfo) noteCoded() {
	// Totals are below 128, so adding 127 to each byte sets its top bit unless it is zero.
	eight := func(totals []uint8) uint16 {
		const ones = 0x0101010101010101
		return uint16((binary.LittleEndian.Uint64(totals) + 127*ones) >> 7 & ones * 0x0102040810204080 >> 56)
	}
	m.codedLuma = eight(m.totals[:8]) | eight(m.totals[8:])<<8
}

func (c *cursor) addLuma() {
	dst, scale := c.frame.planes[0].at(c.x, c.y), &c.lumaQuantizer().Scale
	c.mb.noteCoded()
	for coded := c.mb.codedLuma; coded != 0; coded &= coded - 1 {
		block := bits.TrailingZeros16(coded)
		dsp.AddResidual(blockIn(dst, block), &c.levels[block], scale)
	}
}

// addLuma16x16 follows 8.5.2 and 8.5.10.
func (c *cursor) addLuma16x16() {
	dst, q := c.frame.planes[0].at(c.x, c.y), c.lumaQuantizer()
	var dc [lumaBlocks]int32
	if c.dcTotals[0] != 0 {
		dc = dsp.Hadamard4x4(&c.dc[0])
	}
	c.mb.codedLuma = 0
	for block, v := range dc {
		if c.addWithDC(blockIn(dst, block), block, (v*int32(q.Scale[0])+2)>>2, q) {
			c.mb.codedLuma |= 1 << block
		}
	}
}

// addChroma follows 8.5.4 and 8.5.11.
func (c *cursor) addChroma() {
	c.mb.codedChroma = 0
	if c.cbp>>4 == 0 {
		return
	}
	q := c.chromaQuantizer()
	for plane := 1; plane < 3; plane++ {
		dst, _ := c.samples(c.frame, plane)
		var dc [4]int32
		if c.dcTotals[plane] != 0 {
			dc = dsp.Hadamard2x2(&c.dc[plane])
		}
		for i, v := range dc {
			if block := firstBlock(plane) + i; c.addWithDC(chromaBlockIn(dst, i), block, v*int32(q.Scale[0])>>1, q) {
				c.mb.codedChroma |= 1 << (block - lumaBlocks)
			}
		}
	}
}

// addWithDC adds the residual of a block whose DC coefficient came apart from
// the rest, and reports whether there was any.
func (c *cursor) addWithDC(dst dsp.Block, block int, dc int32, q *dsp.Quantizer) bool {
	levels := &c.levels[block]
	if c.mb.totals[block] == 0 {
		if dc == 0 {
			return false
		}
		*levels = dsp.Coeffs{}
	}
	levels[0] = int16(dc)
	dsp.AddResidual(dst, levels, &q.ScaleAC)
	return true
}
