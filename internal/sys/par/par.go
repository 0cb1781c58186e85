// Package par shares a fixed number of threads between nested parallel loops.
package par

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// MaxThreads is the most that a user may ask for.
const MaxThreads = 4096

// A Pool bounds how many goroutines compute at once. A nil Pool runs
// everything on the calling goroutine.
type Pool struct {
	busy chan struct{}
}

// New returns a pool of the given size; 0 means one thread for each core.
func New(threads int) *Pool {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Pool{busy: make(chan struct{}, threads)}
}

// Size returns the number of threads.
func (p *Pool) Size() int {
	if p == nil {
		return 1
	}
	return cap(p.busy)
}

// Do waits for a free thread and runs f on it. Calls must not nest.
func (p *Pool) Do(f func()) {
	if p != nil {
		p.busy <- struct{}{}
		defer func() { <-p.busy }()
	}
	f()
}

// For calls f(0) to f(n-1) and returns when all have. The caller, which should
// be inside Do, works on them itself and is joined by threads as they fall idle.
func (p *Pool) For(n int, f func(i int)) {
	var next atomic.Int64
	var helpers sync.WaitGroup
	take := func() int { return int(next.Add(1)) - 1 }
	for i := take(); i < n; i = take() {
		if i+1 < n && p.tryAcquire() {
			helpers.Go(func() {
				defer func() { <-p.busy }()
				for j := take(); j < n; j = take() {
					f(j)
				}
			})
		}
		f(i)
	}
	helpers.Wait()
}

func (p *Pool) tryAcquire() bool {
	if p == nil {
		return false
	}
	select {
	case p.busy <- struct{}{}:
		return true
	default:
		return false
	}
}
