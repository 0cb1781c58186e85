package output

import (
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/yuv"
)

// A codec is one of FFmpeg's encoders, and what it needs.
type codec struct {
	encoder    string
	options    []string
	interlaced []string // further options, for interlaced video

	format  func(yuv.Header) yuv.Format // what it codes a video as
	convert func(*yuv.Frame, yuv.Format) *yuv.Frame

	lossless    bool
	limitedOnly bool   // it cannot say that the range is full
	caveat      string // a warning, if it is only the second best
}

var (
	// Later versions of FFV1 cut frames into slices, and at some odd sizes lose chroma at their edges.
	ffv1 = codec{encoder: "ffv1", options: []string{"-level", "1"}, format: ffv1Format, convert: widen, lossless: true}

	// x264's errors stop showing at a rate factor of about 17. The preset keeps up with live video.
	x264 = codec{
		encoder: "libx264", options: []string{"-crf", "12", "-preset", "veryfast"}, interlaced: []string{"-flags", "+ildct"},
		format: x264Format, convert: baselayer.Convert,
	}

	// Every build of FFmpeg has MPEG-4 part 2. This is its finest quantizer.
	mpeg4 = codec{
		encoder: "mpeg4", options: []string{"-qmin", "1", "-q:v", "1"}, interlaced: []string{"-flags", "+ildct+ilme"},
		format: playableFormat, convert: baselayer.Convert, limitedOnly: true,
		caveat: "the FFmpeg on PATH was built without libx264, so the video is MPEG-4 part 2, which browsers do not play",
	}
)

// playableFormat is 8-bit 4:2:0, with whole chroma samples in each frame or field.
func playableFormat(h yuv.Header) yuv.Format {
	rows := 2
	if interlaced(h) {
		rows = 4
	}
	return yuv.Format{Width: (h.Format.Width + 1) &^ 1, Height: (h.Format.Height + rows - 1) / rows * rows, Chroma: yuv.C420, Depth: 8}
}

// x264Format keeps 10 bits of HDR, which would show bands in 8.
func x264Format(h yuv.Header) yuv.Format {
	f := playableFormat(h)
	if h.Format.Depth > 8 && colour.Of(h).HDR() {
		f.Depth = 10
	}
	return f
}

// ffv1Format is the least format that FFmpeg has and that holds every sample.
func ffv1Format(h yuv.Header) yuv.Format {
	f := h.Format
	if f.Depth == 11 {
		f.Depth = 12
	}
	if f.Chroma == yuv.C411 && f.Depth > 8 {
		f.Chroma = yuv.C422
	}
	return f
}

// widen returns f with more bits or chroma columns, by shifting and repeating, which can be undone.
func widen(f *yuv.Frame, to yuv.Format) *yuv.Frame {
	if f.Format == to {
		return f
	}
	out := yuv.NewFrame(to)
	fromX, _ := f.Format.Chroma.Shift()
	toX, _ := to.Chroma.Shift()
	for i, dst := range out.Planes {
		src, stretch := f.Planes[i], min(i, 1)*(fromX-toX)
		for y := range dst.Height {
			for x := range dst.Width {
				dst.Pix[y*dst.Width+x] = src.Pix[y*src.Width+x>>stretch] << (to.Depth - f.Format.Depth)
			}
		}
	}
	return out
}
