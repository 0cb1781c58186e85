package input

import (
	"context"
	"io"
	"slices"

	"github.com/wz-codec/wz/yuv"
)

// convertedTag marks a stream whose external base was a movie or images, as this package converts them.
//
// An enhancement fits one exact base picture, so side information must be read as the base was.
// The first release, whose streams lack the tag, took FFmpeg's first video stream, left RGB and
// depth to FFmpeg, and ignored transparency and timestamps. Options.Unconverted reads in that way.
const convertedTag = "XBASE=converted"

// AsBase records how v is read, in the header of the video that it is the external base of.
func (v *Video) AsBase(main *Video) {
	if v.converted {
		main.tags = append(main.tags, convertedTag)
	}
}

// CutBaseTag returns a stream's video header without what AsBase added, and whether that was there.
func CutBaseTag(h yuv.Header) (_ yuv.Header, converted bool) {
	at := slices.Index(h.Tags, convertedTag)
	if at >= 0 {
		h.Tags = slices.Concat(h.Tags[:at], h.Tags[at+1:])
	}
	return h, at >= 0
}

// openUnconverted leaves all of a movie's conversion to FFmpeg.
func (v *Video) openUnconverted(ctx context.Context, content io.Reader) (err error) {
	if v.process, err = v.file.forFFmpeg(content).Y4M(ctx); err != nil {
		return err
	}
	v.complaints = v.process.Complaints
	v.source, err = yuv.NewY4MReader(v.process)
	return err
}
