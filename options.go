package wz

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/protect"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// A Code is a way of coding the enhancement layers.
type Code string

// The codes.
const (
	CodeLDPC   Code = "ldpc"   // Wyner-Ziv coding with LDPC syndromes
	CodeRaptor Code = "raptor" // Wyner-Ziv coding with a rateless code that also repairs loss
	CodeFGS    Code = "fgs"    // bit planes of the residual: the baseline
	CodeNone   Code = "none"   // the base layer alone
)

// A Preset is a configuration of the enhancement coder.
type Preset string

// The presets.
const (
	PresetDefault  Preset = "default"  // good compression, at a few times the work of x264
	PresetSlow     Preset = "slow"     // the best compression, for about three times the default's work at each end
	PresetRealtime Preset = "realtime" // each frame is coded, protected and decoded with no wait for a later one
	PresetPaper    Preset = "paper"    // Xu's own configuration
	PresetLight    Preset = "light"    // the encoder does little more than the base layer, and leaves the work to the decoder
)

// A Protection is an erasure code over packets: a name, or NAME:key=value:key=value
// with the settings of its paper. docs/reference/protection.md lists them all.
type Protection string

// Some of the protections.
const (
	ProtectNone Protection = "none"  // only copies of the GOF headers
	ProtectRERS Protection = "re-rs" // Reed-Solomon in which each layer's parity also protects the layers below
	ProtectRS   Protection = "rs"    // Reed-Solomon for the base layer, and priority encoding of the others
	ProtectLT   Protection = "lt"    // the same, with an LT code for the others

	// ProtectLive is ProtectRERS frame by frame: each frame's parity covers its GOF so far. It
	// needs PresetRealtime and one view, and is the default for those.
	ProtectLive Protection = layout.LiveScheme

	// ProtectStereo is ProtectRS, but with a Raptor code for each of Tan's three layers
	// of a stereo base layer. It is the default for two views with CodeNone.
	ProtectStereo Protection = "stereo"
)

// A BaseEncoder is a choice of H.264 encoder.
type BaseEncoder string

// The base encoders.
const (
	BaseAuto    BaseEncoder = "auto" // x264 where FFmpeg has it, otherwise or frame by frame the built-in one
	BaseBuiltin BaseEncoder = "builtin"
	BaseX264    BaseEncoder = "x264"
)

// Options configure an Encoder. A field left zero takes its default.
type Options struct {
	Code   Code   // default CodeLDPC
	Preset Preset // default PresetDefault
	Layers int    // enhancement layers, 1 to 8; default 4, or 2 with PresetRealtime

	// Rate is the size of the enhancement in kb/s, with its overhead and all
	// protection, the base layer's too. Step is instead its finest quantizer step,
	// in 8-bit levels. With neither, each GOF gets twice the bytes of its unprotected
	// base layer; but PresetPaper has a step of 32, and otherwise a Base has a step of 16.
	Rate, Step float64

	// TotalRate is the size of the whole stream in kb/s. The Encoder then chooses, for each GOF,
	// how much of it goes to the base layer. It takes the place of every other rate, QP and step.
	TotalRate float64

	// ConstantRate holds each GOF to its own share of each rate, as a live link
	// needs. Otherwise later GOFs spend what earlier ones could not, up to 10 s of each rate.
	ConstantRate bool

	// At most one of BaseQP, BaseRate and Base may be set.
	BaseQP      int         // 1 to 51; default 32
	BaseRate    float64     // kb/s, overhead included
	Base        yuv.Source  // an existing encode of the source, which the stream then leaves out
	BaseEncoder BaseEncoder // default BaseAuto

	// Right makes the stream stereoscopic, with the source as its left view. Rates are
	// then of both views together, and Start, Frames and GOF count pairs of frames.
	Right yuv.Source

	// Margin scales the spare parity that lets the Wyner-Ziv layers decode from side information
	// other than the encoder's: much of it in the coarse layers, and little in the fine ones. It is
	// at most 8. NoMargin asks for none, which fits the stream to one exact picture. The default
	// is 1, but none with PresetPaper or for a base layer that Protect guards with an erasure code.
	Margin   float64
	NoMargin bool

	// SidePSNR sizes every layer for any copy of the source whose luma PSNR is at least
	// this many decibels, from 15 to 70.
	SidePSNR float64
	// NoBase leaves the base layer out of the stream, which is then made from the source
	// alone. It is sized for copies of SidePSNR, or else for ones as good as the base layer would be.
	NoBase bool

	// BaseLoss is the share of the base layer's slices, up to a half, whose loss
	// the Wyner-Ziv layers are made to repair.
	BaseLoss float64

	// Loss is the share of packets, up to a half, whose loss the whole stream is
	// protected for. With LossUpTo, it is known only to lie between the two. With
	// CodeNone, BaseRate then includes the protection.
	Loss, LossUpTo float64
	Protect        Protection // needs a loss; default ProtectRERS, or ProtectLive
	// ParityOnTop puts the parity of ProtectLive on top of the rates, and not inside them.
	ParityOnTop bool

	Start  int // frames to skip, in Base as well
	Frames int // frames to code; default all

	GOF        int // frames in a GOF, 1 to 256; default 20
	PacketSize int // 64 to 16384 bytes; default 1200
	Threads    int // default one for each core; the output does not depend on it

	// SkipPSNR leaves the PSNRs and SSIMs out of the Report. They take about 100 bytes a frame,
	// which matters to an encode that has no end.
	SkipPSNR bool

	// Progress, if set, is called with the number of frames written so far.
	Progress func(frames int)
}

func (o Options) withDefaults() Options {
	o.Code = cmp.Or(o.Code, CodeLDPC)
	o.Preset = cmp.Or(o.Preset, PresetDefault)
	if o.BaseEncoder = cmp.Or(o.BaseEncoder, BaseAuto); o.Right != nil {
		o.BaseEncoder = BaseBuiltin
	}
	o.PacketSize = cmp.Or(o.PacketSize, 1200)
	switch {
	case o.Code == CodeNone:
	case o.Preset == PresetRealtime:
		o.Layers = cmp.Or(o.Layers, 2)
	default:
		o.Layers = cmp.Or(o.Layers, 4)
	}
	o.LossUpTo = max(o.LossUpTo, o.Loss)
	o.Protect = cmp.Or(o.Protect, o.usualProtection())
	// An erasure code mends a base layer for less than a margin does.
	baseIsProtected := o.Protect != ProtectNone && o.Base == nil
	isWynerZiv := o.Code == CodeLDPC || o.Code == CodeRaptor
	if isWynerZiv && !o.NoMargin && (o.forUnseenCopies() || o.Preset != PresetPaper && !baseIsProtected) {
		o.Margin = cmp.Or(o.Margin, 1)
	}
	o.BaseQP = cmp.Or(o.BaseQP, 32)
	switch { // With only one kind of layer, there is nothing to split.
	case o.Code == CodeNone && o.TotalRate > 0:
		o.BaseRate, o.TotalRate = o.TotalRate, 0
	case (o.Base != nil || o.NoBase) && o.TotalRate > 0:
		o.Rate, o.TotalRate = o.TotalRate, 0
	}
	o.GOF = cmp.Or(o.GOF, 20)
	switch {
	case o.Rate > 0 || o.Step > 0 || o.TotalRate > 0:
	case o.Preset == PresetPaper:
		o.Step = 32
	case o.Base != nil:
		o.Step = 16
	}
	return o
}

func (o Options) usualProtection() Protection {
	switch {
	case o.LossUpTo == 0:
		return ProtectNone
	case o.Right != nil && o.Code == CodeNone:
		return ProtectStereo
	case o.allowLive() && o.PacketSize >= container.LeastLivePacket(o.Layers):
		return ProtectLive
	}
	return ProtectRERS
}

// allowLive reports whether a frame can be coded before the next is known. x264 and a stand-in take a GOF at a time.
func (o Options) allowLive() bool {
	return o.Preset == PresetRealtime && o.Right == nil && o.BaseEncoder != BaseX264 && !o.forUnseenCopies()
}

// isLive reports whether, with the defaults filled in, each frame is.
func (o Options) isLive() bool {
	return o.allowLive() && (o.Protect == ProtectNone || o.Protect == ProtectLive)
}

// validateLive checks options that have their defaults.
func (o Options) validateLive() error {
	switch least := container.LeastLivePacket(o.Layers); {
	case o.Protect != ProtectLive && o.ParityOnTop:
		return errors.New("only protection live-rs can go on top of the rates; choose that, or raise the rate")
	case o.Protect != ProtectLive:
	case !o.allowLive():
		return errors.New("protection live-rs goes frame by frame, so it needs the realtime preset, and takes no right view, x264, side PSNR or lack of a base; or choose re-rs")
	case o.PacketSize < least:
		return fmt.Errorf("protection live-rs needs packets of at least %d bytes for %d layers; make them larger, or choose re-rs", least, o.Layers)
	}
	return nil
}

func (o Options) forUnseenCopies() bool { return o.SidePSNR != 0 || o.NoBase }

const (
	maxRate = 1e8 // kb/s
	maxQP   = 51
)

func (o Options) validate() error {
	checks := []error{
		oneOf("code", string(o.Code), enhance.Codes),
		oneOf("preset", string(o.Preset), enhance.Presets),
		oneOf("base encoder", string(o.BaseEncoder), []string{string(BaseAuto), string(BaseBuiltin), string(BaseX264)}),
		within("number of layers", o.Layers, 1, gof.MaxLayers),
		within("rate", o.Rate, 0, maxRate),
		within("total rate", o.TotalRate, 0, maxRate),
		within("step", o.Step, 0.25, 255),
		within("base QP", o.BaseQP, 1, maxQP),
		within("base rate", o.BaseRate, 0, maxRate),
		within("margin", o.Margin, 0, 8),
		within("PSNR of the side information", o.SidePSNR, 15, 70),
		within("base loss", o.BaseLoss, 0, 0.5),
		within("loss", o.Loss, 0, protect.MaxLoss),
		within("top of the range of loss", o.LossUpTo, o.Loss, protect.MaxLoss),
		within("first frame", o.Start, 0, 1<<30),
		within("number of frames", o.Frames, 1, 1<<30),
		within("GOF length", o.GOF, 1, container.MaxFrames),
		within("packet size", o.PacketSize, container.MinPacketSize, container.MaxPacketSize),
		within("number of threads", o.Threads, 1, par.MaxThreads),
	}
	switch {
	case o.Rate != 0 && o.Step != 0:
		return errors.New("give a rate or a step, not both")
	case o.TotalRate != 0 && (o.Rate != 0 || o.Step != 0 || o.BaseRate != 0 || o.BaseQP != 0):
		return errors.New("a total rate chooses the rates of both layers; give it alone, or else a rate or step and a base rate or QP")
	case o.BaseQP != 0 && o.BaseRate != 0 || o.Base != nil && (o.BaseQP != 0 || o.BaseRate != 0):
		return errors.New("give only one of a base QP, a base rate and an existing base")
	case o.Right != nil && (o.Base != nil || o.BaseEncoder == BaseX264):
		return errors.New("only the builtin base encoder codes two views, so stereo takes neither x264 nor an existing base")
	case o.Right != nil && o.GOF > container.MaxFrames/2:
		return fmt.Errorf("the GOF length is %d, but must be at most %d for stereo", o.GOF, container.MaxFrames/2)
	case o.Right == nil && o.Protect == ProtectStereo:
		return errors.New("protection stereo is for two views; give a right view, or choose another")
	case (o.Margin != 0 || o.forUnseenCopies()) && (o.Code == CodeFGS || o.Code == CodeNone):
		return errors.New("only a Wyner-Ziv code decodes from other side information; use code ldpc or raptor for a margin, a side PSNR or no base")
	case o.NoMargin && (o.Margin != 0 || o.forUnseenCopies()):
		return errors.New("no margin fits one exact picture, so it cannot go with a margin, a side PSNR or no base")
	case o.forUnseenCopies() && o.Right != nil:
		return errors.New("a stereo stream is decoded with its own base layer, so it takes no side PSNR and must have a base")
	case o.NoBase && (o.Base != nil || o.BaseRate != 0 || o.BaseQP != 0 && o.SidePSNR != 0):
		return errors.New("a stream with no base is sized by a side PSNR or by a base QP, and takes no base rate or existing base")
	case o.BaseLoss != 0 && (o.Code == CodeFGS || o.Code == CodeNone || o.Base != nil || o.NoBase):
		return errors.New("only a Wyner-Ziv code can repair base loss, and only on a base layer that is in the stream")
	case o.Code == CodeRaptor && o.Preset == PresetRealtime:
		return errors.New("code raptor spreads each layer over the whole GOF, so it has no realtime preset; use code ldpc, or another preset")
	case o.Code == CodeRaptor && o.Preset == PresetLight:
		return errors.New("code raptor fits each codeword by decoding it, so it has no light preset; use code ldpc, or another preset")
	case o.Protect != "" && o.Loss == 0 && o.LossUpTo == 0:
		return errors.New("protection is sized for a packet loss; give one that is more than 0")
	case o.Code == CodeNone && (o.Rate != 0 || o.Step != 0 || o.Layers != 0 || o.Base != nil):
		return errors.New("code none is the base layer alone, so it takes no rate, step, layers or existing base")
	}
	return cmp.Or(checks...)
}

func oneOf(what, name string, names []string) error {
	if name == "" || slices.Contains(names, name) {
		return nil
	}
	return fmt.Errorf("unknown %s %q: choose from %s", what, name, strings.Join(names, ", "))
}

// within accepts zero too, which asks for the default.
func within[T int | float64](what string, v, low, high T) error {
	if v == 0 || low <= v && v <= high {
		return nil
	}
	return fmt.Errorf("the %s is %v, but must be from %v to %s", what, v, low, strconv.FormatFloat(float64(high), 'f', -1, 64))
}
