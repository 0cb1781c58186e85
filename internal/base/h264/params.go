package h264

import "fmt"

const profileBaseline = 66

// An sps is a sequence parameter set (7.4.2.1.1).
type sps struct {
	// refusal is why the set cannot be used. It matters only if a slice uses it.
	refusal error

	Format
	mbWidth, mbHeight int
	cropLeft, cropTop int

	frameNumBits int
	maxRefs      int // at least 1
	gapsAllowed  bool
	reorder      int // how many frames may precede one in decoding order and follow it in output order

	pocType, pocBits int
	pocDeltasZero    bool
	pocNonRef        int
	pocBottom        int
	pocCycle         []int

	signalType span // where the VUI has the range and colour; empty if there is no VUI
	timing     timing
}

func (s *sps) macroblocks() int { return s.mbWidth * s.mbHeight }

// sameGeometry reports whether frames of one set can serve the other.
func (s *sps) sameGeometry(t *sps) bool {
	return s.mbWidth == t.mbWidth && s.mbHeight == t.mbHeight && s.Width == t.Width && s.Height == t.Height
}

// A pps is a picture parameter set (7.4.2.2).
type pps struct {
	refusal error

	spsID            int
	bottomPOC        bool
	refs             int
	qp               int
	chromaQPOffset   int
	filterControl    bool
	constrainedIntra bool
	redundantCount   bool
}

// paramSets holds the parameter sets seen so far. A set never changes once parsed.
type paramSets struct {
	sps [32]*sps
	pps [256]*pps
}

// add stores nal if it is a parameter set. A corrupt one changes nothing.
func (p *paramSets) add(nal []byte) error {
	switch nalType(nal) {
	case nalSPS:
		r := newBitReader(nal)
		profile, constraints, _ := r.u(8), r.u(8), r.u(8)
		id, s := r.ue(len(p.sps)-1), new(sps)
		if obeysBaseline := constraints&0x80 != 0; profile == profileBaseline || obeysBaseline && profile < 100 {
			s.refusal = s.parse(&r)
		} else {
			s.refusal = unsupported(fmt.Sprintf("profile %d is not Baseline", profile))
		}
		if !r.ok() {
			return corrupt("bad sequence parameter set")
		}
		if s.refusal == nil && r.flag() {
			s.parseVUI(&r)
		}
		p.sps[id] = s
	case nalPPS:
		r := newBitReader(nal)
		id, s := r.ue(len(p.pps)-1), &pps{spsID: r.ue(len(p.sps) - 1)}
		if s.refusal = s.parse(&r); !r.ok() {
			return corrupt("bad picture parameter set")
		}
		p.pps[id] = s
	}
	return nil
}

// lookUp returns a picture parameter set and the sequence parameter set under it.
func (p *paramSets) lookUp(id int) (*pps, *sps, error) {
	pic := p.pps[id]
	if pic == nil || p.sps[pic.spsID] == nil {
		return nil, nil, corrupt("a parameter set is missing")
	}
	seq := p.sps[pic.spsID]
	if seq.refusal != nil {
		return nil, nil, seq.refusal
	}
	return pic, seq, pic.refusal
}

// parse follows 7.3.2.1.1 from log2_max_frame_num_minus4 up to the VUI. It returns
// an error for what is unsupported, and leaves corruption to r.
func (s *sps) parse(r *bitReader) error {
	s.frameNumBits = r.ue(12) + 4
	switch s.pocType = r.ue(2); s.pocType {
	case 0:
		s.pocBits = r.ue(12) + 4
	case 1:
		s.pocDeltasZero, s.pocNonRef, s.pocBottom = r.flag(), r.signed(), r.signed()
		for range r.ue(255) {
			s.pocCycle = append(s.pocCycle, r.signed())
		}
	}
	s.maxRefs, s.gapsAllowed = max(r.ue(maxRefFrames), 1), r.flag()
	s.mbWidth, s.mbHeight = r.ue(1<<24)+1, r.ue(1<<24)+1
	if err := s.checkSize(); err != nil {
		return err
	}
	if !r.flag() {
		return unsupported("interlaced coding")
	}
	r.flag() // direct_8x8_inference_flag
	s.Width, s.Height = 16*s.mbWidth, 16*s.mbHeight
	if r.flag() {
		crop := func(side *int) int {
			n := 2 * r.ue(*side/2-1)
			*side -= n
			return n
		}
		s.cropLeft, _, s.cropTop, _ = crop(&s.Width), crop(&s.Width), crop(&s.Height), crop(&s.Height)
	}
	if s.pocType != 2 {
		s.reorder = min(maxBufferMBs/s.macroblocks(), maxRefFrames)
	}
	return nil
}

func (s *sps) checkSize() error {
	if s.mbWidth > maxSideMBs || s.mbHeight > maxSideMBs || s.macroblocks() > maxFrameMBs {
		return unsupported(fmt.Sprintf("%dx%d frames are larger than any level allows", 16*s.mbWidth, 16*s.mbHeight))
	}
	if s.maxRefs*s.macroblocks() > maxBufferMBs {
		return unsupported(fmt.Sprintf("%d reference frames of this size are more than any level allows", s.maxRefs))
	}
	return nil
}

// parse follows 7.3.2.2 from entropy_coding_mode_flag, reporting as sps.parse does.
func (p *pps) parse(r *bitReader) error {
	if r.flag() {
		return unsupported("CABAC")
	}
	p.bottomPOC = r.flag()
	if r.ue(7) > 0 {
		return unsupported("slice groups (FMO)")
	}
	p.refs = r.ue(31) + 1
	r.ue(31) // num_ref_idx_l1_default_active_minus1
	if r.flag() {
		return unsupported("weighted prediction")
	}
	r.u(2) // weighted_bipred_idc
	p.qp = 26 + r.se(-26, 25)
	r.signed() // pic_init_qs_minus26
	p.chromaQPOffset = r.se(-12, 12)
	p.filterControl, p.constrainedIntra, p.redundantCount = r.flag(), r.flag(), r.flag()
	if r.more() && (r.u(2) != 0 || r.signed() != p.chromaQPOffset) {
		return unsupported("High profile transforms or scaling")
	}
	return nil
}
