package h264

// An orderCounter derives picture order counts (8.2.1).
type orderCounter struct {
	msb, lsb         int // of the last reference picture
	frameNum, offset int // of the last picture
}

// next returns the count of the picture that s belongs to. Counts compare only
// between one picture that resets them and the next.
func (o *orderCounter) next(s *slice) int {
	if s.idr {
		*o = orderCounter{}
	}
	if s.frameNum < o.frameNum {
		o.offset += 1 << s.sps.frameNumBits
	}
	o.frameNum = s.frameNum
	var top, bottom int
	switch s.sps.pocType {
	case 0:
		top = o.signalled(s)
		bottom = top + s.pocDelta[1]
	case 1:
		top = o.expected(s) + s.pocDelta[0]
		bottom = top + s.sps.pocBottom + s.pocDelta[1]
	default:
		return 0 // output order is decoding order
	}
	count := min(top, bottom)
	if s.resets() && !s.idr {
		*o = orderCounter{lsb: top - count}
		return 0
	}
	return count
}

// signalled follows 8.2.1.1.
func (o *orderCounter) signalled(s *slice) int {
	msb, period := o.msb, 1<<s.sps.pocBits
	if step := s.pocLSB - o.lsb; step <= -period/2 {
		msb += period
	} else if step > period/2 {
		msb -= period
	}
	if s.reference {
		o.msb, o.lsb = msb, s.pocLSB
	}
	return msb + s.pocLSB
}

// expected follows 8.2.1.2.
func (o *orderCounter) expected(s *slice) (count int) {
	frames, cycle := o.offset+s.frameNum, s.sps.pocCycle
	if !s.reference {
		frames, count = max(frames-1, 0), s.sps.pocNonRef
	}
	for i, step := range cycle {
		count += step * ((frames + len(cycle) - 1 - i) / len(cycle))
	}
	return count
}
