// Package tan reruns Tan's experiments on stereoscopic streaming (his chapter 3).
package tan

import (
	"context"
	"fmt"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// Experiments take a left and a right clip. Of one clip they make a flat pair.
var Experiments = []lab.Experiment{
	{Name: "tan-stereo-models", Title: "Two views in one stream, and the fit of their rate-distortion models", Source: "Tan 2009, figures 3.7 to 3.12", MaxClips: 2, Trials: 12, Run: models},
	{Name: "tan-stereo-loss", Title: "Optimised, equal, left-only and no protection of two views", Source: "Tan 2009, figures 3.17 to 3.24", MaxClips: 2, Trials: 100, Run: protections},
}

// packetSize gives about Tan's NAL units of 150 bytes.
const packetSize = 150 + container.Overhead

// A pair is one GOF of two views. Its bench has their frames in turn.
type pair struct {
	left, right scene.Clip
	bench       *trial.Bench
	jobs        *jobs.Runner
}

func newPair(s lab.Setup) (*pair, error) {
	const disparity = 8
	p := &pair{left: s.Clips[0], right: s.Clips[len(s.Clips)-1], jobs: s.Jobs}
	switch l, r := p.left.Header.Format, p.right.Header.Format; {
	case l != r || len(p.left.Frames) != len(p.right.Frames):
		return nil, fmt.Errorf("the left view has %d frames of %v, and the right %d of %v; give two that match", len(p.left.Frames), l, len(p.right.Frames), r)
	case len(p.left.Frames) < 2 || len(p.left.Frames) > container.MaxFrames/2 || l.Width < 2*disparity:
		return nil, fmt.Errorf("the views are coded as one GOF, so they must have 2 to %d frames, and be at least %d wide", container.MaxFrames/2, 2*disparity)
	case len(s.Clips) == 1:
		p.left, p.right = p.left.Views(disparity)
	}
	both := scene.Clip{Header: p.left.Header}
	both.Header.Rate.Num *= 2
	for i, f := range p.left.Frames {
		both.Frames = append(both.Frames, f, p.right.Frames[i])
	}
	p.bench = trial.NewBench(both, s.Jobs)
	return p, nil
}

// base completes the options of an H.264 layer with no enhancement.
func (p *pair) base(o wz.Options) wz.Options {
	o.Code, o.BaseEncoder, o.GOF, o.PacketSize, o.Threads = wz.CodeNone, wz.BaseBuiltin, len(p.left.Frames), packetSize, 1
	return o
}

// encode returns the stream of both views.
func (p *pair) encode(o wz.Options) trial.Source {
	return func(ctx context.Context) (trial.Stream, error) {
		return jobs.Once(ctx, p.jobs, fmt.Sprintf("stereo %+v", o), func(ctx context.Context) (trial.Stream, error) {
			both := p.base(o)
			both.Right = yuv.NewSource(p.right.Header, p.right.Frames)
			data, _, err := trial.Encode(ctx, p.left, both)
			return trial.Stream{Data: data}, err
		})
	}
}
