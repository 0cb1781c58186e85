package enhance

import (
	"fmt"
	"strconv"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/protect"
	"github.com/wz-codec/wz/internal/enhance/fgs"
	"github.com/wz-codec/wz/internal/enhance/wyner"
)

// Codes and Presets hold names by their number in a GOF header.
var (
	Codes   = []string{none: "none", fineGranularity: "fgs", ldpc: "ldpc", raptor: "raptor"}
	Presets = []string{wyner.Default: "default", wyner.Realtime: "realtime", wyner.Paper: "paper"}
)

const (
	none = iota
	fineGranularity
	ldpc
	raptor
)

// models holds the version of each code's model.
var models = [...]int{none: 0, fineGranularity: fgs.Model, ldpc: wyner.Model, raptor: wyner.Model}

// Describe fills in the fields of h that follow from its Code and Preset.
func Describe(h *container.Header) {
	h.Model = models[h.Code]
	h.Framewise = wyner.Preset(h.Preset) == wyner.Realtime
	h.Rateless = h.Code == raptor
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

// For returns the coder of a GOF, or nil if its code is "none".
func For(h *container.Header) (Coder, error) {
	if h.Code >= len(Codes) || h.Preset >= len(Presets) {
		return nil, fmt.Errorf("%w: it has code %d and preset %d, which this program does not know; upgrade wz",
			container.ErrUnsupported, h.Code, h.Preset)
	}
	want := *h
	Describe(&want)
	switch {
	case h.Model != want.Model:
		return nil, fmt.Errorf("%w: it has version %d of the %s model, and this program has version %d; upgrade wz",
			container.ErrUnsupported, h.Model, Codes[h.Code], want.Model)
	case h.Framewise != want.Framewise || h.Rateless != want.Rateless || h.Code == none && h.Layers > 0:
		return nil, fmt.Errorf("%w: the units of a GOF do not fit its code and preset", container.ErrInvalid)
	case h.Code == fineGranularity:
		return fgs.Coder{Framewise: h.Framewise}, nil
	case h.Code == none:
		return nil, nil
	}
	coder := wyner.New(wyner.Preset(h.Preset))
	if h.Code == raptor {
		coder = wyner.NewRateless(wyner.Preset(h.Preset))
	}
	if h.Stereo {
		coder = coder.Stereo()
	}
	return coder, nil
}
