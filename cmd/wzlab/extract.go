package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
)

func newExtractCommand() *cobra.Command {
	var (
		output string
		base   bool
		layers int
		rate   float64
	)
	cmd := &cobra.Command{
		Use:   "extract IN -o OUT [--base | --layers K | --rate KBPS]",
		Short: "Cut a stream down, or convert it to or from .mp4 and the like, without re-encoding it",
		Example: `  wzlab extract clip.wz -o base.264 --base
  wzlab extract clip.wz -o small.wz --layers 2
  wzlab extract clip.wz -o small.wz --rate 150
  wzlab extract clip.wz -o clip.mp4
  wzlab extract clip.ts -o clip.wz`,
		Args: cli.OneInput,
	}
	cmd.RunE = cli.Action(func(cmd *cobra.Command, args []string) error {
		if valid := layers >= 0 && rate >= 0; !valid {
			return cli.Usage(errors.New("--layers and --rate must be 0 or more"))
		}
		byLayers, byRate := cmd.Flags().Changed("layers"), cmd.Flags().Changed("rate")
		read := func(cut func(io.Writer, *container.Reader) error) func(io.Writer) error {
			return func(w io.Writer) error {
				return readStream(cmd, args[0], func(r *container.Reader) error { return cut(w, r) })
			}
		}
		file := cli.StreamFile{Name: output, Inputs: args, Sound: func(*container.Header) ffmpeg.Sound { return ffmpeg.Sound{Name: args[0]} }}
		switch {
		case base && !byLayers && !byRate:
			return cli.WriteFile(cmd, output, args, func(w io.Writer) error {
				if err := cli.H264Name(output); err != nil {
					return err
				}
				return read(extract.Base)(w)
			})
		case byLayers && !base && !byRate:
			return file.Write(cmd, read(func(w io.Writer, r *container.Reader) error { return extract.Layers(w, r, layers) }))
		case byRate && !base && !byLayers:
			return file.Write(cmd, read(func(w io.Writer, r *container.Reader) error { return extract.Rate(w, r, rate) }))
		case !base && !byLayers && !byRate && (cli.IsPlayable(output) || cli.IsPlayable(args[0]) || args[0] == "-"):
			return file.Write(cmd, read(func(w io.Writer, r *container.Reader) error { return extract.Layers(w, r, gof.MaxLayers) }))
		}
		return cli.Usage(errors.New("give exactly one of --base, --layers and --rate; or none, to convert between .wz and .mp4, .mkv, .ts or .264"))
	})
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVarP(&output, "output", "o", "", "the `file` to write")
	set.BoolVar(&base, "base", false, "write the base layer as Annex B H.264")
	set.IntVar(&layers, "layers", 0, "keep `K` enhancement layers")
	set.Float64Var(&rate, "rate", 0, "keep at most this many `kb/s` of enhancement")
	return cmd
}

// readStream calls read with the named stream, and then warns of any damage.
func readStream(cmd *cobra.Command, name string, read func(*container.Reader) error) error {
	file, err := input.OpenFile(name)
	if err != nil {
		return err
	}
	defer file.Close()
	var damage []string
	warnings, err := cli.ReadStream(cmd, file, func(stream io.Reader) error {
		r := container.NewReader(stream)
		defer func() { damage = r.Damage().Warnings() }()
		return read(r)
	})
	if errors.Is(err, container.ErrInvalid) || errors.Is(err, container.ErrUnsupported) {
		return fmt.Errorf("%s: %w", file.Name, err)
	} else if err != nil {
		return err
	}
	cli.Warn(cmd, append(warnings, damage...))
	return nil
}
