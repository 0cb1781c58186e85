package wyner

import (
	"slices"

	"github.com/wz-codec/wz/internal/enhance/gof"
)

// none marks a missing reference.
const none = -1

// An order says which frames of a GOF are predicted from which.
type order struct {
	// levels lists the frames by their level in the hierarchy, in coding order. Those of one level do not refer to each other.
	levels [][]int
	// refs are the frames that each is predicted from. One in an earlier level
	// is a layer ahead. One in a later level is not, but still helps.
	refs [][2]int
	// headStart is how many layers before the last each frame joins in, if there are so many. A frame
	// is predicted once in each of its layers, which is most of the work, so few frames have many.
	headStart []int
}

// everyLayer is the head start of a frame that takes part in all layers.
const everyLayer = gof.MaxLayers

// all lists the frames in coding order.
func (o order) all() []int { return slices.Concat(o.levels...) }

// usable reports which references of a frame are in an earlier level.
func (o order) usable(f int) (usable [2]bool) {
	for _, level := range o.levels {
		if slices.Contains(level, f) {
			break
		}
		for k, r := range o.refs[f] {
			usable[k] = usable[k] || slices.Contains(level, r)
		}
	}
	return usable
}

// apart reports whether two frames lie on either side of the key frame, so that neither depends on the other.
func (o order) apart(a, b, views int) bool {
	key := o.levels[0][0] / views
	return a/views < key != (b/views < key)
}

func newOrder(frames int) order {
	return order{refs: make([][2]int, frames), headStart: make([]int, frames)}
}

// ofViews returns the order of several views in turn, each of which has order o.
// If they go one by one, each has its own levels.
func (o order) ofViews(views int, oneByOne bool) order {
	all := newOrder(views * len(o.refs))
	for f := range all.refs {
		all.headStart[f] = o.headStart[f/views]
		for k, r := range o.refs[f/views] {
			all.refs[f][k] = none
			if r != none {
				all.refs[f][k] = r*views + f%views
			}
		}
	}
	for _, level := range o.levels {
		for i := range views * len(level) {
			if i == 0 || oneByOne {
				all.levels = append(all.levels, nil)
			}
			last := &all.levels[len(all.levels)-1]
			*last = append(*last, level[i/views]*views+i%views)
		}
	}
	return all
}

// within returns those of two frames that are in the GOF, padded with none.
func (o *order) within(a, b int) [2]int {
	if b < 0 || b >= len(o.refs) {
		b = none
	}
	if a < 0 || a >= len(o.refs) {
		a, b = b, none
	}
	return [2]int{a, b}
}

// lateLevel is the first level of the hierarchy that has all its planes in the last layer. Each level above it starts a layer sooner.
const lateLevel = 3

// hierarchical starts in the middle of the GOF, and then halves the distance
// between coded frames at each level.
func hierarchical(frames int) order {
	o := newOrder(frames)
	key := frames / 2
	o.levels, o.refs[key] = [][]int{{key}}, o.within(key-1, key+1)
	span := 1
	for 2*span <= max(key, frames-1-key) {
		span *= 2
	}
	for ; span > 0; span /= 2 {
		var level []int
		for f := range frames {
			if d := f - key; d%span != 0 || d/span%2 == 0 {
				continue
			}
			level = append(level, f)
			inward := -1
			if f < key {
				inward = 1
			}
			o.refs[f] = o.within(f+inward*span, f-inward*span)
			if o.refs[f][1] == none && span > 1 {
				o.refs[f] = o.within(f+inward*span, f-inward)
			}
		}
		if level != nil {
			o.levels = append(o.levels, level)
		}
	}
	// The coarse planes lie mostly in the first levels, whose steps are finest. The last level has no one waiting for it.
	for level, members := range o.levels {
		for _, f := range members {
			switch {
			case level == 0:
				o.headStart[f] = everyLayer
			case level < len(o.levels)-1:
				o.headStart[f] = max(0, lateLevel-level)
			}
		}
	}
	return o
}

// forwardReach is how many frames back forward order looks.
const forwardReach = 4

// forward predicts each frame from the one before it, and from one further back. Only every
// fourth frame has coarse layers, for which it leans on the last that had them.
func forward(frames int) order {
	o := newOrder(frames)
	for f := range frames {
		o.levels = append(o.levels, []int{f})
		o.refs[f] = o.within(f-1, f-2)
		if f%forwardReach == 0 {
			o.refs[f], o.headStart[f] = o.within(f-1, f-forwardReach), everyLayer
		}
	}
	return o
}

// independent has all frames in one level, and no prediction.
func independent(frames int) order {
	o := newOrder(frames)
	o.levels = make([][]int, 1)
	for f := range frames {
		o.levels[0] = append(o.levels[0], f)
		o.refs[f], o.headStart[f] = [2]int{none, none}, everyLayer
	}
	return o
}
