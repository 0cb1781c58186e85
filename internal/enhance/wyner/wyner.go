// Package wyner is the Wyner-Ziv enhancement coder (Xu, chapter II).
//
// Each layer is a pass over the GOF. A frame is predicted from what the decoder
// has so far, its next bit plane is exchanged as parity (carrier.go), and its estimate
// moves to the conditional mean. Encoder and decoder walk the same passes (pass.go),
// and differ only in where a plane's bits come from. The encoder uses the
// prediction to choose which planes to send and at what length, never to change
// a bit of them.
package wyner

import (
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
)

// Model is the version of the correlation model and of the payload.
const Model = 1

// A Preset is a configuration that encoder and decoder must share.
type Preset int

// The presets.
const (
	Default Preset = iota
	Realtime
	Paper
)

type settings struct {
	order   func(frames int) order
	carrier carrier
	// deadZone is how far the zero cell reaches to each side, in percent of the step. A
	// stationary model overrates the error in flat areas, and so gains from a wider one.
	deadZone int
	forward  bool // frames are sent and decoded one by one
	// stationary is the paper's model: no prediction, three luma bands, a codeword for each.
	stationary bool
}

var presets = [...]settings{
	Default:  {order: hierarchical, deadZone: 78, carrier: syndromes{family: profiles.Video}},
	Realtime: {order: forward, deadZone: 78, carrier: syndromes{family: profiles.Video, quick: true}, forward: true},
	Paper:    {order: independent, deadZone: 100, carrier: syndromes{family: profiles.Paper}, stationary: true},
}

// A Coder is an enhance.Coder.
type Coder struct {
	settings
	views    int // 2 if the frames are two views in turn, each predicted from its own; else 1
	networks func() network.Set
	probe    Probe
}

// New returns the coder of a preset.
func New(p Preset) *Coder { return &Coder{settings: presets[p], views: 1, networks: network.Trained} }

// Stereo returns the coder for frames that are a left and a right view in turn.
func (c Coder) Stereo() *Coder {
	c.views = 2
	return &c
}
