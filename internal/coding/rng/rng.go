// Package rng is the random generator behind everything that an encoder and a
// decoder must draw alike. Its output is part of the stream format.
package rng

// A Source is a SplitMix64 generator (Steele, Lea and Flood, 2014). Any value
// is a valid seed: Source(seed).
type Source uint64

// Uint64 returns the next 64 bits.
func (s *Source) Uint64() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// IntN returns a number in [0, n), for 0 < n < 2³². Each has a probability
// within 2⁻³² of 1/n.
func (s *Source) IntN(n int) int {
	return int(s.Uint64() >> 32 * uint64(n) >> 32)
}

// Perm fills p with a random permutation of 0 to len(p)-1.
func (s *Source) Perm(p []int32) {
	for i := range p {
		j := s.IntN(i + 1)
		p[i] = p[j]
		p[j] = int32(i)
	}
}
