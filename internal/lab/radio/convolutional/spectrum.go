package convolutional

// A Spectrum counts a block's error events, the paths that leave the right one and
// meet it again, by the number of bits sent in which they differ from it.
type Spectrum [spectrumWeights]float64

// spectrumWeights is enough for a union bound wherever errors are rare.
const spectrumWeights = 16

// addShifted adds the paths of another spectrum, each heavier by so many bits.
func (s *Spectrum) addShifted(from *Spectrum, weight int) {
	for w := weight; w < len(s); w++ {
		s[w] += from[w-weight]
	}
}

// Spectrum returns that of an RSC block of n bits, as it is punctured.
func (b *Block) Spectrum(n int) (events Spectrum) {
	t, steps := b.trellis, n+b.trellis.memory
	sent := make([]int, t.size(n))
	for _, place := range b.kept[0] {
		sent[place] = 1
	}
	var paths [maxStates]Spectrum // by the state that they have reached
	for i := range steps {
		inputSent := 1
		if i >= n {
			inputSent = sent[i-n]
		}
		var next [maxStates]Spectrum
		paths[0] = Spectrum{1}
		for state, branches := range t.branches {
			for input, branch := range branches {
				if state == 0 && input == 0 {
					continue
				}
				weight := input * inputSent
				for k := range t.outputs {
					weight += int(branch.parity>>k&1) * sent[t.memory+k*steps+i]
				}
				next[branch.next].addShifted(&paths[state], weight)
			}
		}
		events.addShifted(&next[0], 0)
		paths = next
	}
	return events
}
