package h264

import (
	"cmp"
	"errors"
	"io"
	"slices"
)

// A few bytes can describe a huge frame, or claim that thousands were lost. So a
// Reader earns credit as it reads, and spends it on work, in decoded macroblocks.
const (
	startingCredit = 1 << 20
	creditPerByte  = 1 << 10
	bufferCost     = 32 // for each macroblock of a new frame buffer
	concealCost    = 8  // for each macroblock that is lost
	// maxLostFrames is the longest run of lost frames that is made up for.
	maxLostFrames = 256
)

// A Reader decodes an Annex B byte stream. It finds lost slices and frames by
// itself, and conceals them.
type Reader struct {
	scanner *scanner
	decoder Decoder
	format  Format
	clock   Ratio
	order   orderCounter
	credit  int64
	err     error // what ends the stream, once the pictures before it are out

	ahead    *slice    // the first slice of the picture after unit
	unit     []*slice  // the next picture to decode, if it has been read
	missing  int       // the lost frames to make up before it
	boundary bool      // since the last slice, there was a unit that usually starts a picture
	restated bool      // since the last slice, there was a sequence parameter set
	messages messages  // the SEI since the last slice
	recovery *recovery // set while a stream that starts at a recovery point has no whole picture

	waiting []ordered // by count
	ready   []*Picture
}

// An ordered is a picture that waits for its turn.
type ordered struct {
	picture *Picture
	count   int
}

// NewReader reads as far as the first slice. It fails with ErrUnsupported or
// ErrCorrupt if that cannot be decoded, and allocates no frame. Where
// pulldown is possible it reads on, to find the frame rate.
func NewReader(stream io.Reader) (*Reader, error) {
	r := &Reader{scanner: newScanner(stream), credit: startingCredit}
	if r.ahead = r.readSlice(); r.ahead == nil {
		if errors.Is(r.err, io.EOF) {
			return nil, corrupt("it has no slice that can be decoded")
		}
		return nil, r.err
	}
	r.decoder.sps, r.format = r.ahead.sps, r.ahead.sps.Format
	r.findFrameRate()
	if r.messages.recoveryPoint {
		r.recovery = &recovery{frameNum: r.ahead.frameNum, left: r.messages.recoveryFrames}
	}
	return r, nil
}

// Format describes the first picture. Later ones may differ in size.
func (r *Reader) Format() Format { return r.format }

// Next returns the next picture in output order, or io.EOF after the last. The
// picture belongs to the caller.
func (r *Reader) Next() (*Picture, error) {
	for len(r.ready) == 0 {
		if r.unit == nil && r.ahead == nil {
			if r.recovery != nil && errors.Is(r.err, io.EOF) {
				return nil, corrupt("it starts at a recovery point, and ends before any picture is whole")
			}
			if r.release(0); len(r.ready) == 0 {
				return nil, r.err
			}
			break
		}
		r.advance()
	}
	pic := r.ready[0]
	r.ready = slices.Delete(r.ready, 0, 1)
	return pic, nil
}

// readSlice returns the next slice, passing over what is corrupt, or sets r.err.
func (r *Reader) readSlice() *slice {
	r.boundary, r.restated, r.messages = false, false, messages{}
	for r.err == nil {
		var nal []byte
		if nal, r.err = r.scanner.Next(); r.err != nil {
			break
		}
		r.credit += creditPerByte * int64(len(nal)+len(startCode))
		r.restated = r.restated || nalType(nal) == nalSPS
		r.boundary = r.boundary || r.restated || nalType(nal) == nalDelimiter
		s, err := r.decoder.parse(nal)
		if s != nil {
			return s
		}
		if isSlice(nal) { // the messages were for a picture that cannot be decoded
			r.messages = messages{}
		}
		r.messages.add(nal)
		if errors.Is(err, ErrUnsupported) {
			r.err = err
		}
	}
	return nil
}

// readUnit gathers the slices of the picture that r.ahead starts (7.4.1.2.4).
func (r *Reader) readUnit() {
	first := r.ahead
	starts := map[int]bool{}
	for s := first; s != nil && s.pictureID == first.pictureID && s.sps.sameGeometry(first.sps); s = r.ahead {
		if !starts[s.firstMB] {
			r.unit, starts[s.firstMB] = append(r.unit, s), true
		} else if r.boundary { // not a duplicate, but streams that were joined
			break
		}
		r.ahead = r.readSlice()
	}
}

// countMissing returns how many frames were lost just before s.
func (r *Reader) countMissing(s *slice) int {
	d := &r.decoder
	gap := d.buffer.gap(s)
	switch {
	case s.idr || s.sps.gapsAllowed || !d.started && (s.intra || r.recovery != nil):
		return 0
	case !d.started:
		return s.frameNum
	case s.frameNum == d.buffer.prevFrameNum && !r.restated: // a repeated number is not a gap (7.4.3)
		return 0
	case 0 < s.frameNum && s.frameNum < gap && (r.restated || gap > s.frameNum+2):
		// Numbering may have wrapped, but it is likelier that it restarted at a lost IDR picture.
		return s.frameNum
	}
	return gap
}

// advance decodes or conceals one frame.
func (r *Reader) advance() {
	d := &r.decoder
	if r.unit == nil {
		d.activate(r.ahead.sps)
		r.missing = min(r.countMissing(r.ahead), maxLostFrames)
		r.readUnit()
	}
	cost := 1
	if d.spare() == nil {
		cost += bufferCost
	}
	if d.last == nil && r.missing == 0 && !r.unit[0].intra { // a frame is made up for it to refer to
		cost += 1 + bufferCost + concealCost
	}
	if r.credit -= int64(cost * d.sps.macroblocks()); r.credit < 0 {
		r.unit, r.ahead, r.err = nil, nil, unsupported("it asks for far more work than its size can justify")
		return
	}
	if r.missing > 0 {
		r.missing--
		r.release(0)
		pic := r.charged(d.loseFrame())
		if r.recovery == nil {
			r.ready = append(r.ready, pic)
		}
		return
	}
	first := r.unit[0]
	if first.resets() {
		r.release(0)
	}
	if r.recovery != nil && r.recovery.reaches(r.unit) {
		r.recovery = nil
	}
	decoded := ordered{r.charged(d.decodeFrame(r.unit)), r.order.next(first)}
	if r.recovery == nil {
		r.waiting = append(r.waiting, decoded)
	}
	slices.SortStableFunc(r.waiting, func(a, b ordered) int { return cmp.Compare(a.count, b.count) })
	r.unit = nil
	r.release(d.sps.reorder)
}

// charged pays for the concealment in a picture.
func (r *Reader) charged(pic *Picture) *Picture {
	for _, mb := range pic.Macroblocks {
		if mb.Damage == Lost {
			r.credit -= concealCost
		}
	}
	return pic
}

// release makes the earliest waiting pictures ready, until only keep are left (C.4.5.3).
func (r *Reader) release(keep int) {
	for len(r.waiting) > keep {
		r.ready = append(r.ready, r.waiting[0].picture)
		r.waiting = slices.Delete(r.waiting, 0, 1)
	}
}
