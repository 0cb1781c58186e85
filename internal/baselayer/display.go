package baselayer

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/h264"
	"github.com/wz-codec/wz/yuv"
)

// The Y4M tags that H.264 has a place for.
const (
	aspectTag    = "A%d:%d"
	FullRangeTag = "XCOLORRANGE=FULL"
)

// displayFormat returns what a player of the bare base layer is told of a video.
func displayFormat(h yuv.Header) h264.Format {
	base := baseFormat(h.Format)
	f := h264.Format{Width: base.Width, Height: base.Height, FrameRate: h264.Ratio(h.Rate), FullRange: slices.Contains(h.Tags, FullRangeTag)}
	// H.264 has less room for the terms than a .wz header, which keeps the exact ones.
	if r := &f.FrameRate; max(r.Num, r.Den) >= 1<<30 {
		r.Num, r.Den = max(r.Num/2, 1), max(r.Den/2, 1)
	}
	for _, tag := range h.Tags {
		var r h264.Ratio
		if _, err := fmt.Sscanf(tag, aspectTag, &r.Num, &r.Den); err == nil && min(r.Num, r.Den) > 0 && max(r.Num, r.Den) < 1<<16 {
			f.Aspect = r
		}
	}
	return f
}

// headerOf undoes displayFormat. A stream with no frame rate gets 25, as in FFmpeg.
func headerOf(f h264.Format) yuv.Header {
	h := yuv.Header{
		Format: yuv.Format{Width: f.Width, Height: f.Height, Chroma: yuv.C420, Depth: 8},
		Rate:   yuv.Rate(f.FrameRate),
		Tags:   []string{"Ip", fmt.Sprintf(aspectTag, f.Aspect.Num, f.Aspect.Den), "C420mpeg2"},
	}
	if h.Validate() != nil {
		h.Rate = yuv.Rate{Num: 25, Den: 1}
	}
	if f.FullRange {
		h.Tags = append(h.Tags, FullRangeTag)
	}
	return h
}
