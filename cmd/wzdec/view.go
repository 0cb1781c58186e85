package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/input"
	"github.com/wz-codec/wz/yuv"
)

// A view is one output video, and the reference that it is measured against.
type view struct {
	output, reference string

	file     io.Writer
	writer   *yuv.Writer
	original *input.Video
	meter    *cli.Meter
}

// create has the output take its name only if fill succeeds.
func (v *view) create(cmd *cobra.Command, inputs []string, fill func() error) error {
	return cli.WriteFile(cmd, v.output, inputs, func(w io.Writer) error {
		if err := cli.VideoName(v.output); err != nil {
			return err
		}
		v.file = w
		return fill()
	})
}

// open readies the view for a video that begins at frame start of its source.
func (v *view) open(cmd *cobra.Command, raw input.Raw, h yuv.Header, start int) (err error) {
	if v.reference != "" {
		if v.original, err = cli.OpenBeside(cmd, v.reference, raw, h, yuv.Planar); err != nil {
			return err
		}
		if v.meter, err = cli.NewMeter(v.original, h.Format, start); err != nil {
			return err
		}
	}
	v.writer, err = cli.NewVideoWriter(v.file, v.output, h)
	return err
}

func (v *view) write(f *yuv.Frame) error {
	if err := v.writer.Write(f); err != nil || v.meter == nil {
		return err
	}
	return v.meter.Add(f)
}

func (v *view) finish(q *cli.Quality, whole bool) error {
	if v.meter == nil {
		return nil
	}
	return v.meter.Finish(q, whole)
}

func (v *view) close() {
	if v.original != nil {
		v.original.Close()
	}
}
