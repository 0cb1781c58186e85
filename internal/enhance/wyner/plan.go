package wyner

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/enhance/wyner/soft"
	"github.com/wz-codec/wz/sideinfo"
)

const (
	// A region drops none, one or two of its frame's finest planes, or skips them all.
	skip        = 3
	dropChoices = skip + 1

	// Steps are sent in eighths of an octave, and the noise in quarters.
	stepUnit   = 8
	maxStep    = 12 * stepUnit
	maxLogStep = maxStep * fixed.One / stepUnit
	noiseUnit  = sideinfo.ScaleUnit / 4
)

// A plan is the model parameters of a GOF: all that the decoder needs besides parity.
type plan struct {
	layers int
	noise  []predict.Noise // for each component
	frames []framePlan
}

type framePlan struct {
	step       int // log2 of the finest step, in stepUnit
	components []componentPlan
}

type componentPlan struct {
	// showBase shows the base layer, because the encoder found the estimate to be worse.
	showBase bool
	planes   [dct.NumBands]uint8 // log2 of each band's nesting ratio; 0 if it is not coded
	drops    [maxGroups][]uint8  // for each region
}

// newPlan returns a plan that codes nothing.
func newPlan(l *layout, frames, layers int) *plan {
	p := &plan{layers: layers, noise: make([]predict.Noise, len(l.components)), frames: make([]framePlan, frames)}
	for f := range p.frames {
		p.frames[f].components = make([]componentPlan, len(l.components))
		for i, c := range l.components {
			for g := range c.numGroups() {
				p.frames[f].components[i].drops[g] = slices.Repeat([]uint8{skip}, l.regions())
			}
		}
	}
	return p
}

func (p *plan) component(id componentID) *componentPlan {
	return &p.frames[id.frame].components[id.component]
}

// finestPlane returns the finest plane that a region has after a layer.
func (p *plan) finestPlane(drop uint8, layer int) int { return int(drop) + p.layers - 1 - layer }

var stepSizes = func() (sizes [maxStep + 1]int) {
	for i := range sizes {
		sizes[i] = int(fixed.Exp2(int64(i) * fixed.One / stepUnit))
	}
	return sizes
}()

func (f *framePlan) stepSize() int { return stepSizes[f.step] }

func (s *settings) quantizer(f *framePlan, planes uint8) soft.Quantizer {
	step := f.stepSize()
	q, err := soft.NewQuantizer(step, (step*s.deadZone+99)/100, int(planes))
	if err != nil {
		panic(err) // Steps and planes are clamped wherever they are made or read.
	}
	return q
}
