package h264

import (
	"slices"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// Slice types, modulo 5 (Table 7-6).
const (
	sliceP = 0
	sliceI = 2
)

// pictureID holds what the slices of a picture share, and consecutive pictures
// do not (7.4.1.2.4).
type pictureID struct {
	idr, reference bool
	idrID          int
	frameNum       int
	pocLSB         int
	pocDelta       [2]int
}

// The values of disable_deblocking_filter_idc.
const (
	filterAll = iota
	filterNone
	filterInside
)

// A listEdit is one step of ref_pic_list_modification (7.3.3.1).
type listEdit struct{ op, value int }

// A markingOp is one memory management control operation (7.3.3.3).
type markingOp struct{ op, picture, index int }

// A slice is a parsed slice header (7.4.3), with its data still to be read.
type slice struct {
	pictureID
	sps *sps
	pps *pps

	idrIDAt   int // the place of idr_pic_id, in bits
	firstMB   int
	intra     bool
	redundant bool
	refs      int
	edits     []listEdit
	longTerm  bool // of an IDR picture
	adaptive  bool
	marking   []markingOp
	qp        int
	filter    int
	offsets   filterOffsets

	data       bitReader
	partitions *partitionReader // nil but in DecodePartitioned
}

func isSlice(nal []byte) bool { return nalType(nal) == nalSlice || nalType(nal) == nalIDR }

// parseSlice follows 7.3.3.
func parseSlice(nal []byte, params *paramSets) (*slice, error) {
	s := &slice{data: newBitReader(nal)}
	r := &s.data
	s.idr, s.reference = nalType(nal) == nalIDR, nal[0]&0x60 != 0
	s.firstMB = r.ue(maxFrameMBs)
	kind := r.ue(9) % 5
	var err error
	if s.pps, s.sps, err = params.lookUp(r.ue(len(params.pps) - 1)); err != nil {
		return nil, err
	}
	s.intra = kind == sliceI
	if !s.intra && (kind != sliceP || s.idr) || s.idr && !s.reference || s.firstMB >= s.sps.macroblocks() {
		return nil, corrupt("impossible slice type or address")
	}
	s.parseID()
	s.redundant = s.pps.redundantCount && r.ue(127) > 0
	if !s.intra {
		s.parseList()
	}
	if s.reference {
		s.parseMarking()
	}
	s.qp = s.pps.qp + r.se(-s.pps.qp, dsp.MaxQP-s.pps.qp)
	s.offsets.chromaQP = int8(s.pps.chromaQPOffset)
	if s.pps.filterControl {
		if s.filter = r.ue(filterInside); s.filter != filterNone {
			s.offsets.alpha, s.offsets.beta = int8(2*r.se(-6, 6)), int8(2*r.se(-6, 6))
		}
	}
	if !r.ok() {
		return nil, corrupt("bad slice header")
	}
	return s, nil
}

func (s *slice) parseID() {
	r := &s.data
	s.frameNum = r.u(s.sps.frameNumBits)
	if s.idr {
		s.idrIDAt = r.pos
		s.idrID = r.ue(65535)
	}
	switch {
	case s.sps.pocType == 0:
		s.pocLSB = r.u(s.sps.pocBits)
	case s.sps.pocType == 1 && !s.sps.pocDeltasZero:
		s.pocDelta[0] = r.signed()
	default:
		return
	}
	if s.pps.bottomPOC {
		s.pocDelta[1] = r.signed()
	}
}

func (s *slice) parseList() {
	r := &s.data
	if s.refs = s.pps.refs; r.flag() {
		s.refs = r.ue(31) + 1
	}
	r.bad = r.bad || s.refs > maxRefFrames
	for more := r.flag(); more && r.ok(); {
		op := r.ue(editEnd)
		if op == editEnd {
			return
		}
		s.edits = append(s.edits, listEdit{op, r.ue(1<<s.sps.frameNumBits - 1)})
		r.bad = r.bad || len(s.edits) > s.refs
	}
}

func (s *slice) parseMarking() {
	r := &s.data
	if s.idr {
		_, s.longTerm = r.flag(), r.flag()
		return
	}
	for s.adaptive = r.flag(); s.adaptive && r.ok(); {
		m := markingOp{op: r.ue(markCurrentLong)}
		if m.op == markEnd {
			return
		}
		if m.op == markDropShort || m.op == markShortToLong {
			m.picture = r.ue(1<<s.sps.frameNumBits - 1)
		}
		if m.op != markDropShort && m.op != markDropAll {
			m.index = r.ue(maxRefFrames)
		}
		s.marking = append(s.marking, m)
		r.bad = r.bad || len(s.marking) > 4*maxRefFrames
	}
}

// resets reports whether frame numbers and picture order start afresh with this picture.
func (s *slice) resets() bool {
	return s.idr || slices.ContainsFunc(s.marking, func(m markingOp) bool { return m.op == markDropAll })
}
