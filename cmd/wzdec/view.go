package main

import (
	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/yuv"
)

// A view is one output video, and the reference that it is measured against.
type view struct {
	output, reference string

	start    cli.OpenVideo
	writer   output.Writer
	original *input.Video
	meter    *cli.Meter
}

// create has the output take its name only if fill succeeds.
func (v *view) create(cmd *cobra.Command, inputs []string, fill func() error) error {
	return cli.WriteVideo(cmd, v.output, inputs, func(start cli.OpenVideo) error {
		v.start = start
		return fill()
	})
}

// open readies the view for a video that begins at frame start of its source.
func (v *view) open(cmd *cobra.Command, raw input.Raw, h yuv.Header, start int) (err error) {
	if v.reference != "" {
		if v.original, err = cli.OpenBeside(cmd, v.reference, input.Options{Raw: raw}, h, yuv.Planar); err != nil {
			return err
		}
		if v.meter, err = cli.NewMeter(v.original, h.Format, start); err != nil {
			return err
		}
	}
	v.writer, err = v.start(h)
	return err
}

func (v *view) write(f *yuv.Frame) error {
	if err := v.writer.Write(f); err != nil || v.meter == nil {
		return err
	}
	return v.meter.Add(f)
}

// finish completes the file, so that neither view takes its name unless both can.
func (v *view) finish(q *cli.Quality, whole bool) error {
	if v.writer == nil {
		return nil
	}
	if err := v.writer.Close(); err != nil || v.meter == nil {
		return err
	}
	return v.meter.Finish(q, whole)
}

func (v *view) close() {
	if v.original != nil {
		v.original.Close()
	}
}
