package h264

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// MinSliceBytes is the lowest limit on slices that an Encoder can keep to.
const MinSliceBytes = 32

// intraQPOffset is how much finer the IDR picture is quantized than the rest.
const intraQPOffset = 3

// Options say how a GOF is encoded.
type Options struct {
	// Format needs an even width and height. An aspect too fine for H.264 is rounded.
	Format
	// QP, from 0 to 51, quantizes the P frames. The IDR picture is 3 finer.
	QP int
	// Rate, if not zero, replaces QP with a target in bits a second for the GOF's
	// NAL units and start codes. It needs FrameRate and Frames.
	Rate int
	// Frames is the length of the GOF.
	Frames int
	// SliceBytes, if not zero, limits the length of each slice's NAL unit.
	SliceBytes int
	// IDRID, from 0 to 65535, must differ between GOFs that follow one another.
	IDRID int
	// Refs is how many frames a P frame may predict from. Zero means one.
	Refs int
	// Stereo means that the pictures are a left and a right view in turn. A left one
	// predicts from the left before it, and a right one from the right before it and
	// from its own left. It replaces Refs.
	Stereo bool
	// FrameQP, if not nil, has the QP of each picture, in place of QP and Rate.
	FrameQP []int
}

func (o *Options) check() error {
	const most = 1<<30 - 1
	switch rate := o.FrameRate; {
	case o.Width <= 0 || o.Height <= 0 || o.Width%2 != 0 || o.Height%2 != 0 || max(o.Width, o.Height) > most:
		return fmt.Errorf("H.264 needs an even width and height, not %dx%d", o.Width, o.Height)
	case max(rate.Num, rate.Den) > most:
		return fmt.Errorf("frame rate %d/%d has terms too large for H.264", rate.Num, rate.Den)
	case o.QP < 0 || o.QP > dsp.MaxQP:
		return fmt.Errorf("QP %d is outside 0 to %d", o.QP, dsp.MaxQP)
	case slices.ContainsFunc(o.FrameQP, func(qp int) bool { return qp < 0 || qp > dsp.MaxQP }):
		return fmt.Errorf("one of the QPs %v is outside 0 to %d", o.FrameQP, dsp.MaxQP)
	case o.Rate < 0 || o.Rate > 0 && (o.Frames <= 0 || rate.Num == 0):
		return errors.New("a target rate must be positive, and needs a frame rate and a frame count")
	case o.SliceBytes != 0 && o.SliceBytes < MinSliceBytes:
		return fmt.Errorf("a slice limit of %d bytes is under %d", o.SliceBytes, MinSliceBytes)
	case o.IDRID < 0 || o.IDRID > 65535:
		return fmt.Errorf("IDR identifier %d is outside 0 to 65535", o.IDRID)
	case o.Refs < 0 || o.Refs > maxRefFrames:
		return fmt.Errorf("%d reference frames is outside 1 to %d", o.Refs, maxRefFrames)
	}
	return nil
}

// An Encoder encodes one GOF: an IDR picture and then P frames. Its output
// depends only on its input, on every machine.
type Encoder struct {
	options Options
	sps     *sps
	pps     *pps
	rate    *rateControl // nil at a fixed QP

	mb    mbEncoder
	count int         // of frames encoded
	refs  []reference // the latest first
	spare *frame      // one that is no longer a reference
}

// A CodedFrame is what an Encoder makes of a picture.
type CodedFrame struct {
	// NALs are its slices.
	NALs [][]byte
	// Picture is what a decoder makes of them.
	Picture *Picture
}

// NewEncoder returns an encoder for one GOF.
func NewEncoder(o Options) (*Encoder, error) {
	o.FrameRate, o.Aspect = reduced(o.FrameRate.Num, o.FrameRate.Den), reduced(o.Aspect.Num, o.Aspect.Den)
	for max(o.Aspect.Num, o.Aspect.Den) > 65535 {
		o.Aspect = reduced(o.Aspect.Num/2, o.Aspect.Den/2)
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	if o.Stereo {
		o.Refs = 2
	}
	e := &Encoder{options: o}
	e.sps = &sps{Format: o.Format, mbWidth: (o.Width + 15) / 16, mbHeight: (o.Height + 15) / 16, maxRefs: cmp.Or(o.Refs, 1)}
	if err := e.sps.checkSize(); err != nil {
		return nil, err
	}
	e.pps = &pps{refs: e.sps.maxRefs, qp: o.QP}
	if o.Rate > 0 {
		e.pps.qp = 26
		e.rate = newRateControl(&o, nalBits(e.ParameterSets()))
	}
	e.mb.source = newFrame(e.sps, 0)
	return e, nil
}

// ParameterSets returns the NAL units that must come before the GOF's frames.
func (e *Encoder) ParameterSets() [][]byte { return [][]byte{e.sps.nal(), e.pps.nal()} }

// Encode encodes the next picture, of which it needs only the size and planes.
func (e *Encoder) Encode(pic *Picture) (CodedFrame, error) {
	if !pic.fits(e.sps.Format) {
		return CodedFrame{}, fmt.Errorf("picture %d is not 4:2:0 at %dx%d", e.count, e.sps.Width, e.sps.Height)
	}
	e.mb.source.load(pic, e.sps)
	return e.encode(e.mb.decide), nil
}

// Repeat encodes the last picture again, for next to no work. There must have been one.
func (e *Encoder) Repeat() CodedFrame { return e.encode(nil) }

// encode encodes the next picture by a choice of modes, or else skips all of it.
func (e *Encoder) encode(decide func()) CodedFrame {
	m := &e.mb
	if m.frame = e.spare; m.frame == nil {
		m.frame = newFrame(e.sps, len(e.refs))
	}
	if m.refs, m.otherView = e.refs, -1; e.options.Stereo && e.count > 0 {
		m.refs, m.otherView = stereoList(e.refs, e.count)
	}
	var nals [][]byte
	switch {
	case decide == nil:
		if nals = e.encodeFrame(e.pps.qp, m.decideSmallest); e.rate != nil {
			e.rate.next(nalBits(nals))
		}
	case e.count < len(e.options.FrameQP):
		nals = e.encodeFrame(e.options.FrameQP[e.count], decide)
	case e.rate != nil:
		e.rate.spend(func(qp int) int64 {
			nals = e.encodeFrame(qp, decide)
			return nalBits(nals)
		})
	case e.count == 0:
		nals = e.encodeFrame(max(e.options.QP-intraQPOffset, 0), decide)
	default:
		nals = e.encodeFrame(e.options.QP, decide)
	}
	m.frame.deblock()
	m.frame.extend()
	e.refs = slices.Insert(e.refs, 0, reference{frame: m.frame})
	if n := e.sps.maxRefs; len(e.refs) > n {
		e.refs, e.spare = e.refs[:n], e.refs[n].frame
	}
	e.count++
	return CodedFrame{nals, m.frame.picture(e.sps)}
}

// EncodeGOF encodes pictures as one GOF, whatever o.Frames says. At a target rate
// it makes two passes, and so keeps the quality more even than an Encoder can.
func EncodeGOF(pictures []*Picture, o Options) (parameterSets [][]byte, frames []CodedFrame, err error) {
	o.Frames = len(pictures)
	e, err := NewEncoder(o)
	if err != nil {
		return nil, nil, err
	}
	if e.rate != nil && len(pictures) > 1 {
		if err := e.rate.firstPass(pictures, o); err != nil {
			return nil, nil, err
		}
	}
	for _, pic := range pictures {
		frame, err := e.Encode(pic)
		if err != nil {
			return nil, nil, err
		}
		frames = append(frames, frame)
	}
	return e.ParameterSets(), frames, nil
}

// encodeFrame cuts the frame into slices. It can be called again, to try another QP.
func (e *Encoder) encodeFrame(qp int, decide func()) (nals [][]byte) {
	s := &slice{sps: e.sps, pps: e.pps, intra: e.count == 0, refs: len(e.mb.refs)}
	s.pictureID = pictureID{idr: s.intra, idrID: e.options.IDRID, frameNum: e.count % (1 << frameNumBits)}
	if e.options.Stereo && e.count > 1 {
		s.edits = sameViewFirst
	}
	e.mb.slice = s
	for s.firstMB < e.sps.macroblocks() {
		s.qp = qp
		nal, end := e.encodeSlice(e.sps.macroblocks(), decide)
		// A macroblock that fills a slice by itself gets one of its own, at a coarser QP.
		for end == s.firstMB && s.qp < dsp.MaxQP {
			s.qp = min(s.qp+3, dsp.MaxQP)
			nal, end = e.encodeSlice(s.firstMB+1, decide)
		}
		if end == s.firstMB {
			nal, end = e.encodeSlice(s.firstMB+1, e.mb.decideSmallest)
		}
		nals, s.firstMB = append(nals, nal), end
	}
	return nals
}

// encodeSlice encodes macroblocks, short of the address limit, for as long as they
// fit (7.3.4). It returns the address after the last.
func (e *Encoder) encodeSlice(limit int, decide func()) (nal []byte, end int) {
	m := &e.mb
	w := sliceWriter{bitWriter: m.slice.header()}
	for end = m.slice.firstMB; end < limit; end++ {
		m.moveTo(end)
		decide()
		before := w
		w.add(m)
		if e.options.SliceBytes > 0 && len(w.closed()) > e.options.SliceBytes {
			return before.closed(), end
		}
	}
	return w.closed(), end
}

// A sliceWriter writes slice_data.
type sliceWriter struct {
	bitWriter
	skipped int
}

func (w *sliceWriter) add(m *mbEncoder) {
	if m.mb.kind == mbSkip {
		w.skipped++
		return
	}
	if !m.slice.intra {
		w.ue(w.skipped)
	}
	w.skipped = 0
	m.write(&w.bitWriter)
}

// closed returns the NAL unit as it would be if it ended here. Writing more spoils it.
func (w *sliceWriter) closed() []byte {
	end := w.bitWriter
	if w.skipped > 0 {
		end.ue(w.skipped)
	}
	return end.finish()
}
