package par

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestNestedLoopsRunEverythingWithinTheBound(t *testing.T) {
	const threads, callers, outer, inner = 3, 5, 7, 11
	pool := New(threads)
	var counts [callers][outer][inner]atomic.Int32
	var running, excess atomic.Int32
	var group sync.WaitGroup
	for c := range callers {
		work := func(i, j int) {
			if running.Add(1) > threads {
				excess.Add(1)
			}
			runtime.Gosched()
			counts[c][i][j].Add(1)
			running.Add(-1)
		}
		group.Go(func() {
			pool.Do(func() { pool.For(outer, func(i int) { pool.For(inner, func(j int) { work(i, j) }) }) })
		})
	}
	group.Wait()
	if excess.Load() > 0 {
		t.Errorf("more than %d threads ran at once", threads)
	}
	for n := range callers * outer * inner {
		if got := counts[n/(outer*inner)][n/inner%outer][n%inner].Load(); got != 1 {
			t.Fatalf("item %d ran %d times", n, got)
		}
	}
}
