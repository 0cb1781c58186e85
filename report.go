package wz

import (
	"fmt"

	"github.com/wz-codec/wz/internal/coders"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/stream"
	"github.com/wz-codec/wz/yuv"
)

// A Report sums up an encode or a decode.
type Report struct {
	Video  yuv.Header
	Code   Code
	Preset Preset
	Frames int
	// Whole is false if the source may have gone on after the last frame.
	Whole bool

	// Bytes is the size on the wire of the base layer with the GOF headers, and
	// then of each enhancement layer that was written or decoded.
	Bytes []int64

	// BasePSNR and PSNR compare each frame of the base layer, and of all layers,
	// with the source. Only an Encoder knows them, and not always PSNR.
	BasePSNR, PSNR []yuv.PSNR

	Planes       int   // Slepian-Wolf codewords sent or received
	FailedPlanes int   // those that did not decode
	SyndromeBits int64 // the length of the others
	IdealBits    int64 // their ideal length under the decoder's model

	Warnings []string // about damage, and anything else that did not stop the work
}

func newReport(h *stream.Header) *Report {
	code, preset := coders.Names(h)
	return &Report{Video: h.Video, Code: Code(code), Preset: Preset(preset)}
}

// addGOF counts a GOF's base layer and the given number of layers above it.
func (r *Report) addGOF(g *stream.GOF, layers int, stats enhance.Stats) {
	r.Bytes = g.AddSizes(r.Bytes, layers)
	r.Whole = g.Header.Closes && !g.Header.Excerpt
	r.Planes += stats.Planes
	r.FailedPlanes += stats.Failed
	r.SyndromeBits += int64(stats.SyndromeBits)
	r.IdealBits += int64(stats.IdealBits)
}

func (r *Report) addDamage(d stream.Damage) {
	r.Warnings = append(r.Warnings, d.Warnings()...)
	if r.FailedPlanes > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"%d of %d planes did not decode, so their refinement is missing: the side information was too far from the source",
			r.FailedPlanes, r.Planes))
	}
}

func measure(source, coded []*yuv.Frame) []yuv.PSNR {
	psnr := make([]yuv.PSNR, len(coded))
	for i, f := range coded {
		psnr[i] = yuv.Compare(source[i], f)
	}
	return psnr
}
