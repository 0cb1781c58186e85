package h264

// A level is a row of Table A-1. Bit rates and buffers are in 1000 bits, as they are for slices.
type level struct{ idc, mbsPerSecond, frameMBs, bufferMBs, rate, codedBuffer, minCompression int }

// levels starts at 3, the first to allow both the Encoder's vectors and rates that few small videos pass.
var levels = []level{
	{30, 40500, 1620, 8100, 10000, 10000, 2},
	{31, 108000, 3600, 18000, 14000, 14000, 4},
	{32, 216000, 5120, 20480, 20000, 20000, 4},
	{40, 245760, 8192, 32768, 20000, 25000, 4},
	{41, 245760, 8192, 32768, 50000, 62500, 2},
	{42, 522240, 8704, 34816, 50000, 62500, 2},
	{50, 589824, 22080, 110400, 135000, 135000, 2},
	{51, 983040, 36864, 184320, 240000, 240000, 2},
	{52, 2073600, 36864, 184320, 240000, 240000, 2},
	{60, 4177920, maxFrameMBs, maxBufferMBs, 240000, 240000, 2},
	{61, 8355840, maxFrameMBs, maxBufferMBs, 480000, 480000, 2},
	{62, 16711680, maxFrameMBs, maxBufferMBs, 800000, 800000, 2},
}

// rawMacroblockBits is the size that a level's least compression is measured from.
const rawMacroblockBits = 384 * 8

// level returns the first level_idc whose limits (A.3.1) hold so many bits a second,
// and also a GOF of these frames that lasts for so many. It is the last if none does.
func (s *sps) level(rate int, frames [][][]byte, period int) int {
	for _, l := range levels {
		if l.holdsPictures(s) && rate <= 1000*l.rate && l.holdsBits(s.FrameRate, frames, period) {
			return l.idc
		}
	}
	return levels[len(levels)-1].idc
}

func (l level) holdsPictures(s *sps) bool {
	mbs, side := s.macroblocks(), max(s.mbWidth, s.mbHeight)
	fastEnough := int64(mbs)*int64(s.FrameRate.Num) <= int64(l.mbsPerSecond)*int64(s.FrameRate.Den)
	return mbs <= l.frameMBs && side*side <= 8*l.frameMBs && mbs*s.maxRefs <= l.bufferMBs && fastEnough
}

// holdsBits sends the frames at the level's highest rate. Each must be small enough, the
// backlog must fit the coded picture buffer, and all must be sent within the period.
func (l level) holdsBits(frameRate Ratio, frames [][][]byte, period int) bool {
	if frameRate.Num == 0 {
		return true
	}
	inOneFrame := func(perSecond int64) int64 { return perSecond * int64(frameRate.Den) / int64(frameRate.Num) }
	sent, largestMBs := inOneFrame(1000*int64(l.rate)), inOneFrame(int64(l.mbsPerSecond))
	var backlog, total int64
	for _, nals := range frames {
		bits := nalBits(nals)
		backlog, total = max(backlog-sent, 0)+bits, total+bits
		if backlog > 1000*int64(l.codedBuffer) || bits*int64(l.minCompression)/rawMacroblockBits > largestMBs {
			return false
		}
	}
	return total/int64(max(period, len(frames), 1)) <= sent
}
