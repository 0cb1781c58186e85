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

// canonical gives one code point to those that mean the same.
func (d Description) canonical() Description {
	if d.Primaries == 7 { // SMPTE 240 has those of BT.601's 525 lines
		d.Primaries = 6
	}
	if slices.Contains([]Transfer{6, 14, 15}, d.Transfer) { // BT.601 and BT.2020 have BT.709's curve
		d.Transfer = 1
	}
	if d.Matrix == 5 { // BT.601 has one matrix for 625 and 525 lines
		d.Matrix = 6
	}
	return d
}

// HDR reports whether the transfer is one of high dynamic range.
func (d Description) HDR() bool { return d.Transfer == PQ || d.Transfer == HLG }

// OrdinaryLight reports whether the primaries and transfer are near enough to sRGB's
// for a display that is told nothing of them.
func (d Description) OrdinaryLight() bool {
	d = d.canonical()
	return slices.Contains([]Primaries{Unspecified, 1, 5, 6}, d.Primaries) && slices.Contains([]Transfer{Unspecified, 1, 4, 5, 7, 13}, d.Transfer)
}

// Assumed reports whether d is what FFmpeg assumes of video with no tags: BT.601's matrix, and ordinary light.
func (d Description) Assumed() bool {
	return d.OrdinaryLight() && (d.Matrix == Unspecified || d.canonical().Matrix == 6)
}

// String lists the code points by name.
func (d Description) String() string {
	return fmt.Sprintf("%v primaries, %v transfer, %v matrix", d.Primaries, d.Transfer, d.Matrix)
}

// Conflicts lists the ways in which two videos say that the same samples mean different
// colours, each as "X, and the other Y". What either leaves unsaid is no conflict.
func Conflicts(a, b yuv.Header) []string {
	var conflicts []string
	limited := func(h yuv.Header) bool { return slices.Contains(h.Tags, LimitedRangeTag) }
	if FullRange(a) && limited(b) || limited(a) && FullRange(b) {
		conflicts = append(conflicts, "full range, and the other limited")
	}
	x, y := Of(a), Of(b)
	p, q := x.canonical(), y.canonical()
	if differ(p.Matrix, q.Matrix) {
		conflicts = append(conflicts, fmt.Sprintf("the %v matrix, and the other %v", x.Matrix, y.Matrix))
	}
	if x.OrdinaryLight() && y.OrdinaryLight() {
		return conflicts
	}
	if differ(p.Primaries, q.Primaries) {
		conflicts = append(conflicts, fmt.Sprintf("%v primaries, and the other %v", x.Primaries, y.Primaries))
	}
	if differ(p.Transfer, q.Transfer) {
		conflicts = append(conflicts, fmt.Sprintf("the %v transfer, and the other %v", x.Transfer, y.Transfer))
	}
	return conflicts
}

func differ[T ~uint8](a, b T) bool { return a != b && a != Unspecified && b != Unspecified }
