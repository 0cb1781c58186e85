package baselayer

import (
	"bytes"
	"context"
	"fmt"
	"strconv"
	"sync"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// X264 is the Encoder that runs x264 through FFmpeg.
type X264 struct {
	// High is x264 at its best, with B frames and CABAC, as a yardstick. Only
	// FFmpeg decodes that, so it is no base layer.
	High bool
}

// Check returns nil if FFmpeg is there and has x264.
func (X264) Check(ctx context.Context) error { return ffmpeg.CheckEncoder(ctx, "libx264") }

// Encode implements Encoder.
func (x X264) Encode(ctx context.Context, frames []*yuv.Frame, s Settings) (*GOF, error) {
	format := baseFormat(frames[0].Format)
	raw := bytes.NewBuffer(make([]byte, 0, len(frames)*format.RawSize()))
	w := yuv.NewRawWriter(raw, format)
	for _, f := range frames {
		if err := w.Write(Convert(f, format)); err != nil {
			return nil, err
		}
	}
	display := displayFormat(s.Video)
	params := "keyint=infinite:scenecut=0:cpu-independent=1:slice-max-size=" + strconv.Itoa(s.SliceBytes)
	if display.Aspect.Num > 0 {
		params += fmt.Sprintf(":sar=%d/%d", display.Aspect.Num, display.Aspect.Den)
	}
	if display.FullRange {
		params += ":fullrange=on"
	}
	profile, preset := "baseline", "medium"
	if x.High {
		profile, preset = "high", "slow"
	} else if s.Thorough { // More references than medium has would need a higher level.
		preset, params = "veryslow", params+":ref=3"
	}
	encode := func(option, value string) (*GOF, error) {
		out, err := ffmpeg.Run(ctx, bytes.NewReader(raw.Bytes()),
			"-f", "rawvideo", "-pix_fmt", "yuv420p", "-s", fmt.Sprintf("%dx%d", format.Width, format.Height),
			"-framerate", s.Video.Rate.String(), "-i", "pipe:0",
			"-c:v", "libx264", "-profile:v", profile, "-preset", preset, "-tune", "psnr", "-threads", "1", option, value,
			"-x264-params", params,
			"-f", "h264", "pipe:1")
		if err != nil {
			return nil, fmt.Errorf("running x264: %w", err)
		}
		g := parseGOF(out)
		if len(g.Frames) != len(frames) {
			return nil, fmt.Errorf("x264 returned %d frames for %d; try the built-in base encoder", len(g.Frames), len(frames))
		}
		if x.High {
			return g, nil
		}
		if err := g.relabel(s); err != nil {
			return nil, fmt.Errorf("x264's output is unusable: %w; try the built-in base encoder", err)
		}
		return g, nil
	}
	if s.Bytes == 0 {
		return encode("-qp", strconv.Itoa(s.QP))
	}
	// Every GOF gets the same parameter sets, so that one whose header is lost can use its neighbour's.
	params += ":stitchable=1"
	return searchQuality(s, func(tenths int) (*GOF, error) {
		if s.Roughly { // As a base for more, one QP does better than x264's own allocation.
			return encode("-qp", strconv.Itoa((tenths+5)/10))
		}
		return encode("-crf", fmt.Sprintf("%d.%d", tenths/10, tenths%10))
	})
}

// relabel checks that x264's headers are those of a base layer, and adds what x264
// cannot be told: every colour description, and the GOF's place in its stream.
func (g *GOF) relabel(s Settings) (err error) {
	if _, err := NewDecoder(g, s.Video.Format, nil); err != nil {
		return err
	}
	if g.Params, err = h264.WithColour(g.Params, displayFormat(s.Video)); err != nil {
		return err
	}
	// Each run of x264 numbers its IDR picture 0, and two in a row must differ.
	if len(g.Frames) == 1 && s.Index%2 == 1 {
		g.Frames[0], err = h264.WithOtherIDRID(g.Params, g.Frames[0])
	}
	return err
}

// searchQuality looks for the rate factor, in tenths, that gives s.Bytes.
// A GOF is too short for x264's own one-pass rate control to settle.
func searchQuality(s Settings, encode func(tenths int) (*GOF, error)) (*GOF, error) {
	target, tolerance := s.Bytes, s.Bytes/50
	if s.Roughly {
		tolerance = s.Bytes / 6
	}
	miss := func(g *GOF) int { return max(g.Size()-target, target-g.Size()) }
	var best *GOF
	tenths := 280
	for range 6 {
		g, err := encode(tenths)
		if err != nil {
			return nil, err
		}
		if best == nil || miss(g) < miss(best) {
			best = g
		}
		// Size halves about every 5 points, and ln(a/b) is near 2(a-b)/(a+b).
		next := min(max(tenths+150*(g.Size()-target)/(g.Size()+target), 10), 510)
		if next == tenths || miss(best) <= tolerance {
			break
		}
		tenths = next
	}
	return best, nil
}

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
