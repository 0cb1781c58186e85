package baselayer

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// IsAnnexB reports whether a file that starts with these bytes starts as bare
// H.264 does.
func IsAnnexB(start []byte) bool {
	rest := bytes.TrimLeft(start, "\x00")
	if len(start)-len(rest) < 2 || len(rest) < 2 || rest[0] != 1 || rest[1]&0x80 != 0 {
		return false
	}
	kind := rest[1] & 31
	return kind == nalSlice || kind >= nalIDR && kind <= nalDelimiter
}

// A Reader is a yuv.Source that decodes bare Constrained Baseline H.264.
type Reader struct {
	h264      *h264.Reader
	concealed int
	damage    []gof.Damage
}

// NewReader reads as far as the first slice, and fails if that is in another profile.
func NewReader(r io.Reader) (*Reader, error) {
	reader, err := h264.NewReader(r)
	if err != nil {
		return nil, err
	}
	return &Reader{h264: reader}, nil
}

// Header implements yuv.Source.
func (r *Reader) Header() yuv.Header { return headerOf(r.h264.Format()) }

// RateWarning says why the header's frame rate is a guess, or is empty.
func (r *Reader) RateWarning() string {
	clock := r.h264.Clock()
	if clock == (h264.Ratio{}) {
		return ""
	}
	return fmt.Sprintf("gives a clock of %v ticks a second, and no frame rate; it is taken to have %v frames a second, and wzenc's --fps gives another",
		yuv.Rate(clock), defaultRate)
}

// Read implements yuv.Source.
func (r *Reader) Read() (*yuv.Frame, error) {
	p, err := r.h264.Next()
	if err != nil {
		return nil, err
	}
	if r.damage = damageOf(p); slices.Contains(r.damage, gof.Lost) {
		r.concealed++
	}
	return fromPicture(p), nil
}

// Damage returns the damage map of the last frame read.
func (r *Reader) Damage() []gof.Damage { return r.damage }

// Complaints describes the damage that has been concealed so far, if any.
func (r *Reader) Complaints() string {
	if r.concealed == 0 {
		return ""
	}
	return fmt.Sprintf("concealed missing slices in %d frames", r.concealed)
}
