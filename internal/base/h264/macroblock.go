package h264

import "github.com/wz-codec/wz/internal/base/h264/dsp"

// An mbKind is how a macroblock is predicted.
type mbKind uint8

const (
	mbLost mbKind = iota
	mbSkip
	mbInter
	mbIntra4x4
	mbIntra16x16
	mbPCM
)

// The values of mb_type in I slices (Table 7-11), which in P slices follow the
// inter types (Table 7-13).
const (
	typeIntra4x4   = 0
	typeIntra16x16 = 1 // the first of 24
	typePCM        = 25

	type8x8     = 3
	type8x8Ref0 = 4
	interTypes  = 5
)

// Blocks are numbered in raster order: 16 of luma, then 4 each of Cb and Cr.
const (
	lumaBlocks = 16
	allBlocks  = 24
)

// codingOrder lists the luma blocks in the order that they are coded (6.4.3).
var codingOrder = [lumaBlocks]int{0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15}

// An mbInfo is what later macroblocks and the deblocking filter need to know of one.
type mbInfo struct {
	kind        mbKind
	qp          uint8
	split       bool // it has more than one motion vector
	edges       edgeSet
	offsets     filterOffsets
	codedChroma uint8  // as in Macroblock
	codedLuma   uint16 // as in Macroblock

	totals [allBlocks]uint8  // TotalCoeff
	modes  [lumaBlocks]uint8 // Intra4x4PredMode
	ref    [4]int8           // refIdxL0 of each quadrant; -1 if intra
	refID  [4]uint8          // the frames that those name
	mv     [lumaBlocks]vector
}

func (m *mbInfo) intra() bool { return m.kind >= mbIntra4x4 }

// quadrant returns the 8x8 block that holds a luma block.
func quadrant(block int) int { return block>>2&2 | block>>1&1 }

// An mbSyntax is the rest of a macroblock, which is not needed once it is reconstructed.
type mbSyntax struct {
	lumaMode, chromaMode int // both numbered as for Intra_16x16
	cbp                  int // coded_block_pattern
	parts                [lumaBlocks]partition
	partCount            int

	// The levels of a block mean nothing if its total is zero.
	levels   [allBlocks]dsp.Coeffs
	dc       [3]dsp.Coeffs // by plane
	dcTotals [3]uint8
}

// chromaModes maps between intra_chroma_pred_mode and the numbering of luma, both ways.
var chromaModes = [4]int{dsp.DC, dsp.Horizontal, dsp.Vertical, dsp.Plane}

// A cursor is the macroblock being decoded or encoded, in its slice.
type cursor struct {
	frame *frame
	slice *slice
	refs  []reference

	x, y int // of the top left luma sample
	mb   *mbInfo
	// The neighbours are nil where they are not available (6.4.9).
	left, top, topLeft, topRight *mbInfo
	moved                        uint16 // the luma blocks whose motion is known
	mbSyntax
}

// moveTo goes to the macroblock at an address, and finds its neighbours.
func (c *cursor) moveTo(addr int) {
	f := c.frame
	x, y := addr%f.mbWidth, addr/f.mbWidth
	c.x, c.y, c.mb = 16*x, 16*y, &f.mbs[addr]
	neighbour := func(inside bool, at int) *mbInfo {
		if inside && at >= c.slice.firstMB {
			return &f.mbs[at]
		}
		return nil
	}
	above := addr - f.mbWidth
	c.left, c.top = neighbour(x > 0, addr-1), neighbour(true, above)
	c.topLeft, c.topRight = neighbour(x > 0, above-1), neighbour(x < f.mbWidth-1, above+1)
}

// begin clears the macroblock, and makes it one of a kind.
func (c *cursor) begin(kind mbKind, qp int) {
	mb := c.mb
	*mb = mbInfo{}
	mb.kind, mb.qp, mb.offsets, mb.ref = kind, uint8(qp), c.slice.offsets, [4]int8{-1, -1, -1, -1}
	c.moved, c.partCount, c.cbp, c.dcTotals = 0, 0, 0, [3]uint8{}
	switch c.slice.filter {
	case filterAll:
		mb.edges = edgesWithin(c.x > 0, c.y > 0)
	case filterInside:
		mb.edges = edgesWithin(c.left != nil, c.top != nil)
	}
}

// beginPCM is begin for raw samples, which count as finely quantized and fully coded.
func (c *cursor) beginPCM() {
	c.begin(mbPCM, 0)
	fill(c.mb.totals[:], 16)
	c.mb.codedLuma, c.mb.codedChroma = 0xffff, 0xff
}

// samples returns the macroblock's samples in a plane of f, and their side.
func (c *cursor) samples(f *frame, plane int) (dsp.Block, int) {
	n := subsampling[plane]
	return f.planes[plane].at(c.x>>n, c.y>>n), 16 >> n
}

// predictTotal returns nC, the context of a block's coeff_token (9.2.1).
func (c *cursor) predictTotal(block int) int {
	side := 4
	if block >= lumaBlocks {
		side = 2
	}
	total, count := 0, 0
	if block&(side-1) != 0 {
		total, count = int(c.mb.totals[block-1]), 1
	} else if c.left != nil {
		total, count = int(c.left.totals[block+side-1]), 1
	}
	if block&(side*side-side) != 0 {
		return (total + int(c.mb.totals[block-side]) + count) >> (count & 1)
	} else if c.top != nil {
		return (total + int(c.top.totals[block+side*side-side]) + count) >> (count & 1)
	}
	return total
}

// feedsIntra reports whether intra prediction may use a neighbour (8.3.1.2).
func (c *cursor) feedsIntra(m *mbInfo) bool {
	return m != nil && (m.intra() || !c.slice.pps.constrainedIntra)
}

// sides returns the neighbours that intra prediction may use.
func (c *cursor) sides() (have dsp.Sides) {
	for i, m := range [4]*mbInfo{c.left, c.top, c.topLeft, c.topRight} {
		if c.feedsIntra(m) {
			have |= dsp.Left << i
		}
	}
	return have
}

// blockSides gives the neighbours of each luma block, by those of its macroblock (6.4.11.4).
var blockSides = func() (table [16][lumaBlocks]dsp.Sides) {
	for outer := range table {
		var done [lumaBlocks]bool
		for _, block := range codingOrder {
			for i, step := range [4][2]int{{-1, 0}, {0, -1}, {-1, -1}, {1, -1}} {
				x, y := block%4+step[0], block/4+step[1]
				var through dsp.Sides
				switch {
				case y < 0:
					through = [3]dsp.Sides{dsp.TopLeft, dsp.Top, dsp.TopRight}[(x+4)/4]
				case x < 0:
					through = dsp.Left
				case x > 3 || !done[4*y+x]:
					continue
				}
				if dsp.Sides(outer)&through == through {
					table[outer][block] |= dsp.Left << i
				}
			}
			done[block] = true
		}
	}
	return table
}()

// predictMode returns predIntra4x4PredMode (8.3.1.1).
func (c *cursor) predictMode(block int) int {
	left, top := c.mb, c.mb
	if block&3 == 0 {
		left = c.left
	}
	if block < 4 {
		top = c.top
	}
	if !c.feedsIntra(left) || !c.feedsIntra(top) {
		return dsp.DC
	}
	return min(left.mode(block&12|(block-1)&3), top.mode((block-4)&15))
}

func (m *mbInfo) mode(block int) int {
	if m.kind != mbIntra4x4 {
		return dsp.DC
	}
	return int(m.modes[block])
}

// eachBlock visits the blocks that the coded block pattern calls for (7.3.5.3).
func (c *cursor) eachBlock(visit func(levels *dsp.Coeffs, total *uint8, scan []uint8, context int)) {
	scan := scanAll
	if c.mb.kind == mbIntra16x16 {
		visit(&c.dc[0], &c.dcTotals[0], scanAll, c.predictTotal(0))
		scan = scanAC
	}
	for i, block := range codingOrder {
		if c.cbp>>(i/4)&1 != 0 {
			visit(&c.levels[block], &c.mb.totals[block], scan, c.predictTotal(block))
		}
	}
	for plane := 1; plane < 3 && c.cbp>>4 > 0; plane++ {
		visit(&c.dc[plane], &c.dcTotals[plane], scanChromaDC, chromaDCContext)
	}
	for block := lumaBlocks; block < allBlocks && c.cbp>>4 > 1; block++ {
		visit(&c.levels[block], &c.mb.totals[block], scanAC, c.predictTotal(block))
	}
}
