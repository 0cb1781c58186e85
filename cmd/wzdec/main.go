// Command wzdec decodes a .wz stream, or bare H.264.
package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

func main() { cli.Main(newCommand(), cli.GOFHeap) }

type flags struct {
	options     wz.DecodeOptions
	left, right view
	sideInfo    string
	raw         input.Raw
	json        bool
}

func newCommand() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "wzdec IN -o OUT.y4m",
		Short: "Decode a .wz stream, or bare H.264",
		Long: `Decode a .wz stream, or bare H.264. IN may also be an .mp4, .mkv, .ts or .264
that wzenc wrote, or that was remuxed from one.

The output's name chooses its kind: Y4M, raw planar .yuv, or numbered images such
as out%04d.png; or, through FFmpeg, lossless .mkv, or .mp4 or .mov for any player.
- is standard input, or Y4M on standard output. Damage is concealed, with a warning.`,
		Example: `  wzdec clip.wz -o out.y4m
  wzdec clip.wz -o out.mp4
  wzdec clip.wz -o out.y4m --layers 2 --reference clip.y4m
  wzdec extra.wz -o out.y4m --side-info clip.mp4
  wzdec pair.wz -o left.y4m --right right.y4m
  wzdec clip.wz -o - | ffplay -`,
		Args: cli.OneInput,
		RunE: cli.Action(f.run),
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVarP(&f.left.output, "output", "o", "", "the `file` to write: .y4m, .yuv, .mkv, .mp4, .mov, or images such as out%04d.png")
	set.IntVar(&f.options.Layers, "layers", 0, "decode at most `K` enhancement layers; 0 is the base layer alone (default all)")
	set.StringVar(&f.sideInfo, "side-info", "", "use the video in this `file` in place of the stream's base layer")
	set.StringVar(&f.left.reference, "reference", "", "report PSNR and SSIM against this `file`, which is never used for decoding")
	set.StringVar(&f.right.output, "right", "", "write the right view of a stereo stream to this `file`")
	set.StringVar(&f.right.reference, "right-reference", "", "as --reference, with the right view's `file`")
	cli.FormatFlags(cmd, &f.raw, "a raw reference or side information", "its name, or the stream")
	cli.ThreadsFlag(set, &f.options.Threads)
	set.BoolVar(&f.json, "json", false, "give the summary as JSON")
	return cmd
}

func (f *flags) run(cmd *cobra.Command, args []string) error {
	o := &f.options
	if o.Layers < 0 {
		return cli.Usage(errors.New("--layers cannot be negative"))
	}
	o.BaseOnly, o.Layers = cmd.Flags().Changed("layers") && o.Layers == 0, min(o.Layers, gof.MaxLayers)
	inputs := []string{args[0], f.sideInfo, f.left.reference, f.right.reference}
	if err := cmp.Or(cli.Needs(cmd, "right", "right-reference"), cli.OneStandardInput(inputs...)); err != nil {
		return err
	}
	if f.raw != (input.Raw{}) && cmp.Or(inputs[1:]...) == "" {
		return cli.Usage(errors.New("--size and --pix-fmt describe a raw --reference or --side-info; the output always has the source's format"))
	}
	if f.right.output != "" && cli.SameOutput(f.left.output, f.right.output) {
		return cli.Usage(errors.New("-o and --right name the same file; give each view its own"))
	}
	var summary *cli.Summary
	decode := func() error {
		file, err := input.OpenFile(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		if file.IsH264() && !file.CarriesStream() {
			summary, err = f.decodeH264(cmd, file)
			return err
		}
		warnings, err := cli.ReadStream(cmd, file, func(stream io.Reader) (err error) {
			summary, err = f.decodeStream(cmd, file.Name, stream)
			return err
		})
		if err == nil {
			summary.Warnings = append(summary.Warnings, warnings...)
		}
		return err
	}
	err := f.left.create(cmd, inputs, func() error {
		if f.right.output == "" {
			return decode()
		}
		return f.right.create(cmd, inputs, decode)
	})
	if errors.Is(err, wz.ErrNeedSideInfo) {
		return fmt.Errorf("%w; give a copy of the video as --side-info, such as the file that was wzenc's --base", err)
	} else if err != nil {
		return err
	}
	return summary.Print(cmd, cmd.ErrOrStderr(), f.json)
}

// newDecoder also reports whether the stream was made with wzenc's --base.
func newDecoder(stream io.Reader) (_ *wz.Decoder, externalBase bool, _ error) {
	var start bytes.Buffer
	first, _, err := container.NewReader(io.TeeReader(stream, &start)).NextGOF()
	if err != nil {
		return nil, false, err
	}
	d, err := wz.NewDecoder(io.MultiReader(&start, stream))
	return d, first.ExternalBase, err
}

func (f *flags) decodeStream(cmd *cobra.Command, name string, stream io.Reader) (*cli.Summary, error) {
	d, externalBase, err := newDecoder(stream)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	header, converted := input.CutBaseTag(d.Header())
	if f.sideInfo != "" {
		side, err := cli.OpenBeside(cmd, f.sideInfo, input.Options{Raw: f.raw, Unconverted: externalBase && !converted}, header, yuv.Planar)
		if err != nil {
			return nil, err
		}
		defer side.Close()
		f.options.SideInfo = side
	}
	if f.right.output != "" {
		defer f.right.close()
		if err := f.right.open(cmd, f.raw, header, d.Start()); err != nil {
			return nil, err
		}
		f.options.Right = f.right.write
	}
	summary, whole, err := f.play(cmd, header, d.Start(), func(emit func(*yuv.Frame) error) (*wz.Report, error) {
		return d.Decode(cmd.Context(), f.options, emit)
	})
	if err != nil {
		return nil, err
	}
	if d.Stereo() && f.right.output == "" {
		summary.Warnings = append(summary.Warnings, "only the left view was written; give --right FILE for the other")
	}
	return summary, f.right.finish(summary.Right, whole)
}

func (f *flags) decodeH264(cmd *cobra.Command, file *input.File) (*cli.Summary, error) {
	if f.sideInfo != "" || f.right.output != "" {
		return nil, cli.Usage(fmt.Errorf("%s is bare H.264, which has no use for --side-info or --right", file.Name))
	}
	video, err := file.Video(cmd.Context(), cli.InputOptions(cmd))
	if err != nil {
		return nil, err
	}
	defer video.Close()
	summary, _, err := f.play(cmd, video.Header(), 0, func(emit func(*yuv.Frame) error) (*wz.Report, error) {
		frames, err := video.Each(cmd.Context(), emit)
		return &wz.Report{Video: video.Header(), Frames: frames, Whole: true}, err
	})
	return summary, err
}

// play writes and measures the frames that decode emits. whole is as in a wz.Report.
func (f *flags) play(cmd *cobra.Command, h yuv.Header, start int,
	decode func(emit func(*yuv.Frame) error) (*wz.Report, error),
) (summary *cli.Summary, whole bool, err error) {
	began := time.Now()
	defer f.left.close()
	if err := f.left.open(cmd, f.raw, h, start); err != nil {
		return nil, false, err
	}
	progress, frames := cli.NewProgress(cmd, "decoding", 0), 0
	defer progress.Close()
	report, err := decode(func(frame *yuv.Frame) error {
		frames++
		progress.Set(frames)
		return f.left.write(frame)
	})
	if err != nil {
		return nil, false, err
	}
	summary = cli.NewSummary(report, time.Since(began))
	return summary, report.Whole, f.left.finish(&summary.Quality, report.Whole)
}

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
