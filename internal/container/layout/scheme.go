package layout

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wz-codec/wz/internal/coding/fec"
)

// Protection says how a GOF is protected against loss. The zero value is not at all.
type Protection struct {
	Scheme   Scheme
	Settings string // of a packed scheme, each after a colon
	Repeats  int    // copies of the header beyond the first

	// A Live GOF is framewise, and has no layout. It can be written before its later frames are known.
	Live     bool
	LiveLoss int // the percentage of lost packets that its parity is for; see package window

	EarlyParity bool // for the start of the enhancement, if the GOF has no layout; see package container
	Pooled      bool // rateless layers are in the same packets, of which there are Shares; Measure decides it

	// Parity, in packets.
	BaseParity    int
	ViewParity    [ViewLayers]int // in place of BaseParity, for each of Tan's layers of a stereo GOF that is not packed
	LayerParity   []int           // for each enhancement layer that is packed
	ControlParity int             // for the control data of rateless layers

	// Priority encoding cuts each layer into Sources[layer] symbols, and codes them into Shares.
	Shares  int
	Sources []int

	source sourceSizes
}

// sourceSizes are what a receiver needs in order to place a GOF's packets.
type sourceSizes struct {
	base    []int // packets, by frame
	symbols int   // of the base layer, in place of base if the GOF is packed
	width   int   // of those symbols
	control int   // bytes
	layers  []int // bytes, or packets if they are rateless, or their bytes in each packet if pooled
}

// A Scheme is a way of protecting packets, by its number in a GOF header.
type Scheme int

// LiveScheme is what users call the protection of a Live GOF. It has no number.
const LiveScheme = "live-rs"

// The schemes that put the layers in shares. All later ones pack them into symbols.
const (
	NoScheme Scheme = iota
	ReedSolomon
	LT
)

// SchemeNames holds the name of each Scheme.
var SchemeNames = append([]string{"none"}, fec.Names()...)

// ParseProtection returns the Scheme and Settings of NAME or NAME:key=value:key=value.
func ParseProtection(spec string) (Protection, error) {
	name, _, _ := strings.Cut(spec, ":")
	p := Protection{Scheme: Scheme(slices.Index(SchemeNames, name)), Settings: spec[len(name):]}
	switch {
	case p.Scheme < 0:
		return p, fmt.Errorf("unknown protection %q: choose from %s", name, strings.Join(SchemeNames, ", "))
	case p.Scheme == NoScheme && p.Settings != "":
		return p, fmt.Errorf("protection %s takes no settings", name)
	case p.Scheme == NoScheme:
		return p, nil
	}
	_, err := fec.Parse(spec)
	return p, err
}

// Spec undoes ParseProtection.
func (p *Protection) Spec() string { return SchemeNames[p.Scheme] + p.Settings }

// Erasure returns the scheme's code, or nil if there is none. The settings must be valid.
func (p *Protection) Erasure() *fec.Code {
	code, _ := fec.Parse(p.Spec())
	return code
}

// Packed reports whether the base layer, and the others unless they are rateless,
// are packed into the symbols of one code.
func (p *Protection) Packed() bool { return p.Scheme > LT }
