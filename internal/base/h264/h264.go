// Package h264 decodes and encodes the Constrained Baseline profile of H.264,
// which is the codec's base layer. The decoder conceals whatever was lost, and
// says which macroblocks may differ from what the encoder meant.
//
// A [Reader] decodes a bare Annex B stream, a [Decoder] decodes frames whose
// boundaries a container knows, and an [Encoder] encodes one GOF. A NAL unit is
// passed as its bytes, with no start code. Clause numbers refer to ITU-T H.264.
package h264

import (
	"errors"
	"fmt"
)

var (
	// ErrUnsupported marks a stream that may be valid, but is not Constrained
	// Baseline or is beyond this package's limits.
	ErrUnsupported = errors.New("unsupported H.264 stream")
	// ErrCorrupt marks a stream that breaks the standard past concealing.
	ErrCorrupt = errors.New("corrupt H.264 stream")
)

func unsupported(what string) error { return fmt.Errorf("%w: %s", ErrUnsupported, what) }

func corrupt(what string) error { return fmt.Errorf("%w: %s", ErrCorrupt, what) }

// The limits of level 6.2, the highest (Table A-1 and A.3.1). They admit 8192x4320.
const (
	maxFrameMBs  = 139264
	maxSideMBs   = 1055
	maxBufferMBs = 696320
	maxRefFrames = 16
)

// A Ratio is a fraction. The zero Ratio stands for an unknown one.
type Ratio struct{ Num, Den int }

// Format describes the pictures of a stream.
type Format struct {
	Width, Height int   // after cropping
	FrameRate     Ratio // frames a second
	Aspect        Ratio // of one sample
	FullRange     bool  // samples span 0 to 255
	Colour        Colour
}

// A Colour holds the code points of Tables E-3 to E-5. The zero Colour stands for none.
type Colour struct{ Primaries, Transfer, Matrix uint8 }

// A Picture is an 8-bit 4:2:0 frame. Its planes have no padding.
type Picture struct {
	Width, Height int
	Y, Cb, Cr     []byte

	// Macroblocks describes a decoded or reconstructed picture, in rows of
	// MBWidth. The grid starts CropLeft and CropTop luma samples before the picture.
	Macroblocks       []Macroblock
	MBWidth           int
	CropLeft, CropTop int
}

// NewPicture returns a picture with every sample zero. Its sides must be even.
func NewPicture(width, height int) *Picture {
	n := width * height / 4
	pix := make([]byte, 6*n)
	return &Picture{Width: width, Height: height, Y: pix[: 4*n : 4*n], Cb: pix[4*n : 5*n : 5*n], Cr: pix[5*n:]}
}

// MacroblockAt returns the macroblock that holds luma sample (x, y).
func (p *Picture) MacroblockAt(x, y int) Macroblock {
	return p.Macroblocks[(y+p.CropTop)/16*p.MBWidth+(x+p.CropLeft)/16]
}

func (p *Picture) planes() [3][]byte { return [3][]byte{p.Y, p.Cb, p.Cr} }

// fits reports whether the picture has the size of f, and planes to match.
func (p *Picture) fits(f Format) bool {
	n := f.Width * f.Height / 4
	return p != nil && p.Width == f.Width && p.Height == f.Height && len(p.Y) == 4*n && len(p.Cb) == n && len(p.Cr) == n
}

// Damage says how far a macroblock can be trusted.
type Damage uint8

// The kinds of damage.
const (
	// Clean samples are exactly those of the undamaged stream.
	Clean Damage = iota
	// Tainted macroblocks arrived, but some sample depends on a lost one,
	// through prediction or deblocking.
	Tainted
	// Lost macroblocks were concealed.
	Lost
)

// A Macroblock describes 16x16 luma samples and their chroma.
type Macroblock struct {
	Damage Damage
	Intra  bool
	// QP is the luma quantization parameter: 0 for raw samples, and a guess if Lost.
	QP uint8
	// CodedChroma has bit 4c+2y+x set if 4x4 block (x, y) of Cb (c = 0) or Cr has a residual.
	CodedChroma uint8
	// CodedLuma has bit 4y+x set if 4x4 block (x, y) has a residual.
	CodedLuma uint16
	// Velocity is the motion of each 8x8 block towards the frame before, as x and y in quarter samples. It is zero if Intra.
	Velocity [4][2]int16
}

func abs(v int) int { return max(v, -v) }

func clamp(v, low, high int) int { return min(max(v, low), high) }
