package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/embed"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
)

// IsPlayable reports whether a name stands for a file of standard H.264, in which a stream can be embedded.
func IsPlayable(name string) bool { return input.KindOf(name) == input.H264 || output.HoldsH264(name) }

// A StreamFile is where a stream is to be written: a .wz file, or one that IsPlayable.
type StreamFile struct {
	Name   string
	Inputs []string // as for WriteFile
	// Sound, if set, returns what goes with a stream that starts with a header.
	Sound func(*container.Header) ffmpeg.Sound
}

// Write calls fill to write a .wz stream, which it converts as the name asks. As with WriteFile, the file appears whole or not at all.
func (s StreamFile) Write(cmd *cobra.Command, fill func(io.Writer) error) error {
	return WriteFile(cmd, s.Name, s.Inputs, func(file io.Writer) error {
		if !IsPlayable(s.Name) {
			if err := checkName(s.Name, "a .wz stream", "name it .wz or, for ordinary players, .mp4, .mkv, .ts or .264", input.Stream); err != nil {
				return err
			}
			return fill(file)
		}
		if output.HoldsH264(s.Name) {
			if _, err := ffmpeg.Run(cmd.Context(), nil, "-version"); err != nil {
				return fmt.Errorf("writing %s needs FFmpeg, but %w; .wz and .264 do not", s.Name, err)
			}
		}
		packets, w := io.Pipe()
		converted := make(chan error)
		go func() {
			err := s.convert(cmd.Context(), file, packets)
			packets.CloseWithError(err)
			converted <- err
		}()
		err := fill(w)
		w.CloseWithError(err)
		return cmp.Or(err, <-converted)
	})
}

func (s StreamFile) convert(ctx context.Context, file io.Writer, packets io.Reader) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	var sink *ffmpeg.Sink
	err := container.NewReader(packets).EachGOF(func(g *container.GOF) (err error) {
		if sink == nil && output.HoldsH264(s.Name) {
			if sink, err = s.startMuxer(ctx, file, &g.Header); err != nil {
				return err
			}
			file = sink
		}
		return embed.Write(file, g)
	})
	if sink == nil {
		return err
	}
	if err != nil {
		abandon()
	}
	return cmp.Or(err, sink.Close())
}

// startMuxer has FFmpeg open the file for itself, as it may have to seek.
func (s StreamFile) startMuxer(ctx context.Context, file io.Writer, h *container.Header) (*ffmpeg.Sink, error) {
	path, sound := s.Name, ffmpeg.Sound{}
	if f, ok := file.(*os.File); ok {
		path = f.Name()
	}
	if s.Sound != nil {
		sound = s.Sound(h)
	}
	return output.Mux(ctx, s.Name, path, h.Video.Rate, sound)
}

// ReadStream calls read with the .wz stream that a file is, or has embedded in it. It returns any warnings about the second kind.
func ReadStream(cmd *cobra.Command, file *input.File, read func(io.Reader) error) (warnings []string, _ error) {
	h264 := io.Reader(file)
	switch {
	case file.IsContainer():
		process, err := file.H264(cmd.Context())
		if err != nil {
			return nil, fmt.Errorf("%s is no .wz stream, and to look for one in it needs FFmpeg, but %w", file.Name, err)
		}
		defer process.Close()
		h264 = demuxed{process}
	case !file.IsH264():
		return nil, read(file)
	}
	r := embed.NewReader(h264)
	err := read(r)
	return r.Warnings(), err
}

// demuxed explains FFmpeg's failure to give H.264.
type demuxed struct{ io.Reader }

func (d demuxed) Read(b []byte) (int, error) {
	n, err := d.Reader.Read(b)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, context.Canceled) {
		err = fmt.Errorf("%w: it has no H.264 video that can be read, so no wz stream either (%w)", container.ErrInvalid, err)
	}
	return n, err
}
