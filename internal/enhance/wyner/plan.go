package wyner

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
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
	frames []framePlan
}

type framePlan struct {
	step       int             // log2 of the finest step, in stepUnit
	noise      []predict.Noise // for each component; all frames share it, except in forward order
	components []componentPlan
	meshes     [2]*motion.Mesh // towards each reference; nil if none is sent
	copies     *motion.CopyMap
}

type componentPlan struct {
	// showBase shows the base layer, because the encoder found the estimate to be worse.
	showBase bool
	planes   [dct.NumBands]uint8 // log2 of each band's nesting ratio; 0 if it is not coded
	drops    [maxGroups][]uint8  // for each region
}

// newPlan returns a plan that codes nothing.
func newPlan(l *layout, frames, layers int) *plan {
	p, noise := &plan{layers: layers}, make([]predict.Noise, len(l.components))
	for range frames {
		p.frames = append(p.frames, newFramePlan(l, noise))
	}
	return p
}

func newFramePlan(l *layout, noise []predict.Noise) framePlan {
	p := framePlan{step: 8 * stepUnit, noise: noise, components: make([]componentPlan, len(l.components))}
	for i, c := range l.components {
		for g := range c.numGroups() {
			p.components[i].drops[g] = slices.Repeat([]uint8{skip}, l.regions())
		}
	}
	return p
}

func (p *plan) noise(id componentID) *predict.Noise { return &p.frames[id.frame].noise[id.component] }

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

// losslessStep returns the step, in stepUnit, whose errors all but vanish when samples are rounded: a quarter of a level.
func (g *gofState) losslessStep() int { return max(0, stepUnit*(10-g.layout.format.Depth)) }

// chromaStep is how much coarser the step of chroma is, as its error counts half.
const chromaStep = stepUnit / 2

// step returns log2 of the finest step of a component, in stepUnit.
func (g *gofState) step(id componentID) int {
	luma := g.plan.frames[id.frame].step
	if id.component == 0 || luma == g.losslessStep() {
		return luma
	}
	return min(luma+chromaStep, maxStep)
}

func (g *gofState) stepSize(id componentID) int { return stepSizes[g.step(id)] }

// quantizer returns that of a band of a component. A wide zero cell saves bits where most coefficients lie in it. Where
// the noise spreads them over many cells it only adds error, so it narrows as the noise outgrows the step.
func (g *gofState) quantizer(id componentID, band int, planes uint8) soft.Quantizer {
	deadZone := g.deadZone
	if !g.stationary {
		const percentPerOctave, least, start = 16, 55, 3 * sideinfo.ScaleUnit / 2 // start is how far under the step the noise then is
		excess := int(g.plan.noise(id)[band]) - g.step(id)*sideinfo.ScaleUnit/stepUnit + start
		deadZone = max(least, deadZone-max(0, excess)*percentPerOctave/sideinfo.ScaleUnit)
	}
	step := g.stepSize(id)
	q, err := soft.NewQuantizer(step, (step*deadZone+99)/100, int(planes))
	if err != nil {
		panic(err) // Steps and planes are clamped wherever they are made or read.
	}
	return q
}
