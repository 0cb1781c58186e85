package vec

import (
	"math"
	"math/bits"
)

// Saturate clamps v to 16 bits.
func Saturate(v int32) int16 { return int16(max(math.MinInt16, min(math.MaxInt16, v))) }

// MulQ15 returns a*b/2^15, rounded. The one result that does not fit, that of
// -32768 squared, wraps round to -32768.
func MulQ15(a, b int16) int16 { return int16((int32(a)*int32(b) + 1<<14) >> 15) }

// LogUnit is one octave on the scale of [Log].
const LogUnit = 64

// Log returns LogUnit*log2(v), interpolated linearly between powers of two. v must not be 0.
func Log(v uint32) int16 {
	octave := bits.Len32(v) - 1
	return int16(octave*LogUnit + int(uint64(v)*LogUnit>>(octave&31)) - LogUnit)
}
