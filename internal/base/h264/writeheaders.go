package h264

// frameNumBits is long enough for a decoder to tell a lost IDR picture from a
// frame number that wrapped.
const frameNumBits = 8

// nal follows 7.3.2.1.1. Its level holds the pictures, and WithLevel raises it for their bits.
func (s *sps) nal() []byte {
	w := newBitWriter(nalSPS)
	w.u(8, profileBaseline)
	w.u(8, 0xc0) // constraint_set0_flag and constraint_set1_flag: Constrained Baseline
	w.u(8, s.level(0, nil, 0))
	w.ue(0) // seq_parameter_set_id
	w.ue(frameNumBits - 4)
	w.ue(2) // pic_order_cnt_type: output order is decoding order
	w.ue(s.maxRefs)
	w.flag(false) // gaps_in_frame_num_value_allowed_flag
	w.ue(s.mbWidth - 1)
	w.ue(s.mbHeight - 1)
	w.u(2, 3) // frame_mbs_only_flag, direct_8x8_inference_flag
	right, bottom := 16*s.mbWidth-s.Width, 16*s.mbHeight-s.Height
	if w.flag(right+bottom > 0); right+bottom > 0 {
		for _, crop := range [4]int{0, right, 0, bottom} {
			w.ue(crop / 2)
		}
	}
	w.flag(true) // vui_parameters_present_flag
	s.writeVUI(&w)
	return w.finish()
}

// writeVUI follows E.1.1.
func (s *sps) writeVUI(w *bitWriter) {
	if w.flag(s.Aspect.Num > 0); s.Aspect.Num > 0 {
		w.u(8, extendedSAR)
		w.u(16, s.Aspect.Num)
		w.u(16, s.Aspect.Den)
	}
	w.flag(false) // overscan_info_present_flag
	w.signalType(s.Format)
	w.flag(false) // chroma_loc_info_present_flag
	if w.flag(s.FrameRate.Num > 0); s.FrameRate.Num > 0 {
		w.u(32, s.FrameRate.Den)
		w.u(32, 2*s.FrameRate.Num) // a tick is a field
		w.flag(true)               // fixed_frame_rate_flag
	}
	w.u(3, 0) // no HRD parameters of either kind, and no pic_struct
	w.u(2, 3) // bitstream_restriction_flag, motion_vectors_over_pic_boundaries_flag
	// No limit on the size of a picture or macroblock, the range of vectors in each
	// direction, no reordering, and the frames to buffer.
	for _, v := range [6]int{0, 0, vectorBits, vectorBits, 0, s.maxRefs} {
		w.ue(v)
	}
}

// signalType writes video_signal_type_present_flag, and what it governs.
func (w *bitWriter) signalType(f Format) {
	described := f.Colour != Colour{}
	present := described || f.FullRange
	w.flag(present)
	if !present {
		return
	}
	w.u(3, 5) // video_format: unspecified
	w.flag(f.FullRange)
	w.flag(described)
	if described {
		w.u(8, int(f.Colour.Primaries))
		w.u(8, int(f.Colour.Transfer))
		w.u(8, int(f.Colour.Matrix))
	}
}

// nal follows 7.3.2.2.
func (p *pps) nal() []byte {
	w := newBitWriter(nalPPS)
	w.ue(0)   // pic_parameter_set_id
	w.ue(0)   // seq_parameter_set_id
	w.u(2, 0) // CAVLC, and no order count for bottom fields
	w.ue(0)   // num_slice_groups_minus1
	w.ue(p.refs - 1)
	w.ue(0)   // num_ref_idx_l1_default_active_minus1
	w.u(3, 0) // no weighted prediction
	w.se(p.qp - 26)
	w.se(0)   // pic_init_qs_minus26
	w.se(0)   // chroma_qp_index_offset
	w.u(3, 0) // default deblocking, unconstrained intra prediction, no redundant pictures
	return w.finish()
}

// header starts the slice's NAL unit (7.3.3).
func (s *slice) header() bitWriter {
	unit, kind := byte(nalSlice), sliceP
	if s.idr {
		unit, kind = nalIDR, sliceI
	}
	w := newBitWriter(unit)
	w.ue(s.firstMB)
	w.ue(kind)
	w.ue(0) // pic_parameter_set_id
	w.u(frameNumBits, s.frameNum)
	if s.idr {
		w.ue(s.idrID)
		w.u(2, 0) // no_output_of_prior_pics_flag, long_term_reference_flag
	} else {
		if w.flag(s.refs != s.pps.refs); s.refs != s.pps.refs {
			w.ue(s.refs - 1)
		}
		if w.flag(s.edits != nil); s.edits != nil {
			for _, e := range s.edits {
				w.ue(e.op)
				w.ue(e.value)
			}
			w.ue(editEnd)
		}
		w.flag(false) // the sliding window
	}
	w.se(s.qp - s.pps.qp)
	return w
}
