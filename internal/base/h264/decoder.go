package h264

import (
	"cmp"
	"slices"
)

// A Decoder decodes frames whose boundaries are known, each as soon as it is
// given, whatever is missing from it.
type Decoder struct {
	// Stereo says that the pictures are two views in turn, so that each is concealed from its own.
	Stereo bool

	params   paramSets
	sps      *sps
	previous func() *Picture

	slices sliceDecoder
	buffer refBuffer
	pool   []*frame
	last   *frame // the latest frame, or nil
	second *frame // the one before it, if Stereo

	started   bool     // some slice has arrived
	lostCount int      // the frames lost whole since then
	lost      []*frame // the latest of those
}

// NewDecoder returns a decoder for one GOF, given its parameter sets. It allocates
// no frame, so the caller can check Format first.
//
// If some of the first frame is missing, the decoder calls previous, once, for
// the picture before it. Both previous and its result may be nil.
func NewDecoder(parameterSets [][]byte, previous func() *Picture) (*Decoder, error) {
	d := &Decoder{previous: previous}
	for _, nal := range parameterSets {
		if err := d.params.add(nal); err != nil {
			return nil, err
		}
	}
	// With no set at all, the first is as missing as any.
	id := max(slices.IndexFunc(d.params.pps[:], func(p *pps) bool { return p != nil }), 0)
	var err error
	if _, d.sps, err = d.params.lookUp(id); err != nil {
		return nil, err
	}
	return d, nil
}

// Format describes every picture that d returns.
func (d *Decoder) Format() Format { return d.sps.Format }

// Decode returns the next picture, given those of its NAL units that arrived,
// in any order. Units that are corrupt, unsupported or for another size of frame
// count as lost. The picture belongs to the caller.
func (d *Decoder) Decode(nals [][]byte) *Picture {
	var unit []*slice
	for _, nal := range nals {
		if s, _ := d.parse(nal); d.belongs(s, unit) {
			unit = append(unit, s)
		}
	}
	if unit == nil {
		return d.loseFrame()
	}
	return d.decodeFrame(unit)
}

// belongs reports whether s, which may be nil, is of the same picture as the slices so far.
func (d *Decoder) belongs(s *slice, unit []*slice) bool {
	return s != nil && s.sps.sameGeometry(d.sps) && (unit == nil || s.pictureID == unit[0].pictureID)
}

// parse takes in a NAL unit, and returns it if it is a slice of a primary picture.
func (d *Decoder) parse(nal []byte) (*slice, error) {
	if !isSlice(nal) {
		return nil, d.params.add(nal)
	}
	s, err := parseSlice(nal, &d.params)
	if err != nil || s.redundant {
		return nil, err
	}
	return s, nil
}

// activate switches to a sequence parameter set, starting afresh if the size changes.
func (d *Decoder) activate(s *sps) {
	if !s.sameGeometry(d.sps) {
		*d = Decoder{params: d.params}
	}
	d.sps = s
}

// spare returns a frame of the pool that nothing uses, or nil.
func (d *Decoder) spare() *frame {
	for _, f := range d.pool {
		isReference := slices.ContainsFunc(d.buffer.refs, func(r reference) bool { return r.frame == f })
		if f != d.last && f != d.second && !isReference && !slices.Contains(d.lost, f) {
			return f
		}
	}
	return nil
}

func (d *Decoder) newFrame() *frame {
	f := d.spare()
	if f == nil {
		f = newFrame(d.sps, len(d.pool))
		d.pool = append(d.pool, f)
	}
	f.taint.any = false
	return f
}

// before returns the frame to conceal from, or nil.
func (d *Decoder) before() *frame {
	if d.last != nil || d.previous == nil {
		return cmp.Or(d.second, d.last)
	}
	pic := d.previous()
	if d.previous = nil; !pic.fits(d.sps.Format) {
		return nil
	}
	f := newFrame(d.sps, 0)
	f.load(pic, d.sps)
	return f
}

// loseFrame conceals a frame of which nothing arrived. Only the next slice will
// tell whether it was a reference.
func (d *Decoder) loseFrame() *Picture {
	f := d.concealWhole()
	d.lostCount++
	if d.lost = append(d.lost, f); len(d.lost) > d.sps.maxRefs {
		d.lost = slices.Delete(d.lost, 0, 1)
	}
	return f.picture(d.sps)
}

func (d *Decoder) concealWhole() *frame {
	f := d.newFrame()
	like := mbInfo{qp: 26}
	if d.last != nil {
		like.qp = d.last.mbs[0].qp
	}
	for addr := range f.mbs {
		f.mbs[addr] = like
	}
	f.conceal(d.before())
	d.complete(f)
	return f
}

// complete makes f the latest frame, fit to be predicted from.
func (d *Decoder) complete(f *frame) {
	f.extend()
	if f.taint.any {
		f.taint.luma.extend()
		f.taint.chroma.extend()
	}
	if d.Stereo {
		d.second = d.last
	}
	d.last = f
}

// bridge puts concealed frames in place of the references that s shows to be
// missing (8.2.5.2).
func (d *Decoder) bridge(s *slice) {
	b, period := &d.buffer, 1<<s.sps.frameNumBits
	gap := b.gap(s)
	couldRestart := s.frameNum <= d.lostCount // an IDR picture could be among the lost frames
	switch {
	case !d.started || couldRestart && gap > d.lostCount:
		b.reset()
		gap = s.frameNum
	case couldRestart && gap < d.lostCount && s.frameNum > 0:
		// Or some of them were not references. There is no telling which.
		for i := range b.refs {
			b.refs[i].guessed = true
		}
	}
	if d.lostCount >= period {
		gap += period
	}
	b.prevFrameNum = (s.frameNum - 1) & (period - 1)
	if d.last == nil && !s.intra {
		d.concealWhole()
	}
	if gap == 0 || d.last == nil {
		return
	}
	b.unsure = b.unsure || b.adaptive && (d.lostCount > 0 || !s.sps.gapsAllowed)
	for age := min(gap, s.sps.maxRefs); age > 0; age-- {
		f := d.last
		if len(d.lost) > 0 {
			f = d.lost[max(len(d.lost)-age, 0)]
		}
		b.add(reference{frame: f, num: (s.frameNum - age) & (period - 1), guessed: true}, s.sps.maxRefs)
	}
}

// decodeFrame decodes the slices of one picture, and conceals what they leave out.
func (d *Decoder) decodeFrame(unit []*slice) *Picture {
	slices.SortStableFunc(unit, func(a, b *slice) int { return a.firstMB - b.firstMB })
	unit = slices.CompactFunc(unit, func(a, b *slice) bool { return a.firstMB == b.firstMB })
	first := unit[0]
	if !first.idr {
		d.bridge(unit[max(slices.IndexFunc(unit, func(s *slice) bool { return !s.intra }), 0)])
	}
	d.started, d.lostCount, d.lost = true, 0, nil

	f := d.newFrame()
	missing := f.markLost(0, first.firstMB, first)
	for i, s := range unit {
		limit := len(f.mbs)
		if i+1 < len(unit) {
			limit = unit[i+1].firstMB
		}
		var refs []reference
		if !s.intra {
			refs = d.buffer.list(s, d.last)
		}
		end := d.slices.decode(f, s, refs, limit)
		missing += f.markLost(end, limit, s)
		if s.partitions != nil {
			missing += s.partitions.markDropped(f, s, end)
		}
	}
	if missing > 0 {
		f.conceal(d.before())
	}
	f.deblock()
	d.complete(f)
	if first.reference {
		d.buffer.mark(first, f)
	}
	return f.picture(d.sps)
}

// markLost marks the macroblocks from one address up to another as lost, and
// counts them. They will be filtered as those of a nearby slice are.
func (f *frame) markLost(from, to int, like *slice) int {
	for addr := from; addr < to; addr++ {
		mb := &f.mbs[addr]
		*mb = mbInfo{kind: mbLost, qp: uint8(like.qp), offsets: like.offsets}
		if like.filter != filterNone {
			mb.edges = edgesWithin(addr%f.mbWidth > 0, addr >= f.mbWidth)
		}
	}
	return to - from
}
