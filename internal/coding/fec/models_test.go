package fec

import (
	"math"
	"math/rand/v2"
	"testing"
)

// agree compares a model's chance for each layer with real transmissions.
func agree(t *testing.T, spec string, layers []Layer, loss float64, trials int, model []float64, slack float64) {
	c, r, whole := parse(t, spec), rand.New(rand.NewPCG(2, 0)), make([]float64, len(layers))
	for range trials {
		for l := range Whole(transmit(t, c, r, layers, 2, loss), layers) {
			whole[l] += 1 / float64(trials)
		}
	}
	for l := range whole {
		if math.Abs(whole[l]-model[l]) > 1.5/math.Sqrt(float64(trials))+slack {
			t.Errorf("%s %v: recovered %.3f of the time, but the model says %.3f", spec, layers, whole, model)
		}
	}
}

func TestRecoveryMatchesSimulation(t *testing.T) {
	for _, name := range []string{"rs", "lt"} {
		for _, size := range []struct{ k, n, trials int }{{30, 38, 400}, {100, 122, 200}, {250, 301, 100}} {
			agree(t, name, []Layer{{size.k, size.n - size.k}}, 0.15, size.trials, []float64{parse(t, name).Recovery(Layer{size.k, size.n - size.k}, 0.15)}, 0)
		}
	}
}

func TestLayerRecoveryMatchesSimulation(t *testing.T) {
	layers := []Layer{{12, 3}, {0, 1}, {10, 3}, {14, 2}}
	for spec, slack := range map[string]float64{"re-rs": 0, "re-rs:aware=no": 0, "la-raptor": 0.05, "la-cop3": 0.08} {
		agree(t, spec, layers, 0.18, 1000, parse(t, spec).LayerRecovery(layers, 2, []float64{0.18})[0], slack)
	}
}

func TestIdealIsBinomial(t *testing.T) {
	for k, want := range []float64{1, 0.999, 0.972, 0.729} {
		if got := Ideal(3, 0.1)[k]; math.Abs(got-want) > 1e-12 {
			t.Errorf("%d of 3: %v, want %v", k, got, want)
		}
	}
	if got := Ideal(100001, 0.5)[50001]; math.Abs(got-0.5) > 1e-9 {
		t.Errorf("a majority of many: %v, want 0.5", got)
	}
}

func TestSolitonsAreTansTable(t *testing.T) {
	for spec, want := range map[string]map[int]float64{
		"eep-lt:degrees=ideal":    {1: 0.002, 2: 0.5, 3: 0.1666, 8: 0.0178, 21: 0.0023},
		"eep-lt:c=0.1:delta=0.01": {1: 0.0324, 2: 0.3379, 3: 0.1178, 8: 0.0154, 21: 0.2445},
	} {
		got := parse(t, spec).Degrees(500)
		for degree, chance := range want {
			if math.Abs(got[degree]-chance) > 1e-4 {
				t.Errorf("%s: degree %d has %.4f, want %.4f", spec, degree, got[degree], chance)
			}
		}
	}
}

func TestLn(t *testing.T) {
	for x := 0.01; x < 1e9; x *= 1.7 {
		if got := ln(x); math.Abs(got-math.Log(x)) > 1e-9 {
			t.Errorf("ln(%v) = %v", x, got)
		}
	}
}
