package output

import (
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/yuv"
)

// workingDepth is the precision at which chroma is brought to full size.
const workingDepth = 12

// fullRange follows FFmpeg, for which grey is full unless it says otherwise.
func fullRange(h yuv.Header) bool {
	return colour.FullRange(h) || h.Format.Chroma == yuv.Grey && !slices.Contains(h.Tags, colour.LimitedRangeTag)
}

// Picture converts a frame of a video to RGB or grey, by the video's matrix and range.
// The primaries and transfer stay as they are. It has 16 bits a sample if deep is set, and otherwise 8.
func Picture(f *yuv.Frame, h yuv.Header, deep bool) image.Image {
	working, bounds := f.Format, image.Rect(0, 0, f.Format.Width, f.Format.Height)
	working.Depth = workingDepth
	if working.Chroma != yuv.Grey {
		working.Chroma = yuv.C444
	}
	planes := baselayer.Convert(f, working).Planes

	// The samples of black and of no colour, and the spans of luma and chroma (H.273, 8.3).
	const step = 1 << (workingDepth - 8)
	black, neutral, lumaSpan, chromaSpan := 16.0*step, 128.0*step, 219.0*step, 224.0*step
	if fullRange(h) {
		lumaSpan = float64(int(1<<f.Format.Depth-1) << (workingDepth - f.Format.Depth))
		black, chromaSpan = 0, lumaSpan
	}
	matrix := colour.Of(h).Matrix
	if matrix == colour.Identity {
		neutral, chromaSpan = black, lumaSpan
	}
	toRGB, _ := matrix.Inverse()
	set, picture := canvas(bounds, len(planes) == 1, deep)
	for y := range working.Height {
		for x := range working.Width {
			i := y*working.Width + x
			luma := (float64(planes[0].Pix[i]) - black) / lumaSpan
			if len(planes) == 1 {
				set(x, y, luma, luma, luma)
				continue
			}
			r, g, b := toRGB(luma, (float64(planes[1].Pix[i])-neutral)/chromaSpan, (float64(planes[2].Pix[i])-neutral)/chromaSpan)
			set(x, y, r, g, b)
		}
	}
	return picture
}

// canvas returns a new image, and a function that sets a pixel from components of 0 to 1.
func canvas(bounds image.Rectangle, grey, deep bool) (set func(x, y int, r, g, b float64), _ image.Image) {
	to8 := func(v float64) uint8 { return uint8(min(max(v, 0), 1)*math.MaxUint8 + 0.5) }
	to16 := func(v float64) uint16 { return uint16(min(max(v, 0), 1)*math.MaxUint16 + 0.5) }
	switch {
	case grey && deep:
		m := image.NewGray16(bounds)
		return func(x, y int, _, g, _ float64) { m.SetGray16(x, y, color.Gray16{Y: to16(g)}) }, m
	case grey:
		m := image.NewGray(bounds)
		return func(x, y int, _, g, _ float64) { m.SetGray(x, y, color.Gray{Y: to8(g)}) }, m
	case deep:
		m := image.NewRGBA64(bounds)
		return func(x, y int, r, g, b float64) {
			m.SetRGBA64(x, y, color.RGBA64{R: to16(r), G: to16(g), B: to16(b), A: math.MaxUint16})
		}, m
	}
	m := image.NewRGBA(bounds)
	return func(x, y int, r, g, b float64) {
		m.SetRGBA(x, y, color.RGBA{R: to8(r), G: to8(g), B: to8(b), A: math.MaxUint8})
	}, m
}
