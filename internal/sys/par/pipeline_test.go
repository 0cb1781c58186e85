package par

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestStepsRunInOrder(t *testing.T) {
	var got []int
	second := make(chan struct{})
	err := RunPipeline(t.Context(), New(3), 1, func(_ context.Context, p *Pipeline) error {
		for i := range 50 {
			err := p.Start(1, func(then func(Step)) error {
				if i == 0 {
					<-second
				}
				then(func() error { got = append(got, i); return nil })
				if i == 1 {
					close(second)
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil || len(got) != 50 || !slices.IsSorted(got) {
		t.Errorf("got %v, error %v", got, err)
	}
}

func TestFailureDoesNotWaitForInput(t *testing.T) {
	full := errors.New("disk full")
	err := RunPipeline(t.Context(), New(1), 1, func(_ context.Context, p *Pipeline) error {
		defer func() { <-t.Context().Done() }()
		return p.Start(1, func(then func(Step)) error {
			then(func() error { return full })
			return nil
		})
	})
	if !errors.Is(err, full) {
		t.Errorf("got %v, want %v", err, full)
	}
}
