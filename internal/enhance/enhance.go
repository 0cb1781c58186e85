// Package enhance is the seam between the codec and its enhancement coders,
// Wyner-Ziv and FGS: what a coder must do, and the registry that picks one for a GOF.
// A coder handles one GOF at a time, and knows nothing of packets or of H.264.
package enhance

import (
	"context"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A Coder codes the enhancement layers of a GOF, both ways. It is safe for concurrent use.
type Coder interface {
	// Encode codes job.Source. The caller is inside job.Pool.Do.
	Encode(ctx context.Context, job gof.Job) (*gof.Encoded, error)
	Decoder
}

// A FrameCoder can also code a framewise GOF as its frames come.
type FrameCoder interface {
	Coder
	NewFrameEncoder() gof.FrameEncoder
	NewFrameDecoder() gof.FrameDecoder
	// MayHaveUnit reports whether a frame can have anything in one of so many layers, which count from 0.
	MayHaveUnit(frame, layer, layers int) bool
}

// A Decoder reads the layers of one version of a model. It is safe for concurrent use.
type Decoder interface {
	// Decode calls emit exactly once for each frame, in order, whatever the
	// units hold. It fails only if ctx, in.SideInfo or emit does. The caller is
	// inside in.Pool.Do.
	Decode(ctx context.Context, in gof.Received, emit func(*yuv.Frame) error) (gof.Stats, error)
	// Cut returns the length of the longest useful prefix of unit that has at
	// most limit bytes. Cutting a unit voids the later ones, in its layer and above.
	Cut(unit []byte, limit int) int
}
