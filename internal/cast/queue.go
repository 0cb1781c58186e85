package cast

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/rlm"
	"github.com/wz-codec/wz/internal/cast/wire"
)

// Bounds on the GOFs that wait to be played.
const (
	queueLength = 256
	queueBytes  = 64 << 20
)

// A delivery is all that will arrive of a GOF. One with no blocks ends a session.
type delivery struct {
	wire.GOF
	plan   rlm.Plan
	blocks []*fountain.Decoder
	at     time.Time
	kbps   float64 // that arrived of the GOF before
}

func (d *delivery) size() (bytes int64) {
	for _, size := range d.Sizes[:len(d.blocks)] {
		bytes += int64(size)
	}
	return bytes
}

// A queue keeps the network from waiting for the output. What does not fit is
// lost, as if on the way. One goroutine calls get, and another everything else.
type queue struct {
	items chan delivery
	bytes atomic.Int64
	// get waits until start has been called.
	started chan struct{}
	start   func()
}

func newQueue() *queue {
	q := &queue{items: make(chan delivery, queueLength), started: make(chan struct{})}
	q.start = sync.OnceFunc(func() { close(q.started) })
	return q
}

// retract empties a queue that has not started.
func (q *queue) retract() {
	select {
	case <-q.started:
		return
	default:
	}
	for len(q.items) > 0 {
		<-q.items
	}
	q.bytes.Store(0)
}

func (q *queue) put(d delivery) {
	if len(q.items) < queueLength && q.bytes.Load()+d.size() <= queueBytes {
		q.bytes.Add(d.size())
		q.items <- d
	}
}

func (q *queue) get() (delivery, bool) {
	<-q.started
	d, ok := <-q.items
	q.bytes.Add(-d.size())
	return d, ok
}

func (q *queue) close() {
	q.start()
	close(q.items)
}
