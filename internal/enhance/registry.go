package enhance

import (
	"fmt"
	"strconv"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/protect"
	"github.com/wz-codec/wz/internal/enhance/fgs"
	"github.com/wz-codec/wz/internal/enhance/model1"
	"github.com/wz-codec/wz/internal/enhance/wyner"
)

// Codes and Presets hold names by their number in a GOF header.
var (
	Codes   = []string{none: "none", fineGranularity: "fgs", ldpc: "ldpc", raptor: "raptor"}
	Presets = []string{wyner.Default: "default", wyner.Realtime: "realtime", wyner.Paper: "paper", wyner.Light: "light", wyner.Slow: "slow"}
)

const (
	none = iota
	fineGranularity
	ldpc
	raptor
)

// newest holds the version of each code's model that the encoder writes.
var newest = [...]int{none: 0, fineGranularity: fgs.Model, ldpc: wyner.Model, raptor: wyner.Model}

// Describe fills in the fields of h that follow from its Code and Preset, for the newest model.
func Describe(h *container.Header) {
	h.Model = newest[h.Code]
	h.Framewise = wyner.Preset(h.Preset) == wyner.Realtime
	h.Rateless = h.Code == raptor
}

// Expect has the header of a live GOF promise the units that its coder may fill.
func Expect(h *container.Header) {
	coder, _ := CoderFor(h).(FrameCoder)
	h.Expect(func(s container.Slot) bool { return coder.MayHaveUnit(s.Index, s.Layer-1, h.Layers) })
}

// Curve returns the model of rate and quality of a GOF's code.
func Curve(h *container.Header) protect.Curve {
	if h.Code == fineGranularity {
		return protect.FGS
	}
	return protect.WynerZiv
}

// Names returns the names of a GOF's code and preset, or numbers for unknown ones.
func Names(h *container.Header) (code, preset string) {
	name := func(names []string, i int) string {
		if i < len(names) {
			return names[i]
		}
		return strconv.Itoa(i)
	}
	return name(Codes, h.Code), name(Presets, h.Preset)
}

// CoderFor returns the coder of a header that Describe has filled in, or nil if its code is "none".
func CoderFor(h *container.Header) Coder {
	switch h.Code {
	case none:
		return nil
	case fineGranularity:
		return fgs.Coder{Framewise: h.Framewise}
	}
	coder := wyner.New(wyner.Preset(h.Preset))
	if h.Rateless {
		coder = wyner.NewRateless(wyner.Preset(h.Preset))
	}
	if h.Stereo {
		coder = coder.Stereo()
	}
	return coder
}

// DecoderFor returns the decoder of a GOF, or nil if its code is "none". Each
// Wyner-Ziv model that has been released has a frozen decoder of its own.
func DecoderFor(h *container.Header) (Decoder, error) {
	if h.Code >= len(Codes) || h.Preset >= len(Presets) {
		return nil, fmt.Errorf("%w: it has code %d and preset %d, which this program does not know; upgrade wz",
			container.ErrUnsupported, h.Code, h.Preset)
	}
	want := *h
	Describe(&want)
	isModel1 := h.Model == 1 && (h.Code == ldpc || h.Code == raptor)
	switch {
	case h.Model != want.Model && !isModel1:
		return nil, fmt.Errorf("%w: it has version %d of the %s model, and this program has version %d; upgrade wz",
			container.ErrUnsupported, h.Model, Codes[h.Code], want.Model)
	case h.Framewise != want.Framewise || h.Rateless != want.Rateless || h.Code == none && h.Layers > 0:
		return nil, fmt.Errorf("%w: the units of a GOF do not fit its code and preset", container.ErrInvalid)
	case isModel1 && (h.Preset > int(wyner.Paper) || h.Live) || h.Rateless && h.Preset == int(wyner.Light):
		return nil, fmt.Errorf("%w: the preset of a GOF does not fit its code and model", container.ErrInvalid)
	case isModel1:
		return model1Decoder(h), nil
	}
	return CoderFor(h), nil
}

func model1Decoder(h *container.Header) Decoder {
	decoder := model1.New(model1.Preset(h.Preset))
	if h.Rateless {
		decoder = model1.NewRateless(model1.Preset(h.Preset))
	}
	if h.Stereo {
		decoder = decoder.Stereo()
	}
	return decoder
}
