// Package dsp holds the sample arithmetic of H.264 that the encoder and the
// decoder share: prediction, transforms, the deblocking filter and block costs.
// It knows nothing of the bitstream. Clause numbers refer to ITU-T H.264.
package dsp

// A Block is a view of 8-bit samples that starts at its top left corner.
type Block struct {
	Pix    []byte
	Stride int
}

// At returns the view that starts x samples to the right and y below.
func (b Block) At(x, y int) Block {
	return Block{b.Pix[y*b.Stride+x:], b.Stride}
}

// Row returns the first n samples of row y.
func (b Block) Row(y, n int) []byte {
	return b.Pix[y*b.Stride:][:n]
}

// first returns the address of the first sample, having checked that the view
// holds the w by h samples that a kernel is about to touch.
func (b Block) first(w, h int) *byte {
	_ = b.Pix[(h-1)*b.Stride+w-1]
	return &b.Pix[0]
}

// Copy copies w by h samples from src to dst.
func Copy(dst, src Block, w, h int) {
	for y := range h {
		copy(dst.Row(y, w), src.Row(y, w))
	}
}

func clip(v int) byte { return byte(min(max(v, 0), 255)) }

func abs(v int) int { return max(v, -v) }
