package baselayer

import (
	"context"
	"fmt"
	"sync"

	"github.com/wz-codec/wz/yuv"
)

// Fallback is the Encoder that runs X264, and Builtin on any GOF where that fails.
// Every GOF tries x264, so that its bytes do not depend on which were coded before it.
type Fallback struct {
	mu      sync.Mutex
	failure error
	index   int // of the GOF that failure is about
}

// Encode implements Encoder.
func (f *Fallback) Encode(ctx context.Context, frames []*yuv.Frame, s Settings) (*GOF, error) {
	g, err := X264{}.Encode(ctx, frames, s)
	if err == nil || ctx.Err() != nil {
		return g, err
	}
	f.mu.Lock()
	if f.failure == nil || s.Index < f.index {
		f.failure, f.index = fmt.Errorf("GOF %d: %w", s.Index, err), s.Index
	}
	f.mu.Unlock()
	return Builtin{}.Encode(ctx, frames, s)
}

// Failure names the earliest GOF on which x264 has failed, and the cause. It is nil if there is none.
func (f *Fallback) Failure() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.failure
}
