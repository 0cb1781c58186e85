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
)

func newExtractCommand() *cobra.Command {
	var (
		output string
		base   bool
		layers int
		rate   float64
	)
	cmd := &cobra.Command{
		Use:   "extract IN.wz -o OUT --base | --layers K | --rate KBPS",
		Short: "Cut a stream down without re-encoding it",
		Example: `  wzlab extract clip.wz -o base.264 --base
  wzlab extract clip.wz -o small.wz --layers 2
  wzlab extract clip.wz -o small.wz --rate 150`,
		Args: cli.OneInput,
	}
	cmd.RunE = cli.Action(func(cmd *cobra.Command, args []string) error {
		if valid := layers >= 0 && rate >= 0; !valid {
			return cli.Usage(errors.New("--layers and --rate must be 0 or more"))
		}
		byLayers, byRate := cmd.Flags().Changed("layers"), cmd.Flags().Changed("rate")
		check, cut := cli.StreamName, extract.Base
		switch {
		case base && !byLayers && !byRate:
			check = cli.H264Name
		case byLayers && !base && !byRate:
			cut = func(w io.Writer, r *container.Reader) error { return extract.Layers(w, r, layers) }
		case byRate && !base && !byLayers:
			cut = func(w io.Writer, r *container.Reader) error { return extract.Rate(w, r, rate) }
		default:
			return cli.Usage(errors.New("give exactly one of --base, --layers and --rate"))
		}
		return cli.WriteFile(cmd, output, args, func(w io.Writer) error {
			if err := check(output); err != nil {
				return err
			}
			return readStream(cmd, args[0], func(r *container.Reader) error { return cut(w, r) })
		})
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
	r := container.NewReader(file)
	if err := read(r); errors.Is(err, container.ErrInvalid) || errors.Is(err, container.ErrUnsupported) {
		return fmt.Errorf("%s: %w", file.Name, err)
	} else if err != nil {
		return err
	}
	cli.Warn(cmd, r.Damage().Warnings())
	return nil
}
