package fgs

import (
	"slices"
	"testing"
)

func TestFirstPassComesNearTheSize(t *testing.T) {
	for _, size := range []int64{4000, 12000, 40000} {
		job := newLongJob(small, 20, 0)
		var frames []residual
		for i := range job.Source {
			frames = append(frames, newResidual(job.Source[i], job.Base[i]))
		}
		e := newEncoder(job, Coder{}, frames)
		_, y := e.try(t.Context(), e.firstPass(t.Context(), size, minStep))
		if y.size < size*90/100 || y.size > size*110/100 {
			t.Errorf("%d bytes, want about %d", y.size, size)
		}
	}
}

func TestFillsItsBudgetWhenTheSampleMisleads(t *testing.T) {
	const budget = 2000
	sampled := []int{3, 10}
	for _, sampleIsExact := range []bool{true, false} {
		job := newLongJob(small, 14, budget)
		for i := range job.Base {
			if slices.Contains(sampled, i) == sampleIsExact {
				job.Base[i] = job.Source[i]
			}
		}
		if size := encodedSize(t, Coder{}, job); size > budget || size < budget-40 {
			t.Errorf("sample is exact %v: %d bytes for a budget of %d", sampleIsExact, size, budget)
		}
	}
}
