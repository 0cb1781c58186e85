// Package input opens whatever people have as video: Y4M, raw YUV, bare H.264, a
// folder of images, or anything that FFmpeg reads.
package input

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/wz-codec/wz/internal/baselayer"
	"github.com/wz-codec/wz/internal/ffmpeg"
	"github.com/wz-codec/wz/internal/stream"
	"github.com/wz-codec/wz/yuv"
)

// A File is an open file, folder or standard input.
type File struct {
	*bufio.Reader
	Name string // for messages
	path string // empty unless it can be opened again
	size int64  // of a regular file, otherwise 0
	dir  bool
	file *os.File
}

// OpenFile opens a file or folder, or standard input if name is "-".
func OpenFile(name string) (*File, error) {
	if name == "-" {
		return &File{Reader: bufio.NewReader(os.Stdin), Name: "standard input"}, nil
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	f := &File{Reader: bufio.NewReader(file), Name: name, file: file}
	if info, err := file.Stat(); err == nil && (info.Mode().IsRegular() || info.IsDir()) {
		f.path, f.size, f.dir = name, info.Size(), info.IsDir()
	}
	return f, nil
}

// Close closes the file, unless it is standard input.
func (f *File) Close() {
	if f.file != nil {
		_ = f.file.Close() // it was only read
	}
}

// start returns the first few bytes, or fewer if there are no more.
func (f *File) start() []byte {
	b, _ := f.Peek(stream.Overhead) // a later Read reports the error
	return b
}

func (f *File) extension() string { return strings.ToLower(filepath.Ext(f.Name)) }

// IsH264 reports whether the file starts as bare H.264 does.
func (f *File) IsH264() bool { return baselayer.IsAnnexB(f.start()) }

// A Video is a yuv.Source whose errors name its file. If its last frame is cut
// short, it ends before that frame with a warning.
type Video struct {
	Frames int // an estimate, or 0 if there is none

	file    *File
	source  yuv.Source
	header  yuv.Header
	process *ffmpeg.Process
	note    func(string)
	read    int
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
		var seen recorder
		if v.source, err = baselayer.NewReader(io.TeeReader(f, &seen)); err == nil {
			seen.stop()
			return nil
		}
		if ffmpegErr := v.openWithFFmpeg(ctx, io.MultiReader(&seen.Buffer, f)); ffmpegErr != nil {
			return fmt.Errorf("%w; that needs FFmpeg, and %w", err, ffmpegErr)
		}
		return nil
	}
	if err := v.openWithFFmpeg(ctx, f); err != nil {
		return fmt.Errorf("it is not Y4M or H.264, and raw video needs --size; anything else needs FFmpeg, and %w", err)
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
		return nil, io.EOF
	case errors.Is(err, yuv.ErrTruncated) && v.read > 0:
		v.note(fmt.Sprintf("warning: %s: %v; keeping the %d whole frames", v.file.Name, err, v.read))
		return nil, io.EOF
	}
	return nil, fmt.Errorf("%s: %w", v.file.Name, err)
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
