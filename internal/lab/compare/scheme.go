package compare

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container/layout"
)

// Reference is the coder from outside the project.
const Reference = "x264"

type coder struct {
	code   wz.Code
	preset wz.Preset
	cost   float64 // as in trial.Case
	about  string
}

var coders = map[string]coder{
	"ldpc":     {wz.CodeLDPC, wz.PresetDefault, 1, "wz with LDPC syndromes, its default; it has a margin for damaged side information, unless it is protected"},
	"raptor":   {wz.CodeRaptor, wz.PresetDefault, 1.5, "wz with a rateless code, whose layers protect themselves"},
	"realtime": {wz.CodeLDPC, wz.PresetRealtime, 0.6, "wz frame by frame, on the built-in base encoder, unless its protection takes a GOF at a time"},
	"slow":     {wz.CodeLDPC, wz.PresetSlow, 3, "wz at its best, with a base layer that x264 has worked harder on"},
	"light":    {wz.CodeLDPC, wz.PresetLight, 0.5, "wz, with an encoder that has no model of the decoder"},
	"paper":    {wz.CodeLDPC, wz.PresetPaper, 0.4, "wz as Xu's dissertation configures it, with no margin"},
	"fgs":      {wz.CodeFGS, wz.PresetDefault, 0.3, "baseline: the same base layer, and bit planes of the difference from it"},
	"h264":     {wz.CodeNone, wz.PresetDefault, 0.2, "baseline: one layer of H.264 Constrained Baseline at the whole rate; it cannot be cut down"},
	Reference: {wz.CodeNone, wz.PresetDefault, 0.5, "baseline: x264 High, preset slow, tuned for PSNR. With no + it has no container, and is not tried under loss. " +
		"With one it has the same packets as the others, and FFmpeg conceals what is lost"},
}

// A Scheme is a coder, and what it does about loss.
type Scheme struct {
	Coder   string
	Protect wz.Protection // empty for none at all
	Repair  bool          // the layers are sized for the design's loss of base slices
}

// ParseSchemes reads a coder's name, and then "+repair", "+" and a protection, or
// both. "+all" gives a scheme for each protection.
func ParseSchemes(text string) ([]Scheme, error) {
	parts := strings.Split(strings.ToLower(text), "+")
	s := Scheme{Coder: parts[0]}
	if _, known := coders[s.Coder]; !known {
		return nil, fmt.Errorf("unknown coder %q: choose from %s", s.Coder, strings.Join(slices.Sorted(maps.Keys(coders)), ", "))
	}
	for _, part := range parts[1:] {
		switch {
		case part == "repair":
			s.Repair = true
		case part == "" || s.Protect != "":
			return nil, fmt.Errorf("%q must have one protection after its +, as in ldpc+rs", text)
		default:
			s.Protect = wz.Protection(part)
		}
	}
	if s.Protect != "all" {
		return []Scheme{s}, nil
	}
	var all []Scheme
	for _, name := range layout.SchemeNames {
		s.Protect = wz.Protection(name)
		all = append(all, s)
	}
	return all, nil
}

func (s Scheme) String() string {
	name := s.Coder
	if s.Protect != "" {
		name += "+" + string(s.Protect)
	}
	if s.Repair {
		name += "+repair"
	}
	return name
}

// label names the scheme for a reader who has not seen the flags.
func (s Scheme) label() string {
	if s.wynerZiv() {
		return "wz " + s.String()
	}
	return strings.NewReplacer("fgs", "FGS", "h264", "one-layer H.264", Reference, "x264 High").Replace(s.String())
}

// IsReference reports whether the scheme needs FFmpeg's x264.
func (s Scheme) IsReference() bool { return s.Coder == Reference }

func (s Scheme) wynerZiv() bool {
	code := coders[s.Coder].code
	return code == wz.CodeLDPC || code == wz.CodeRaptor
}

func (s Scheme) cost() float64 {
	if s.Repair {
		return 3 * coders[s.Coder].cost
	}
	return coders[s.Coder].cost
}

// options returns those that make a file of the total rate, given the base layer's.
// At the base layer's own rate, a layered scheme is that layer alone.
func (s Scheme) options(p Plan, total, base float64) wz.Options {
	tenths := func(kbps float64) float64 { return math.Round(10*kbps) / 10 }
	o, c := p.Base, coders[s.Coder]
	o.Code, o.Preset = c.code, c.preset
	if c.code == wz.CodeNone {
		o.BaseQP, o.BaseRate = 0, max(tenths(total), 0.1)
	} else if o.Rate = tenths(total - base); o.Rate == 0 {
		o.Code, o.Preset = wz.CodeNone, wz.PresetDefault
	}
	if s.Protect != "" {
		o.Loss, o.LossUpTo, o.Protect = p.Low, p.High, s.Protect
	}
	if s.Repair {
		o.BaseLoss = p.High
	}
	return o
}
