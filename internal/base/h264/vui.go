package h264

const extendedSAR = 255 // the aspect_ratio_idc of an explicit ratio

// aspects is Table E-1.
var aspects = [...]Ratio{
	{}, {1, 1}, {12, 11}, {10, 11}, {16, 11}, {40, 33}, {24, 11}, {20, 11}, {32, 11},
	{80, 33}, {18, 11}, {15, 11}, {64, 33}, {160, 99}, {4, 3}, {3, 2}, {2, 1},
}

// reduced returns num/den in lowest terms, or the zero Ratio unless both are positive.
func reduced(num, den int) Ratio {
	if num <= 0 || den <= 0 {
		return Ratio{}
	}
	a, b := num, den
	for b != 0 {
		a, b = b, a%b
	}
	return Ratio{num / a, den / a}
}

// parseVUI follows E.1.1. Decoding needs none of it, so what is cut short is ignored.
func (s *sps) parseVUI(r *bitReader) {
	format := s.Format
	if r.flag() {
		if idc := r.u(8); idc == extendedSAR {
			format.Aspect = reduced(r.u(16), r.u(16))
		} else if idc < len(aspects) {
			format.Aspect = aspects[idc]
		}
	}
	if r.flag() {
		r.flag() // overscan_appropriate_flag
	}
	signalType := span{from: r.pos}
	if r.flag() {
		r.u(3) // video_format
		format.FullRange = r.flag()
		if r.flag() {
			format.Colour = Colour{uint8(r.u(8)), uint8(r.u(8)), uint8(r.u(8))}
		}
	}
	signalType.to = r.pos
	if r.flag() {
		r.golomb() // chroma sample location, top and bottom
		r.golomb()
	}
	if r.flag() {
		tick, scale := r.u(32), r.u(32)
		s.timing.fixedRate = r.flag()
		format.FrameRate = reduced(scale, 2*tick)
	}
	if r.ok() {
		s.Format, s.signalType = format, signalType
	}
	s.timing.delayBits = max(parseHRD(r), parseHRD(r)) // of NAL units and of slices, which must agree
	if s.timing.delayBits > 0 {
		r.flag() // low_delay_hrd_flag
	}
	s.timing.picStruct = r.flag() && r.ok()
	if r.flag() {
		r.flag() // motion_vectors_over_pic_boundaries_flag
		for range 4 {
			r.golomb() // limits on sizes and vectors
		}
		if reorder := r.ue(maxRefFrames); r.ok() {
			s.reorder = min(s.reorder, reorder)
		}
	}
}

// parseHRD reads optional hrd_parameters (E.1.2). It returns the length of the two
// delays that start a picture timing message, which is 0 if there are none.
func parseHRD(r *bitReader) (delayBits int) {
	if !r.flag() {
		return 0
	}
	count := r.ue(31) + 1
	r.u(8)
	for range count {
		r.golomb()
		r.golomb()
		r.flag()
	}
	r.u(5) // initial_cpb_removal_delay_length_minus1
	delayBits = r.u(5) + 1 + r.u(5) + 1
	r.u(5) // time_offset_length
	return delayBits
}
