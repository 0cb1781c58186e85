package baselayer

import (
	"fmt"

	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/yuv"
)

const aspectTag = "A%d:%d"

// defaultRate is that of a stream that gives none, as in FFmpeg.
var defaultRate = yuv.Rate{Num: 25, Den: 1}

// Aspect returns the shape of a video's samples, or the zero Ratio if H.264 cannot give it.
func Aspect(h yuv.Header) h264.Ratio {
	var aspect h264.Ratio
	for _, tag := range h.Tags {
		var r h264.Ratio
		_, err := fmt.Sscanf(tag, aspectTag, &r.Num, &r.Den)
		if err == nil && min(r.Num, r.Den) > 0 && max(r.Num, r.Den) < 1<<16 {
			aspect = r
		}
	}
	return aspect
}

// displayFormat returns what a player of the bare base layer is told of a video.
func displayFormat(h yuv.Header) h264.Format {
	base := baseFormat(h.Format)
	f := h264.Format{Width: base.Width, Height: base.Height, FrameRate: h264.Ratio(h.Rate), Aspect: Aspect(h), FullRange: colour.FullRange(h)}
	// H.264 has less room for the terms than a .wz header, which keeps the exact ones.
	if r := &f.FrameRate; max(r.Num, r.Den) >= 1<<30 {
		r.Num, r.Den = max(r.Num/2, 1), max(r.Den/2, 1)
	}
	d := colour.Of(h)
	if d.Matrix == colour.Identity { // which H.264 allows only in 4:4:4
		d.Matrix = colour.Unspecified
	}
	if d != colour.Unknown {
		f.Colour = h264.Colour{Primaries: uint8(d.Primaries), Transfer: uint8(d.Transfer), Matrix: uint8(d.Matrix)}
	}
	return f
}

// headerOf undoes displayFormat.
func headerOf(f h264.Format) yuv.Header {
	h := yuv.Header{
		Format: yuv.Format{Width: f.Width, Height: f.Height, Chroma: yuv.C420, Depth: 8},
		Rate:   yuv.Rate(f.FrameRate),
		Tags:   []string{"Ip", fmt.Sprintf(aspectTag, f.Aspect.Num, f.Aspect.Den), "C420mpeg2"},
	}
	if h.Validate() != nil {
		h.Rate = defaultRate
	}
	if f.FullRange {
		h.Tags = append(h.Tags, colour.FullRangeTag)
	}
	if c := f.Colour; c != (h264.Colour{}) {
		h = colour.With(h, colour.Description{Primaries: colour.Primaries(c.Primaries), Transfer: colour.Transfer(c.Transfer), Matrix: colour.Matrix(c.Matrix)})
	}
	return h
}
