package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/internal/baselayer"
	"github.com/wz-codec/wz/internal/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// openH264 leaves to FFmpeg what the built-in decoder cannot read.
func (v *Video) openH264(ctx context.Context) error {
	var seen recorder
	r, err := baselayer.NewReader(io.TeeReader(v.file, &seen))
	if err == nil {
		seen.stop()
		v.source, v.complaints = r, r.Complaints
		if warning := r.RateWarning(); warning != "" && v.rate == (yuv.Rate{}) {
			v.note("warning: " + v.file.Name + " " + warning)
		}
		return nil
	}
	if ffmpegErr := v.startFFmpeg(ctx, io.MultiReader(&seen.Buffer, v.file)); ffmpegErr != nil {
		return fmt.Errorf("%w; that needs FFmpeg, but %w", err, ffmpegErr)
	}
	return nil
}

// openForeign opens what only FFmpeg reads.
func (v *Video) openForeign(ctx context.Context, o Options) error {
	known := v.file.describesItself() // before FFmpeg takes the start of a pipe
	switch err := v.startFFmpeg(ctx, v.file); {
	case err != nil && !known:
		return fmt.Errorf("it is not Y4M or H.264, and raw video needs --size; anything else needs FFmpeg, but %w", err)
	case errors.Is(err, ffmpeg.ErrMissing):
		return fmt.Errorf("this kind of file needs FFmpeg, but %w", err)
	case err != nil:
		return err
	}
	if v.file.path != "" && o.Rate == (yuv.Rate{}) && o.Like == (Raw{}) {
		v.checkRate(ffmpeg.Measure(ctx, v.file.path, o.Need))
	}
	return nil
}

// checkRate takes the mean frame rate of a file whose rate varies, so that it keeps its
// duration. FFmpeg gives the highest. A mean above that comes of counting fields.
func (v *Video) checkRate(span ffmpeg.Span) {
	steps, nominal := float64(span.Steps), v.source.Header().Rate
	mean, missing := steps/span.Seconds, span.Seconds/nominal.Seconds(1)-steps
	if rate, err := ParseRate(strconv.FormatFloat(mean, 'f', 3, 64)); err == nil && missing > max(0.5, steps/50) {
		v.rate = rate
		v.note(fmt.Sprintf("warning: %s has a variable frame rate; its frames are taken to be evenly spaced, at their mean of %.4g a second and not at %v; give --fps for another",
			v.file.Name, mean, nominal))
	}
}

// startFFmpeg reads the file by name if it can, as some formats need to seek.
func (v *Video) startFFmpeg(ctx context.Context, content io.Reader) (err error) {
	pattern := KindOf(v.file.path) == Image && strings.Contains(v.file.path, "%") // as FFmpeg would take it
	if v.file.path != "" && !pattern {
		v.process, err = ffmpeg.DecodeFile(ctx, v.file.path)
	} else {
		v.process, err = ffmpeg.DecodeStream(ctx, content)
	}
	if err == nil {
		v.complaints = v.process.Complaints
		v.source, err = yuv.NewY4MReader(v.process)
	}
	return err
}

// A recorder keeps what is written to it, until it is stopped.
type recorder struct {
	bytes.Buffer
	stopped bool
}

func (r *recorder) stop() { *r = recorder{stopped: true} }

func (r *recorder) Write(p []byte) (int, error) {
	if r.stopped {
		return len(p), nil
	}
	return r.Buffer.Write(p)
}
