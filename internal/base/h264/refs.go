package h264

import "slices"

// The values of modification_of_pic_nums_idc (Table 7-7).
const (
	editSubtract = iota
	editAdd
	editLong
	editEnd
)

// The values of memory_management_control_operation (Table 7-9).
const (
	markEnd = iota
	markDropShort
	markDropLong
	markShortToLong
	markLimitLong
	markDropAll
	markCurrentLong
)

// A reference is a frame marked as used for reference.
type reference struct {
	frame *frame
	long  bool
	num   int // frame_num, or LongTermFrameIdx if long
	// guessed is set if the frame stands in for one that the decoder does not have.
	guessed bool
}

// A refBuffer is the reference half of the decoded picture buffer.
type refBuffer struct {
	refs         []reference // oldest first
	prevFrameNum int         // PrevRefFrameNum
	// adaptive is set once the stream has used more than the sliding window. Then a
	// lost frame may have changed the marking, and until the next IDR picture the
	// buffer is unsure.
	adaptive, unsure bool
}

func (b *refBuffer) reset() { b.refs, b.unsure = b.refs[:0], false }

func (b *refBuffer) find(long bool, num int) int {
	return slices.IndexFunc(b.refs, func(r reference) bool { return r.long == long && r.num == num })
}

func (b *refBuffer) drop(long bool, num int) {
	if i := b.find(long, num); i >= 0 {
		b.refs = slices.Delete(b.refs, i, i+1)
	}
}

// list builds RefPicList0 (8.2.4). An entry that names no frame gets standIn.
func (b *refBuffer) list(s *slice, standIn *frame) []reference {
	list := make([]reference, 0, 2*maxRefFrames+1)
	list = append(list, b.refs...)
	slices.Reverse(list) // short-term frames, by falling PicNum
	slices.SortStableFunc(list, func(p, q reference) int { return p.rank() - q.rank() })
	missing := reference{frame: standIn, num: -1, guessed: true}
	for len(list) < s.refs {
		list = append(list, missing)
	}
	list = list[:s.refs]

	num, mask := s.frameNum, 1<<s.sps.frameNumBits-1
	for at, e := range s.edits {
		target := e.value
		switch e.op {
		case editSubtract:
			num = (num - e.value - 1) & mask
			target = num
		case editAdd:
			num = (num + e.value + 1) & mask
			target = num
		}
		ref := missing
		if i := b.find(e.op == editLong, target); i >= 0 {
			ref = b.refs[i]
		}
		if i := slices.Index(list[at:], ref); i >= 0 {
			list = slices.Delete(list, at+i, at+i+1)
		}
		list = slices.Insert(list, at, ref)[:s.refs]
	}
	for i := range list {
		list[i].guessed = list[i].guessed || b.unsure
	}
	return list
}

// rank puts long-term frames last, by rising index.
func (r reference) rank() int {
	if r.long {
		return 1 + r.num
	}
	return 0
}

// mark applies the marking of a decoded reference picture (8.2.5.1).
func (b *refBuffer) mark(s *slice, f *frame) {
	current := reference{frame: f, num: s.frameNum, long: s.longTerm}
	if s.idr {
		b.reset()
	}
	b.adaptive = b.adaptive || s.adaptive || s.longTerm
	b.prevFrameNum = s.frameNum
	for _, m := range s.marking { // 8.2.5.4
		short := (s.frameNum - m.picture - 1) & (1<<s.sps.frameNumBits - 1)
		switch m.op {
		case markDropShort:
			b.drop(false, short)
		case markDropLong:
			b.drop(true, m.index)
		case markShortToLong:
			b.drop(true, m.index)
			if i := b.find(false, short); i >= 0 {
				b.refs[i].long, b.refs[i].num = true, m.index
			}
		case markLimitLong:
			b.refs = slices.DeleteFunc(b.refs, func(r reference) bool { return r.long && r.num >= m.index })
		case markDropAll:
			b.reset()
			current.num, b.prevFrameNum = 0, 0
		case markCurrentLong:
			current.long, current.num = true, m.index
		}
	}
	b.add(current, s.sps.maxRefs)
}

// add stores a frame, making room by the sliding window (8.2.5.3).
func (b *refBuffer) add(r reference, capacity int) {
	b.drop(r.long, r.num)
	for len(b.refs) >= capacity {
		oldest := max(slices.IndexFunc(b.refs, func(r reference) bool { return !r.long }), 0)
		b.refs = slices.Delete(b.refs, oldest, oldest+1)
	}
	b.refs = append(b.refs, r)
}

// gap returns how many values of frame_num were passed over before s (8.2.5.2).
func (b *refBuffer) gap(s *slice) int {
	return (s.frameNum - b.prevFrameNum - 1) & (1<<s.sps.frameNumBits - 1)
}
