package cast

import (
	"testing"
	"time"
)

// A decoder takes a share of real time for each layer, on GOFs of one second.
func TestGovernorKeepsTheDeadline(t *testing.T) {
	const deadline = 3 * time.Second
	var g governor
	var backlog time.Duration
	for _, c := range []struct {
		cost  time.Duration
		least float64 // layers, on average
	}{{200 * time.Millisecond, 4}, {400 * time.Millisecond, 1.9}, {1500 * time.Millisecond, 0}, {100 * time.Millisecond, 4}} {
		total, changes, before := 0, 0, 0
		for i := range 1000 {
			layers := g.layers(4, backlog, deadline)
			if backlog = max(backlog+time.Duration(layers)*c.cost+time.Second/10-time.Second, 0); i < 600 {
				before = layers
				continue
			}
			if total += layers; layers != before {
				changes++
			}
			if before = layers; backlog > deadline {
				t.Fatalf("%v a layer: GOF %d is %v behind", c.cost, i, backlog)
			}
		}
		if mean := float64(total) / 400; mean < c.least || changes > 10 {
			t.Errorf("%v a layer: %.2f layers on average, and %d changes", c.cost, mean, changes)
		}
	}
	if got := g.layers(4, deadline+1, deadline); got != 0 {
		t.Errorf("past the deadline, it decodes %v layers", got)
	}
}

// The second layer never fits, and now and then a hitch costs the first.
func TestAHitchCostsLittleBesideALayerThatNeverFits(t *testing.T) {
	const deadline = time.Second
	var g governor
	layers, bare := 0, 0
	for i := range 2000 {
		var lag time.Duration
		if layers == 2 || i%200 == 199 {
			lag = deadline * 3 / 4
		}
		if layers = g.layers(2, lag, deadline); layers == 0 {
			bare++
		}
	}
	if bare == 0 || bare > 10*2*minCalm {
		t.Errorf("ten hitches cost %d GOFs", bare)
	}
}
