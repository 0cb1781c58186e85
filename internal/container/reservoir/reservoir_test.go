package reservoir

import (
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

const (
	kbps  = 80
	share = 10000   // bytes in a GOF of one second
	busy  = 1 << 30 // what a GOF needs that can use any budget
)

// run gives each GOF what it needs, up to its budget, and returns the budgets.
func run(r *Reservoir, needs ...int) (budgets []int) {
	for i, need := range needs {
		h := &container.Header{Video: yuv.Header{Rate: yuv.Rate{Num: 10, Den: 1}}, Frames: 10, Closes: i == len(needs)-1}
		budgets = append(budgets, r.Budget(h))
		r.Settle(h, min(need, budgets[i]))
	}
	return budgets
}

func TestBudgets(t *testing.T) {
	for name, c := range map[string]struct{ needs, want []int }{
		"small remainders are let go": {[]int{9500, 9100, 9900, busy}, []int{share, share, share, share}},
		"the balance is spread":       {[]int{0, 5000, busy, busy, busy, busy}, []int{share, 20000, 20000, 15000, share, share}},
		"the last GOF may have all":   {[]int{0, 0, 0, busy, busy}, []int{share, 20000, 20000, 20000, 30000}},
		"the buffer is bounded":       {append(make([]int, 30), busy), slices.Concat([]int{share}, slices.Repeat([]int{20000}, 29), []int{110000})},
	} {
		if got := run(New(kbps, false), c.needs...); !slices.Equal(got, c.want) {
			t.Errorf("%s: budgets of %v, want %v", name, got, c.want)
		}
	}
	if got := run(New(kbps, true), 0, 0, busy); !slices.Equal(got, []int{share, share, share}) {
		t.Errorf("a constant rate has budgets of %v", got)
	}
}

func TestMissGivesTheCause(t *testing.T) {
	for _, c := range []struct {
		reservoir *Reservoir
		needs     []int
		cause     string
	}{
		{New(kbps, false), []int{0, 0, busy}, ""},
		{New(0, false), []int{busy}, ""},
		{New(kbps, false), []int{100, 100}, "this video needs no more"},
		{New(kbps, false), []int{busy, 0, 0}, "20 of its 30 frames need no more even at the finest step, and no later frames"},
		{New(kbps, false), append(make([]int, 30), busy), "is full at 10 s"},
		{New(kbps, true), []int{0, 0, busy}, "at a constant rate"},
		{New(1, false), []int{20, 20}, "so low a rate"},
	} {
		run(c.reservoir, c.needs...)
		got := c.reservoir.Miss("the headers")
		if !strings.Contains(got, c.cause) || c.cause == "" && got != "" {
			t.Errorf("GOFs that need %v: %q, want %q", c.needs, got, c.cause)
		}
	}
}
