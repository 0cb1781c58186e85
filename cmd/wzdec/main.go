// Command wzdec decodes a .wz stream, or bare H.264.
package main

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/input"
	"github.com/wz-codec/wz/yuv"
)

func main() { cli.Main(newCommand()) }

type flags struct {
	options                     wz.DecodeOptions
	output, sideInfo, reference string
	json                        bool
}

func newCommand() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "wzdec IN -o OUT.y4m",
		Short: "Decode a .wz stream, or bare H.264",
		Long: `Decode a .wz stream, or bare H.264.

The output is Y4M, or raw planar video if its name ends in .yuv. - is standard
input or output. Damage is concealed, with a warning.`,
		Example: `  wzdec clip.wz -o out.y4m
  wzdec clip.wz -o out.y4m --layers 2 --reference clip.y4m
  wzdec extra.wz -o out.y4m --side-info clip.mp4
  wzdec clip.wz -o - | ffplay -`,
		Args: cli.OneInput,
		RunE: cli.Action(f.run),
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVarP(&f.output, "output", "o", "", "the .y4m or .yuv `file` to write")
	set.IntVar(&f.options.Layers, "layers", 0, "decode at most `K` enhancement layers; 0 is the base layer alone (default all)")
	set.StringVar(&f.sideInfo, "side-info", "", "use the video in this `file` in place of the stream's base layer")
	set.StringVar(&f.reference, "reference", "", "report PSNR and SSIM against this `file`, which is never used for decoding")
	set.IntVar(&f.options.Threads, "threads", 0, "`N` threads (default one for each core)")
	set.BoolVar(&f.json, "json", false, "give the summary as JSON")
	return cmd
}

func (f *flags) run(cmd *cobra.Command, args []string) error {
	o := &f.options
	if o.Layers < 0 || o.Threads < 0 {
		return cli.Usage(errors.New("--layers and --threads cannot be negative"))
	}
	o.BaseOnly, o.Layers = cmd.Flags().Changed("layers") && o.Layers == 0, min(o.Layers, enhance.MaxLayers)
	inputs := []string{args[0], f.sideInfo, f.reference}
	if err := cli.OneStandardInput(inputs...); err != nil {
		return err
	}
	var summary *cli.Summary
	err := cli.WriteFile(cmd, f.output, inputs, func(w io.Writer) error {
		file, err := input.OpenFile(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		decode := f.decodeStream
		if file.IsH264() {
			decode = f.decodeH264
		}
		summary, err = decode(cmd, w, file)
		return err
	})
	if errors.Is(err, wz.ErrNeedSideInfo) {
		return fmt.Errorf("%w; give the file that was wzenc's --base as --side-info", err)
	} else if err != nil {
		return err
	}
	return summary.Print(cmd, cmd.ErrOrStderr(), f.json)
}

func (f *flags) decodeStream(cmd *cobra.Command, w io.Writer, file *input.File) (*cli.Summary, error) {
	d, err := wz.NewDecoder(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	if f.sideInfo != "" {
		side, err := cli.OpenBeside(cmd, f.sideInfo, d.Header())
		if err != nil {
			return nil, err
		}
		defer side.Close()
		f.options.SideInfo = side
	}
	return f.play(cmd, w, d.Header(), d.Start(), func(emit func(*yuv.Frame) error) (*wz.Report, error) {
		return d.Decode(cmd.Context(), f.options, emit)
	})
}

func (f *flags) decodeH264(cmd *cobra.Command, w io.Writer, file *input.File) (*cli.Summary, error) {
	if f.sideInfo != "" {
		return nil, cli.Usage(fmt.Errorf("%s is bare H.264, which has no use for --side-info", file.Name))
	}
	video, err := file.Video(cmd.Context(), cli.InputOptions(cmd))
	if err != nil {
		return nil, err
	}
	defer video.Close()
	return f.play(cmd, w, video.Header(), 0, func(emit func(*yuv.Frame) error) (*wz.Report, error) {
		frames, err := video.Each(cmd.Context(), emit)
		return &wz.Report{Video: video.Header(), Frames: frames, Whole: true}, err
	})
}

// play writes and measures the frames that decode emits.
func (f *flags) play(cmd *cobra.Command, w io.Writer, h yuv.Header, start int,
	decode func(emit func(*yuv.Frame) error) (*wz.Report, error),
) (*cli.Summary, error) {
	began := time.Now()
	var meter *cli.Meter
	if f.reference != "" {
		reference, err := cli.OpenBeside(cmd, f.reference, h)
		if err != nil {
			return nil, err
		}
		defer reference.Close()
		if meter, err = cli.NewMeter(reference, h.Format, start); err != nil {
			return nil, err
		}
	}
	out, err := cli.NewVideoWriter(w, f.output, h)
	if err != nil {
		return nil, err
	}
	progress, frames := cli.NewProgress(cmd, "decoding", 0), 0
	defer progress.Close()
	report, err := decode(func(frame *yuv.Frame) error {
		frames++
		progress.Set(frames)
		if err := out.Write(frame); err != nil || meter == nil {
			return err
		}
		return meter.Add(frame)
	})
	if err != nil {
		return nil, err
	}
	summary := cli.NewSummary(report, time.Since(began))
	if meter != nil {
		err = meter.Finish(summary, report.Whole)
	}
	return summary, err
}
