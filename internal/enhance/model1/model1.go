// Package model1 decodes the Wyner-Ziv layers that the first release wrote.
//
// It is frozen: users have streams that depend on its every rounding, and the golden
// streams hold it still. Nothing but the registry imports it. To learn the algorithm,
// or to change it, go to package wyner.
package model1

import (
	"github.com/wz-codec/wz/codes/profiles"
)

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
	Realtime: {order: forward, deadZone: 78, carrier: syndromes{family: profiles.Video}, forward: true},
	Paper:    {order: independent, deadZone: 100, carrier: syndromes{family: profiles.Paper}, stationary: true},
}

// A Coder is an enhance.Decoder.
type Coder struct {
	settings
	views int // 2 if the frames are two views in turn, each predicted from its own; else 1
}

// New returns the coder of a preset.
func New(p Preset) *Coder { return &Coder{settings: presets[p], views: 1} }

// Stereo returns the coder for frames that are a left and a right view in turn.
func (c Coder) Stereo() *Coder {
	c.views = 2
	return &c
}
