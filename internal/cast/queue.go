package cast

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/rlm"
	"github.com/wz-codec/wz/internal/cast/wire"
)

// Bounds on the GOFs and live packets that wait to be played.
const (
	queueLength = 1 << 14
	queueBytes  = 64 << 20
)

// A delivery is all that will arrive of a GOF, or a live packet. One with a Count of 0 ends a session.
type delivery struct {
	wire.GOF
	plan   rlm.Plan
	blocks []*fountain.Decoder
	at     time.Time
	kbps   float64 // that arrived of the GOF before

	live    []byte
	serial  uint32
	bytes   int  // the packet's bytes on the wire
	silence bool // in place of a live packet: they have stopped for now
}

func (d *delivery) size() (bytes int64) {
	const itself = 512
	bytes = itself + int64(len(d.live))
	for _, size := range d.Sizes[:len(d.blocks)] {
		bytes += int64(size)
	}
	return bytes
}

// A queue keeps the network from waiting for the output. What does not fit is
// lost, as if on the way. One goroutine calls get, and another everything else.
type queue struct {
	items chan *delivery
	bytes atomic.Int64
	// get waits until start has been called.
	started chan struct{}
	start   func()
	since   time.Time
}

func newQueue() *queue {
	q := &queue{items: make(chan *delivery, queueLength), started: make(chan struct{})}
	q.start = sync.OnceFunc(func() {
		q.since = time.Now()
		close(q.started)
	})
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

func (q *queue) put(d *delivery) {
	if len(q.items) < queueLength && q.bytes.Load()+d.size() <= queueBytes {
		q.bytes.Add(d.size())
		q.items <- d
	}
}

// get returns the next delivery, or nil at the end.
func (q *queue) get() *delivery {
	<-q.started
	d := <-q.items
	if d != nil {
		q.bytes.Add(-d.size())
		if d.at.Before(q.since) {
			d.at = q.since
		}
	}
	return d
}

func (q *queue) close() {
	q.start()
	close(q.items)
}
