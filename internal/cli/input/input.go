// Package input opens whatever people have as video: Y4M, raw YUV, bare H.264, a
// folder or sequence of images, or anything that FFmpeg reads.
package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// A Video is a yuv.Source whose errors name its file. If its last frame is cut
// short, it ends before that frame with a warning.
type Video struct {
	Frames int // an estimate, or 0 if there is none

	file       *File
	source     yuv.Source
	rate       yuv.Rate // in place of the source's, if it is set
	tags       []string // to add to the source's
	converted  bool     // it is a movie or images; see convertedTag
	layout     yuv.Layout
	process    *ffmpeg.Process
	note       func(string)
	complaints func() string // about damage that a decoder got past; may be nil
	skip       func(int) int // passes over frames, as SkipAhead does; may be nil
	read       int           // frames, with those skipped
	skipped    int
}

// Options say what a file may not say of itself.
type Options struct {
	Raw
	// Like, if set, is the video that this one goes with. It describes raw input whose name does not.
	Like Raw
	// Need, if not 0, is how many frames will be read.
	Need int
	// Unconverted reads the external base of a stream for which CutBaseTag finds no tag.
	Unconverted bool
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
	v := &Video{file: f, note: o.Note, rate: o.Rate}
	if err := v.identify(ctx, o); err != nil {
		v.Close()
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return v, nil
}

func (v *Video) identify(ctx context.Context, o Options) (err error) {
	f := v.file
	start, kind := f.start(), KindOf(f.Name)
	switch {
	case f.dir:
		err = v.openFolder(ctx, o)
	case f.sequence.paths != nil && isBuiltIn(f.Name):
		err = v.openImages(ctx, f.sequence.paths, fallbackRate, o)
	case f.sequence.paths != nil:
		err = v.openForeign(ctx, o)
	case len(start) == 0 || kind == Y4M || bytes.HasPrefix(start, []byte(y4mMagic)):
		err = v.openY4M()
	case kind == Stream && container.HasSignature(start):
		return errors.New("this is a .wz stream; decode it with wzdec first")
	case kind == PlanarRaw || kind == OtherRaw || o.Width > 0 && !f.describesItself():
		return v.openRaw(o)
	case f.IsH264():
		err = v.openH264(ctx, o)
	default:
		err = v.openForeign(ctx, o)
	}
	if err != nil || o.Like != (Raw{}) { // The flags may be meant for another file.
		return err
	}
	return o.agreesWith(v.source.Header().Format)
}

// warn notes something about the file, in words that follow its name.
func (v *Video) warn(text string) { v.note("warning: " + v.file.Name + " " + text) }

// Name returns the file's name, for messages.
func (v *Video) Name() string { return v.file.Name }

// Stored reports whether all of the video is there to be read, as it is not in a pipe.
func (v *Video) Stored() bool { return v.file.Stored() }

// Layout returns the order of the samples in a raw file.
func (v *Video) Layout() yuv.Layout { return v.layout }

// Header implements yuv.Source.
func (v *Video) Header() yuv.Header {
	h := v.source.Header()
	h.Rate, h.Tags = cmp.Or(v.rate, h.Rate), append(slices.Clip(h.Tags), v.tags...)
	return h
}

// Read implements yuv.Source.
func (v *Video) Read() (*yuv.Frame, error) {
	f, err := v.source.Read()
	if err != nil && v.skipped > 0 { // The source counts only what it has read.
		err = fmt.Errorf("after skipping %d frames: %w", v.skipped, err)
	}
	switch {
	case err == nil:
		v.read++
		return f, nil
	case errors.Is(err, io.EOF):
		if v.complaints != nil && v.complaints() != "" {
			v.warn("is damaged or truncated: " + v.complaints())
		}
		return nil, io.EOF
	case errors.Is(err, yuv.ErrTruncated) && v.read > 0:
		v.note(fmt.Sprintf("warning: %s: %v; keeping the %d whole frames", v.file.Name, err, v.read))
		return nil, io.EOF
	}
	return nil, fmt.Errorf("%s: %w", v.file.Name, err)
}

// DamageMap implements wz.MappedSource.
func (v *Video) DamageMap() (damage []wz.Macroblock) {
	if mapped, ok := v.source.(interface{ Damage() []gof.Damage }); ok {
		for _, d := range mapped.Damage() {
			damage = append(damage, wz.Macroblock(d))
		}
	}
	return damage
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
