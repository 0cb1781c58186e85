package cast

import (
	"testing"
	"time"

	"github.com/wz-codec/wz"
)

func TestSenderKeepsUp(t *testing.T) {
	const period, gof, frames = time.Second / 30, 20, 6000
	cost := [...]float64{wz.EffortFull: 1, wz.EffortLight: 0.5, wz.EffortBase: 0.25, wz.EffortRepeat: 0.02}
	for load, want := range map[float64]wz.Effort{0.8: wz.EffortFull, 1.5: wz.EffortLight, 3: wz.EffortBase, 10: wz.EffortRepeat} {
		notes := 0
		s := &Sender{options: SendOptions{Note: func(string) { notes++ }}}
		e := videoEncoding{Sender: s, gof: gof, deadline: liveEncodeDeadline}
		var lag time.Duration
		for n, repeats := 0, 0; n < frames; n++ {
			effort := e.effort(n%gof == 0, lag)
			lag = max(lag+time.Duration(load*cost[effort]*float64(period))-period, 0)
			if repeats++; effort != wz.EffortRepeat {
				repeats = 0
			}
			if lag > 3*liveEncodeDeadline || n > gof && repeats > 5 {
				t.Fatalf("at a load of %v, frame %d waits %v, after %d repeats", load, n, lag, repeats)
			}
		}
		if share := float64(s.efforts[want].Load()) / frames; share < 0.6 || (notes == 0) != (want == wz.EffortFull) {
			t.Errorf("at a load of %v, it gave %d notes, and %+v", load, notes, s.Sent())
		}
	}
}
