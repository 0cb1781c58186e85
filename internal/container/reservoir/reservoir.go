// Package reservoir is rate control across GOFs. Each GOF has a share of the rate,
// and what one cannot use, as when it is black, is kept for later ones. No GOF
// borrows, so a stream cut at any GOF is still within its rate.
package reservoir

import (
	"fmt"
	"math"
	"sync"

	"github.com/wz-codec/wz/internal/container"
)

const (
	// bufferSeconds of the rate can be kept: enough for a leader or a title card.
	bufferSeconds = 10
	// A GOF within 1/closeEnough of its budget has spent it. Coders land a little
	// short, and so little would not be worth coding a later GOF again for.
	closeEnough = 10
	// tolerance is the factor by which a whole stream may miss its rate without remark.
	tolerance = 1.25
	// leastUseful is about the bytes of a coder's plan and its shortest codeword.
	leastUseful = 256
)

// A Reservoir holds what the GOFs so far have left of a rate. One of rate 0 gives
// budgets of 0, and is never missed. It is safe for concurrent use.
type Reservoir struct {
	kbps     float64
	constant bool // nothing is kept

	mu      sync.Mutex
	balance int64

	// The rest explains a miss.
	shares, spent int64
	grain         int64 // the bytes that GOFs may leave because nothing more fits in them
	frames, easy  int   // easy frames are in GOFs that left much of their budget
	endsEasy      bool
}

// New returns an empty reservoir for a rate in kb/s. With constant it stays empty.
func New(kbps float64, constant bool) *Reservoir {
	return &Reservoir{kbps: kbps, constant: constant}
}

// Budget returns the bytes that a GOF may have, if it is the next to be settled. To
// spread the balance, a GOF draws at most one more share; but the last may have it all.
func (r *Reservoir) Budget(h *container.Header) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return int(r.budget(h))
}

func (r *Reservoir) budget(h *container.Header) int64 {
	share, extra := int64(h.Budget(r.kbps)), r.balance
	if !h.Closes {
		extra = min(extra, share)
	}
	return min(share+extra, math.MaxInt32)
}

// Settle records the bytes that the next GOF took.
func (r *Reservoir) Settle(h *container.Header, bytes int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	share, budget, spent := int64(h.Budget(r.kbps)), r.budget(h), int64(bytes)
	r.shares, r.spent = r.shares+share, r.spent+spent
	r.grain += int64(leastUseful + container.Overhead*h.Units()*h.Layers)
	if max(budget-spent, spent-budget) <= budget/closeEnough {
		spent = budget
	}
	frames := h.Frames / h.Views()
	r.frames += frames
	r.endsEasy = spent < budget
	if r.endsEasy {
		r.easy += frames
	}
	if !r.constant {
		capacity := max(int64(r.kbps*1000/8*bufferSeconds), share)
		r.balance = min(max(r.balance+share-spent, 0), capacity)
	}
}

// Miss says why the GOFs so far are far from the rate, or is empty if they are not.
// least names what a GOF cannot do without.
func (r *Reservoir) Miss(least string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	shares, spent := float64(r.shares), float64(r.spent)
	easy := fmt.Sprintf("%d of its %d frames need no more even at the finest step", r.easy, r.frames)
	switch {
	case r.kbps == 0:
		return ""
	case spent > shares*tolerance:
		return "this video cannot be coded in so little: " + least + " take more"
	case spent >= shares/tolerance:
		return ""
	case r.shares-r.spent <= r.grain:
		return "a GOF's share of so low a rate is too small to fill with whole packets and their headers; raise the rate, or lengthen the GOFs"
	case r.easy == r.frames:
		return "this video needs no more even at the finest step; rates are in kb/s"
	case r.constant:
		return easy + ", and at a constant rate no other frames may spend what they leave"
	case r.endsEasy:
		return easy + ", and no later frames could use what they left"
	}
	return fmt.Sprintf("%s, and the buffer that keeps what they leave for later frames is full at %d s of the rate", easy, bufferSeconds)
}
