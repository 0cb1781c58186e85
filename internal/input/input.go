// Package input opens whatever people have as video: Y4M, raw YUV, bare H.264, a
// folder of images, or anything that FFmpeg reads.
package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/wz-codec/wz/internal/baselayer"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/ffmpeg"
	"github.com/wz-codec/wz/internal/stream"
	"github.com/wz-codec/wz/yuv"
)

// A Video is a yuv.Source whose errors name its file. If its last frame is cut
// short, it ends before that frame with a warning.
type Video struct {
	Frames int // an estimate, or 0 if there is none

	file       *File
	source     yuv.Source
	header     yuv.Header
	process    *ffmpeg.Process
	note       func(string)
	complaints func() string // about damage that a decoder got past; may be nil
	read       int
}

// Options say what a file may not say of itself.
type Options struct {
	Raw
	// Like, if set, describes raw input whose name does not.
	Like *yuv.Header
	// Need, if not 0, is how many frames will be read.
	Need int
	// Note is called with guesses and warnings.
	Note func(string)
}

// Open opens a video by name. The caller must close it.
func Open(ctx context.Context, name string, o Options) (*Video, error) {
	f, err := OpenFile(name)
	if err != nil {
		return nil, err
	}
	return f.Video(ctx, o)
}

// Video reads the file as video, which takes over closing it.
func (f *File) Video(ctx context.Context, o Options) (*Video, error) {
	v := &Video{file: f, note: o.Note}
	if err := v.identify(ctx, o); err != nil {
		v.Close()
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	if v.header = v.source.Header(); o.Rate != (yuv.Rate{}) {
		v.header.Rate = o.Rate
	}
	return v, nil
}

func (v *Video) identify(ctx context.Context, o Options) (err error) {
	f := v.file
	if f.dir {
		return v.openImages()
	}
	start, extension := f.start(), f.extension()
	_, raw := rawExtensions[extension]
	switch {
	case len(start) == 0 || extension == ".y4m" || bytes.HasPrefix(start, []byte("YUV4MPEG2")):
		if v.source, err = yuv.NewY4MReader(f); err != nil {
			return err
		}
		format := v.source.Header().Format
		v.Frames = int(f.size) / format.RawSize()
		return o.agreesWith(format)
	case raw || o.Width > 0:
		return v.openRaw(o)
	case extension == ".wz" && stream.HasSignature(start):
		return errors.New("this is a .wz stream; decode it with wzdec first")
	case f.IsH264():
		return v.openH264(ctx)
	}
	if err := v.openWithFFmpeg(ctx, f); err != nil {
		return fmt.Errorf("it is not Y4M or H.264, and raw video needs --size; anything else needs FFmpeg, but %w", err)
	}
	return nil
}

// openH264 leaves to FFmpeg what the built-in decoder cannot read.
func (v *Video) openH264(ctx context.Context) error {
	var seen recorder
	r, err := baselayer.NewReader(io.TeeReader(v.file, &seen))
	if err == nil {
		seen.stop()
		v.source, v.complaints = r, r.Complaints
		return nil
	}
	if ffmpegErr := v.openWithFFmpeg(ctx, io.MultiReader(&seen.Buffer, v.file)); ffmpegErr != nil {
		return fmt.Errorf("%w; that needs FFmpeg, but %w", err, ffmpegErr)
	}
	return nil
}

// openWithFFmpeg reads the file by name if it can, as some formats need to seek.
func (v *Video) openWithFFmpeg(ctx context.Context, content io.Reader) (err error) {
	if v.file.path != "" {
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

// Header implements yuv.Source.
func (v *Video) Header() yuv.Header { return v.header }

// Read implements yuv.Source.
func (v *Video) Read() (*yuv.Frame, error) {
	f, err := v.source.Read()
	switch {
	case err == nil:
		v.read++
		return f, nil
	case errors.Is(err, io.EOF):
		if v.complaints != nil && v.complaints() != "" {
			v.note(fmt.Sprintf("warning: %s is damaged or truncated: %s", v.file.Name, v.complaints()))
		}
		return nil, io.EOF
	case errors.Is(err, yuv.ErrTruncated) && v.read > 0:
		v.note(fmt.Sprintf("warning: %s: %v; keeping the %d whole frames", v.file.Name, err, v.read))
		return nil, io.EOF
	}
	return nil, fmt.Errorf("%s: %w", v.file.Name, err)
}

// Damage returns the damage map of the frame last read, or nil if its decoder has none.
func (v *Video) Damage() []enhance.Damage {
	if mapped, ok := v.source.(interface{ Damage() []enhance.Damage }); ok {
		return mapped.Damage()
	}
	return nil
}

// Each calls f with every frame that is left, and returns how many there were.
func (v *Video) Each(ctx context.Context, f func(*yuv.Frame) error) (int, error) {
	for n := 0; ; n++ {
		frame, err := v.Read()
		if errors.Is(err, io.EOF) {
			return n, nil
		} else if err != nil {
			return n, err
		}
		if err := cmp.Or(f(frame), ctx.Err()); err != nil {
			return n, err
		}
	}
}

// Close ends any FFmpeg process and closes the file.
func (v *Video) Close() {
	if v.process != nil {
		v.process.Close()
	}
	v.file.Close()
}
