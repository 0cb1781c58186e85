package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/yuv"
)

// An OpenVideo starts the output, once the video's header is known. It is called at most once.
// The Writer need be closed only to learn early whether it can be completed.
type OpenVideo func(yuv.Header) (output.Writer, error)

// WriteVideo calls fill to write a video in the kind of file that name stands for.
// As with WriteFile, it appears whole or not at all, and replaces no input.
func WriteVideo(cmd *cobra.Command, name string, inputs []string, fill func(OpenVideo) error) error {
	return videoFile{cmd: cmd, name: name, inputs: inputs}.write(fill)
}

// RecordVideo is to WriteVideo as RecordFile is to WriteFile.
func RecordVideo(cmd *cobra.Command, name string, inputs []string, fill func(OpenVideo) error) error {
	return videoFile{cmd: cmd, name: name, inputs: inputs, recording: true}.write(fill)
}

type videoFile struct {
	cmd       *cobra.Command
	name      string
	inputs    []string
	recording bool
}

func (v videoFile) warn(warning string) { Warn(v.cmd, []string{warning}) }

func (v videoFile) write(fill func(OpenVideo) error) error {
	if output.IsImage(v.name) {
		return v.writeImages(fill)
	}
	writeFile := WriteFile
	if v.recording {
		writeFile = RecordFile
	}
	return writeFile(v.cmd, v.name, v.inputs, func(w io.Writer) error {
		if output.IsMovie(v.name) {
			return v.writeMovie(w, fill)
		}
		if err := videoName(v.name); err != nil {
			return err
		}
		return fill(func(h yuv.Header) (output.Writer, error) {
			if input.KindOf(v.name) == input.PlanarRaw {
				return output.NewRaw(w, h), nil
			}
			return output.NewY4M(w, h, v.warn)
		})
	})
}

// writeMovie has FFmpeg open the file behind w for itself, as it must seek.
func (v videoFile) writeMovie(w io.Writer, fill func(OpenVideo) error) error {
	ctx, abandon := context.WithCancel(v.cmd.Context())
	defer abandon()
	movie, err := output.FindMovie(ctx, v.name)
	if err != nil {
		return err
	}
	path := v.name
	if f, ok := w.(*os.File); ok {
		path = f.Name()
	}
	var writer output.Writer
	err = fill(func(h yuv.Header) (_ output.Writer, err error) {
		writer, err = movie.Create(ctx, path, h, v.warn)
		return writer, err
	})
	if writer == nil {
		return err
	}
	if err != nil && !v.recording {
		abandon()
	}
	return cmp.Or(err, writer.Close())
}

func (v videoFile) writeImages(fill func(OpenVideo) error) error {
	s, err := newSequence(v.name, v.inputs)
	if err != nil {
		return err
	}
	defer s.discard()
	save := s.add
	if v.recording {
		save = func(image []byte) error { return cmp.Or(s.add(image), s.commit()) }
	} else {
		defer context.AfterFunc(v.cmd.Context(), s.discard)()
	}
	err = fill(func(h yuv.Header) (output.Writer, error) { return output.NewImages(v.name, h, save, v.warn), nil })
	if err != nil {
		return err
	}
	if err := s.commit(); err != nil {
		return err
	}
	if stale := s.stale(); stale != "" {
		v.warn(fmt.Sprintf("%s was there before, and is not of this video; remove it and any after it", stale))
	}
	return nil
}
