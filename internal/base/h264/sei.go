package h264

import "slices"

// SEI payload types (D.1.1).
const (
	seiPictureTiming = 1
	seiUserData      = 5 // unregistered
	seiRecoveryPoint = 6
)

// messages is what a Reader needs of the SEI before a picture.
type messages struct {
	// timing is the payload of pic_timing, which only the picture's parameter set can parse.
	timing []byte

	recoveryPoint  bool
	recoveryFrames int // recovery_frame_cnt
}

// eachMessage calls use with each message of nal, if it is SEI (7.3.2.3). Decoding needs none of it, so what is corrupt is ignored.
func eachMessage(nal []byte, use func(kind int, payload []byte)) {
	if nalType(nal) != nalSEI {
		return
	}
	r := newBitReader(nal)
	number := func() (n int) {
		for {
			b := r.u(8)
			n += b
			if b != 0xff {
				return n
			}
		}
	}
	for r.more() {
		kind, size := number(), number()
		if !r.ok() || size > (r.end-r.pos)/8 {
			return
		}
		use(kind, r.buf[r.pos/8:][:size])
		r.pos += 8 * size
	}
}

// add takes in nal if it is SEI.
func (m *messages) add(nal []byte) {
	eachMessage(nal, func(kind int, payload []byte) {
		switch kind {
		case seiPictureTiming:
			m.timing = payload
		case seiRecoveryPoint:
			p := payloadReader(payload)
			m.recoveryFrames = p.ue(1<<16 - 1)
			m.recoveryPoint = p.ok()
		}
	})
}

// payloadReader reads bytes that have no escapes and no stop bit.
func payloadReader(payload []byte) bitReader {
	buf := make([]byte, len(payload)+8)
	copy(buf, payload)
	return bitReader{buf: buf, end: 8 * len(payload)}
}

// A recovery counts down from a recovery point to the first picture that depends on
// nothing before that point (D.2.8). Those on the way are decoded, and not shown.
type recovery struct {
	frameNum int // of the last picture
	left     int // steps of frame_num
}

// reaches moves on to a picture, and reports whether it is whole.
func (c *recovery) reaches(unit []*slice) bool {
	first := unit[0]
	c.left -= (first.frameNum - c.frameNum) & (1<<first.sps.frameNumBits - 1)
	c.frameNum = first.frameNum
	intra := !slices.ContainsFunc(unit, func(s *slice) bool { return !s.intra })
	return intra || c.left < 0 || c.left == 0 && first.reference
}
