// Command wzenc encodes video as a layered Wyner-Ziv stream.
package main

import (
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/input"
	"github.com/wz-codec/wz/internal/stream"
)

func main() { cli.Main(newCommand()) }

type flags struct {
	options      wz.Options
	raw          input.Raw
	output, base string
	json         bool
}

func newCommand() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "wzenc IN -o OUT.wz",
		Short: "Encode video as an H.264 base layer and Wyner-Ziv enhancement layers",
		Long: `Encode video as an H.264 base layer and Wyner-Ziv enhancement layers.

IN is Y4M, raw YUV, bare H.264, a folder of images, or anything that FFmpeg
reads. - is standard input or output. Rates are in kb/s.`,
		Example: `  wzenc clip.y4m -o clip.wz
  wzenc clip.mp4 -o clip.wz --base-rate 300 --rate 600
  wzenc clip.yuv -o clip.wz --size 1280x720 --fps 25 --preset realtime
  wzenc clip.y4m -o clip.wz --code raptor --loss 10%
  wzenc clip.y4m -o extra.wz --base clip.mp4`,
		Args: cli.OneInput,
		RunE: cli.Action(f.run),
	}
	set, o := cmd.Flags(), &f.options
	set.SortFlags = false
	set.StringVarP(&f.output, "output", "o", "", "the .wz `file` to write")
	cli.RawFlags(cmd, &f.raw)
	set.IntVar(&o.Start, "start", 0, "skip the first `N` frames")
	set.IntVar(&o.Frames, "frames", 0, "encode at most `N` frames (default all)")
	set.IntVar(&o.BaseQP, "base-qp", 0, "`QP` of the base layer, 1 to 51 (default 32)")
	set.Float64Var(&o.BaseRate, "base-rate", 0, "rate of the base layer, in `kb/s`")
	set.StringVar(&f.base, "base", "", "enhance this existing encode, and write no base layer; wzdec needs the `file` as --side-info")
	set.StringVar((*string)(&o.BaseEncoder), "base-encoder", string(wz.BaseAuto), "`name`: builtin, x264, or auto for x264 where FFmpeg has it")
	set.StringVar((*string)(&o.Code), "code", string(wz.CodeLDPC), "`name`: ldpc (Wyner-Ziv), raptor (Wyner-Ziv that also repairs packet loss), fgs (the baseline) or none (the base layer alone)")
	set.Float64Var(&o.Rate, "rate", 0, "enhancement rate in `kb/s`, with overhead and all protection (default twice the base layer's)")
	set.Float64Var(&o.Step, "step", 0, "finest quantizer `step`, in place of a rate (default 16 with --base, 32 with --preset paper)")
	set.IntVar(&o.Layers, "layers", 0, "`N` enhancement layers, 1 to 8 (default 4, or 2 with --preset realtime)")
	set.StringVar((*string)(&o.Preset), "preset", string(wz.PresetDefault), "`name`: default, realtime (frames decode as they arrive) or paper (Xu's configuration)")
	set.Var(cli.ProbabilityRange(&o.Loss, &o.LossUpTo), "loss", "protect the whole stream for this `share` of lost packets, as in 10%, or a range, as in 0-30%")
	set.StringVar((*string)(&o.Protect), "protect", "", "with --loss, the packet code's `name`, or name:key=value: "+strings.Join(stream.SchemeNames, ", ")+" (default rs)")
	set.Var(cli.Probability(&o.BaseLoss), "base-loss", "make the enhancement repair this `share` of lost base slices, as in 5% or 0.05")
	set.IntVar(&o.GOF, "gof", 0, "`N` frames in a GOF, 1 to 256 (default 20)")
	set.IntVar(&o.PacketSize, "packet-size", 0, "greatest packet size in `bytes`, 64 to 16384 (default 1200)")
	set.IntVar(&o.Threads, "threads", 0, "`N` threads (default one for each core)")
	set.BoolVar(&f.json, "json", false, "give the summary as JSON")
	return cmd
}

func (f *flags) run(cmd *cobra.Command, args []string) error {
	if err := cli.Positive(cmd, "frames", "base-qp", "base-rate", "rate", "step", "layers", "gof", "packet-size"); err != nil {
		return err
	}
	if err := cli.Needs(cmd, "loss", "protect"); err != nil {
		return err
	}
	if err := cli.OneStandardInput(args[0], f.base); err != nil {
		return err
	}
	if _, err := wz.NewEncoder(f.options); err != nil {
		return cli.Usage(err)
	}
	began := time.Now()
	var report *wz.Report
	err := cli.WriteFile(cmd, f.output, []string{args[0], f.base}, func(w io.Writer) (err error) {
		report, err = f.encode(cmd, w, args[0])
		return err
	})
	if err != nil {
		return err
	}
	return cli.NewSummary(report, time.Since(began)).Print(cmd, cmd.ErrOrStderr(), f.json)
}

func (f *flags) encode(cmd *cobra.Command, w io.Writer, name string) (*wz.Report, error) {
	o, in := f.options, cli.InputOptions(cmd)
	if in.Raw = f.raw; o.Frames > 0 {
		in.Need = o.Start + o.Frames
	}
	video, err := input.Open(cmd.Context(), name, in)
	if err != nil {
		return nil, err
	}
	defer video.Close()
	if f.base != "" {
		base, err := cli.OpenBeside(cmd, f.base, video.Header())
		if err != nil {
			return nil, err
		}
		defer base.Close()
		o.Base = base
	}
	total := video.Frames - o.Start
	if o.Frames > 0 && (total <= 0 || o.Frames < total) {
		total = o.Frames
	}
	progress := cli.NewProgress(cmd, "encoding", total)
	defer progress.Close()
	o.Progress = progress.Set
	encoder, err := wz.NewEncoder(o)
	if err != nil {
		return nil, cli.Usage(err)
	}
	return encoder.Encode(cmd.Context(), w, video)
}
