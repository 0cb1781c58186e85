package h264

import "slices"

// This file edits the headers of a GOF that is already coded, by any encoder.

// A span is a run of bits in a NAL unit's payload.
type span struct{ from, to int }

// splice returns nal with what write writes in place of a span.
func splice(nal []byte, old span, write func(*bitWriter)) []byte {
	r, w := newBitReader(nal), bitWriter{nal: []byte{nal[0]}}
	copyTo := func(end int) {
		for r.pos < end {
			n := min(end-r.pos, 32)
			w.u(n, r.u(n))
		}
	}
	copyTo(old.from)
	write(&w)
	r.pos = old.to
	copyTo(r.end)
	return w.finish()
}

// editSPS returns the parameter sets, with each sequence parameter set replaced by edit's result.
func editSPS(parameterSets [][]byte, edit func(nal []byte, s *sps) []byte) ([][]byte, error) {
	edited := slices.Clone(parameterSets)
	for i, nal := range edited {
		if nalType(nal) != nalSPS {
			continue
		}
		var sets paramSets
		if err := sets.add(nal); err != nil {
			return nil, err
		}
		s := sets.sps[slices.IndexFunc(sets.sps[:], func(s *sps) bool { return s != nil })]
		if s.refusal != nil {
			return nil, s.refusal
		}
		if s.signalType == (span{}) {
			return nil, unsupported("the sequence parameter set has no VUI")
		}
		edited[i] = edit(nal, s)
	}
	return edited, nil
}

// WithColour returns parameter sets that give the range and colour of f.
func WithColour(parameterSets [][]byte, f Format) ([][]byte, error) {
	return editSPS(parameterSets, func(nal []byte, s *sps) []byte {
		return splice(nal, s.signalType, func(w *bitWriter) { w.signalType(f) })
	})
}

// WithLevel returns parameter sets whose level is high enough both for a stream of so
// many bits a second, and for a GOF of these frames where one starts every period frames.
// It never lowers the level, as the encoder may have used all that that one allows.
func WithLevel(parameterSets [][]byte, rate int, frames [][][]byte, period int) ([][]byte, error) {
	// constraint_set3_flag, which marks level 1b, is followed by four zero bits and level_idc.
	set3AndLevel := span{11, 24}
	return editSPS(parameterSets, func(nal []byte, s *sps) []byte {
		r := newBitReader(nal)
		idc := max(r.u(set3AndLevel.to)&0xff, s.level(rate, frames, period))
		return splice(nal, set3AndLevel, func(w *bitWriter) { w.u(set3AndLevel.to-set3AndLevel.from, idc) })
	})
}

// WithOtherIDRID returns the slices of an IDR picture whose idr_pic_id is 0, with another.
// Each is a byte longer.
func WithOtherIDRID(parameterSets, nals [][]byte) ([][]byte, error) {
	// Its code is eight bits longer than that of 0, so raw macroblocks stay aligned.
	const otherID = 15
	var sets paramSets
	for _, nal := range parameterSets {
		if err := sets.add(nal); err != nil {
			return nil, err
		}
	}
	edited := make([][]byte, len(nals))
	for i, nal := range nals {
		if nalType(nal) != nalIDR {
			return nil, corrupt("a GOF does not start with an IDR picture")
		}
		s, err := parseSlice(nal, &sets)
		if err != nil {
			return nil, err
		}
		if s.idrID != 0 {
			return nil, unsupported("an IDR picture is already numbered")
		}
		edited[i] = splice(nal, span{s.idrIDAt, s.idrIDAt + 1}, func(w *bitWriter) { w.ue(otherID) })
	}
	return edited, nil
}
