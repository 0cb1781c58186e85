// Package wyner is the Wyner-Ziv enhancement coder (Xu, chapter II).
//
// It sends parity about the bit planes of the original, from which a decoder that has a
// good enough picture recovers them. The encoder looks at the base layer to choose which
// planes to send and how much parity, never to change a bit of them.
//
// Start with algorithm.go, which is the whole algorithm. docs/primer.md takes one
// coefficient through it by number. The other files are:
//
//	state, layout, tile                 frames, and the tiles that are worked on
//	coverage, band, bitplane            their coded coefficients, and those as bits
//	temporal                            motion and references, for prediction
//	sentmotion                          the motion that is sent: meshes and copies
//	order, schedule, finish             which frames go when
//	plan, syntax, motionsyntax, record  the payload
//	paritycode, syndromes, rateless     the Slepian-Wolf codes
//	decode, receive, recover            the decoder
//	trust                               what it does with far better side information
//	encode, send, split                 the encoder
//	margin                              how much spare parity each codeword gets
//	rate, governor                      where the step and lambda are chosen
//	prefilter                           takes the noise out of references
//	importance, allocate                what each frame and region gets
//	firstpass, analyse                  what that would cost and gain
//	residual, estimate                  a quick guess at the same
//	light                               the encoder that goes by that guess alone
//	forward                             the encoder that goes frame by frame
//	forwardrate, forwardplan            its rate control, and its plans
//	forwarddecode                       its decoder
//	study, training, watch              what the lab may see
package wyner

import (
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
)

// Model is the version of the correlation model and of the payload that the coder writes.
const Model = 2

// A Preset is a configuration that encoder and decoder must share.
type Preset int

// The presets.
const (
	Default Preset = iota
	Realtime
	Paper
	Light
	Slow
)

type settings struct {
	order      func(frames int) order
	parityCode parityCode
	networks   func() network.Set
	deadZone   int // how far the zero cell reaches to each side, in percent of the step
	// stepTolerance is how far from its target, in log2, the length of a first pass may land. The trim makes up the rest.
	stepTolerance int64
	forward       bool // frames are sent and decoded one by one
	// light has the encoder go by the base layer's residual and vectors, and not by the decoder's model.
	light bool
	// sendsMeshes has the encoder send smooth motion where that pays.
	sendsMeshes bool
	// thorough has motion searched at full size.
	thorough bool
	// filterReach is from how many frames to each side references are prefiltered.
	filterReach int
	// freshPlanes is how many of the finest planes of a frame's first layer each get a new prediction, from the planes before.
	freshPlanes int
	// filtersAll runs the post-filter on sound frames too.
	filtersAll bool
	// stationary is the paper's model: no prediction, three luma bands, a codeword for each.
	stationary bool
}

// A zero cell that is wider than the others saves the many coefficients near zero from
// costing a bit. A stationary model overrates the error in flat areas, and so gains from a wider one still.
const usualDeadZone, paperDeadZone = 88, 100

// The paper's model has no lambda, so its step must be close.
var presets = [...]settings{
	Default: {
		order: hierarchical, networks: network.Trained, deadZone: usualDeadZone, parityCode: syndromes{family: profiles.Video},
		stepTolerance: fixed.One / 2, filterReach: 1, sendsMeshes: true,
	},
	Realtime: {
		order: forward, networks: network.Narrow, deadZone: usualDeadZone, parityCode: syndromes{family: profiles.Video, quick: true},
		stepTolerance: fixed.One / 2, forward: true,
	},
	Paper: {
		order: independent, deadZone: paperDeadZone, parityCode: syndromes{family: profiles.Paper},
		stepTolerance: fixed.One / 32, stationary: true,
	},
	Light: {
		order: hierarchical, networks: network.Trained, deadZone: usualDeadZone, parityCode: syndromes{family: profiles.Video},
		stepTolerance: estimateTolerance, light: true,
	},
	Slow: {
		order: hierarchical, networks: network.Wide, deadZone: usualDeadZone, parityCode: syndromes{family: profiles.Video},
		stepTolerance: fixed.One / 8, sendsMeshes: true, thorough: true, filterReach: 2, freshPlanes: 2, filtersAll: true,
	},
}

// A Coder is an enhance.Coder.
type Coder struct {
	settings
	views int // 2 if the frames are two views in turn, each predicted from its own; else 1
	probe Probe
}

// New returns the coder of a preset.
func New(p Preset) *Coder { return &Coder{settings: presets[p], views: 1} }

// Stereo returns the coder for frames that are a left and a right view in turn.
func (c Coder) Stereo() *Coder {
	c.views = 2
	return &c
}
