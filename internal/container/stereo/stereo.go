// Package stereo shares a channel among the three layers of a stereoscopic H.264
// GOF and their Raptor parity, for the least end-to-end distortion (Tan, chapter 3).
// A GOF's frames are a left and a right view in turn.
//
// Rates are bytes of one GOF on the wire. A layer's distortion is its part of its
// view's mean squared luma error, in 8-bit levels.
package stereo

import (
	"math"

	"github.com/wz-codec/wz/internal/container/layout"
)

// The layers, as layout.ViewLayer numbers them.
const (
	Intra = iota // the first left frame
	Left         // the other left frames
	Right

	NumLayers = layout.ViewLayers
)

// A Triple has a number for each layer.
type Triple [NumLayers]float64

func (t Triple) sum() float64 { return t[Intra] + t[Left] + t[Right] }

// Weighted returns the distortion of both views together (eq. 3.27).
func (t Triple) Weighted() float64 { return (2*(t[Intra]+t[Left]) + t[Right]) / 3 }

// PSNR returns the weighted PSNR of a weighted distortion (eq. 3.28).
func PSNR(distortion float64) float64 { return 10 * math.Log10(255*255/distortion) }
