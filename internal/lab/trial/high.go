package trial

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// HasX264 reports whether FFmpeg is there with x264.
func HasX264(ctx context.Context) bool { return baselayer.X264{}.Check(ctx) == nil }

// High returns the outside reference: x264's High profile at about this rate, in
// closed GOFs of so many frames, with no container.
func (b *Bench) High(kbps float64, gof int) Source {
	encode := func(ctx context.Context) (Stream, error) {
		s := Stream{High: true}
		for frames := range slices.Chunk(b.Frames, gof) {
			size := max(int(kbps*125*b.Header.Rate.Seconds(len(frames))), 1)
			g, err := baselayer.X264{High: true}.Encode(ctx, frames, baselayer.Settings{Bytes: size, Video: b.Header})
			if err != nil {
				return s, err
			}
			s.Data = append(s.Data, g.AnnexB()...)
		}
		return s, nil
	}
	return func(ctx context.Context) (Stream, error) {
		return jobs.Once(ctx, b.jobs, fmt.Sprint("high ", b.ID, kbps, gof), encode)
	}
}

func (b *Bench) playHigh(ctx context.Context, s Stream, emit func(*yuv.Frame) error) error {
	p, err := ffmpeg.Start(ctx, bytes.NewReader(s.Data), slices.Concat([]string{"-f", "h264", "-i", "pipe:0"}, ffmpeg.Passthrough(ctx), []string{"-f", "yuv4mpegpipe", "pipe:1"})...)
	if err != nil {
		return err
	}
	defer p.Close()
	video, err := yuv.NewY4MReader(p)
	for i := 0; err == nil && i < len(b.Frames); i++ {
		var f *yuv.Frame
		if f, err = video.Read(); err == nil {
			err = emit(baselayer.Convert(f, b.Header.Format))
		}
	}
	if err != nil {
		return fmt.Errorf("playing x264's stream: %w", err)
	}
	return nil
}
