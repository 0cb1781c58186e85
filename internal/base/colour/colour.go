// Package colour says what a video's samples mean, by the code points of ITU-T
// H.273. They travel among the tags of a yuv.Header, as XCICP=P,T,M, beside the
// range, which has FFmpeg's tag XCOLORRANGE.
package colour

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wz-codec/wz/yuv"
)

// The tags of the two ranges. A video with neither is taken to be limited.
const (
	FullRangeTag    = "XCOLORRANGE=FULL"
	LimitedRangeTag = "XCOLORRANGE=LIMITED"
)

const (
	tagPrefix = "XCICP="
	tagFormat = tagPrefix + "%d,%d,%d"
)

// The kinds of code point.
type (
	// Primaries is H.273's ColourPrimaries.
	Primaries uint8
	// Transfer is H.273's TransferCharacteristics.
	Transfer uint8
	// Matrix is H.273's MatrixCoefficients.
	Matrix uint8
)

// Unspecified is the code point, of any kind, that says nothing. It is not zero.
const Unspecified = 2

// Code points that are treated apart from the rest.
const (
	Identity Matrix = 0 // the planes are green, blue and red
	YCgCo    Matrix = 8

	PQ  Transfer = 16
	HLG Transfer = 18
)

// A Description holds the code points of a video.
type Description struct {
	Primaries Primaries
	Transfer  Transfer
	Matrix    Matrix
}

// Unknown describes a video that has no tag.
var Unknown = Description{Unspecified, Unspecified, Unspecified}

// Of returns the description in a header's tags. A malformed tag says nothing.
func Of(h yuv.Header) Description {
	for _, tag := range h.Tags {
		var d Description
		_, err := fmt.Sscanf(tag, tagFormat, &d.Primaries, &d.Transfer, &d.Matrix)
		if err == nil && d.Tag() == tag {
			return d
		}
	}
	return Unknown
}

// Tag returns the tag that holds d, or "" if d is Unknown.
func (d Description) Tag() string {
	if d == Unknown {
		return ""
	}
	return fmt.Sprintf(tagFormat, d.Primaries, d.Transfer, d.Matrix)
}

// With returns h with d in place of any description that it had.
func With(h yuv.Header, d Description) yuv.Header {
	h.Tags = slices.DeleteFunc(slices.Clone(h.Tags), func(tag string) bool { return strings.HasPrefix(tag, tagPrefix) })
	if d != Unknown {
		h.Tags = append(h.Tags, d.Tag())
	}
	return h
}

// FullRange reports whether a header says that its samples span all their bits.
func FullRange(h yuv.Header) bool { return slices.Contains(h.Tags, FullRangeTag) }
