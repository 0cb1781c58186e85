package wz

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/enhance/gof"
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
	// then of each enhancement layer that was written or decoded. Each includes
	// its protection, and BaseProtection is that part of the first.
	Bytes          []int64
	BaseProtection int64

	// BasePSNR and PSNR compare each frame of the base layer, and of all layers,
	// with the source. Only an Encoder knows them, and PresetLight leaves PSNR empty
	// for a Wyner-Ziv code, as it does not decode.
	BasePSNR, PSNR []yuv.PSNR
	// SSIM is that of the luma of each frame that has a PSNR.
	SSIM []float64

	// In a Stereo stream Frames counts pairs, the measures above are the left view's, and these are the right's.
	Stereo                   bool
	RightBasePSNR, RightPSNR []yuv.PSNR
	RightSSIM                []float64

	Planes       int   // Slepian-Wolf codewords sent or received
	FailedPlanes int   // those that did not decode
	SyndromeBits int64 // the length of the others
	IdealBits    int64 // their ideal length under the decoder's model

	// RateMiss and BaseRateMiss say why an Encoder missed Options.Rate or Options.TotalRate,
	// and Options.BaseRate, by over a fifth. They are empty if it did not.
	RateMiss, BaseRateMiss string

	unrelated int // GOFs whose side information did not fit

	Damage   Damage   // only a Decoder finds any
	Warnings []string // about damage, and anything else that did not stop the work
}

// Damage counts what a stream lost, and what was done about it.
type Damage struct {
	// LostPackets leaves out headers. Without protection it is a lower bound,
	// because nothing says how many are missing at the end of a unit.
	LostPackets          int
	RepairedPackets      int // those of them that packet protection made good
	LostHeaders          int // GOFs that were played with a neighbour's header
	ConcealedMacroblocks int // of the base layer, or of the side information
	FrozenFrames         int // repeats of the frame before, for GOFs that were lost whole
}

func newReport(h *container.Header) *Report {
	code, preset := enhance.Names(h)
	return &Report{Video: h.View(), Stereo: h.Stereo, Code: Code(code), Preset: Preset(preset)}
}

// addGOF counts a GOF's base layer and the given number of layers above it.
func (r *Report) addGOF(g *container.GOF, layers int, stats gof.Stats) {
	r.Bytes = g.AddSizes(r.Bytes, layers)
	r.BaseProtection += int64(g.BaseProtection())
	if rate := g.Header.View().Rate; !sameRate(rate, r.Video.Rate) {
		const warning = "the input joins streams of different frame rates, and all play at the first's"
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	r.Whole = g.Header.Closes && !g.Header.Excerpt
	r.Planes += stats.Planes
	r.FailedPlanes += stats.Failed
	r.unrelated += stats.Unrelated
	r.SyndromeBits += int64(stats.SyndromeBits)
	r.IdealBits += int64(stats.IdealBits)
}

// addFrames counts the frames of an encoded GOF, with the quality of its base layer and of all layers.
func (r *Report) addFrames(h *container.Header, base, all []yuv.PSNR, ssim []float64) {
	r.SSIM, r.RightSSIM = append(r.SSIM, everyView(ssim, h, 0)...), append(r.RightSSIM, everyView(ssim, h, 1)...)
	r.Frames += h.Frames / h.Views()
	r.BasePSNR, r.PSNR = append(r.BasePSNR, everyView(base, h, 0)...), append(r.PSNR, everyView(all, h, 0)...)
	r.RightBasePSNR, r.RightPSNR = append(r.RightBasePSNR, everyView(base, h, 1)...), append(r.RightPSNR, everyView(all, h, 1)...)
}

func (r *Report) addDamage(d container.Damage) {
	r.Damage.LostPackets, r.Damage.RepairedPackets, r.Damage.LostHeaders = d.Lost, d.Repaired, d.Guessed
	r.Warnings = append(r.Warnings, d.Warnings()...)
	if n := r.Damage.FrozenFrames; n > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d frames were lost whole, so the picture freezes there", n))
	}
	if r.unrelated > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"the side information does not fit %d GOFs, where it is shown unchanged; check that it is the same clip, and starts at the same frame", r.unrelated))
	}
	if r.FailedPlanes > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"%d of %d planes did not decode, so their refinement is missing: too much was lost, or the side information was too far from the source or out of step with it",
			r.FailedPlanes, r.Planes))
	}
}

func sameRate(a, b yuv.Rate) bool { return int64(a.Num)*int64(b.Den) == int64(b.Num)*int64(a.Den) }

func measure(source, coded []*yuv.Frame) []yuv.PSNR {
	psnr := make([]yuv.PSNR, len(coded))
	for i, f := range coded {
		psnr[i] = yuv.Compare(source[i], f)
	}
	return psnr
}

func similarity(source, coded []*yuv.Frame) (each []float64) {
	for i, f := range coded {
		var ssim yuv.SSIM
		ssim.Add(source[i], f)
		each = append(each, ssim.Mean())
	}
	return each
}

// snapshot returns a copy whose sizes and warnings can change without the report's.
func (r *Report) snapshot() *Report {
	own := *r
	own.Bytes, own.Warnings = slices.Clone(r.Bytes), slices.Clone(r.Warnings)
	return &own
}
