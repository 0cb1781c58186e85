// Command wzenc encodes video as a layered Wyner-Ziv stream.
package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/embed"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

func main() { cli.Main(newCommand(), cli.GOFHeap) }

type flags struct {
	options             wz.Options
	raw                 input.Raw
	output, base, right string
	json                bool
}

func newCommand() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "wzenc IN -o OUT.wz",
		Short: "Encode video as an H.264 base layer and Wyner-Ziv enhancement layers",
		Long: `Encode video as an H.264 base layer and Wyner-Ziv enhancement layers.

IN is Y4M, raw YUV, bare H.264, a folder of images, or anything that FFmpeg
reads. - is standard input or output. Rates are in kb/s, or have a unit:
500, 500k and 0.5Mb/s are the same.

An OUT of .mp4, .mkv, .ts or .264 is standard H.264, with the input's sound. Any
player shows its base layer, and wzdec finds all its layers.`,
		Example: `  wzenc clip.y4m -o clip.wz
  wzenc clip.mp4 -o clip.wz --total-rate 900 --preset slow
  wzenc clip.mp4 -o clip.wz --base-rate 300 --rate 600
  wzenc clip.yuv -o clip.wz --size 1280x720 --fps 25 --preset realtime
  wzenc clip.mov -o clip.mp4
  wzenc clip.y4m -o clip.wz --code raptor --loss 10%
  wzenc left.y4m --right right.y4m -o pair.wz
  wzenc clip.y4m -o extra.wz --base clip.mp4
  wzenc clip.y4m -o extra.wz --no-base --side-psnr 33`,
		Args: cli.OneInput,
		RunE: cli.Action(f.run),
	}
	set, o := cmd.Flags(), &f.options
	set.SortFlags = false
	set.StringVarP(&f.output, "output", "o", "", "the `file` to write: .wz or, for any player, .mp4, .mkv, .ts or .264")
	cli.RawFlags(cmd, &f.raw)
	set.AddFlagSet(cli.EncodingFlags(o))
	set.BoolVar(&o.ConstantRate, "constant-rate", false, "hold each GOF to its own share of the rates, as for a live link")
	set.StringVar(&f.base, "base", "", "enhance this existing encode, and write no base layer; wzdec needs the `file` as --side-info")
	set.BoolVar(&o.NoBase, "no-base", false, "write no base layer; wzdec takes any good enough copy of the video as --side-info")
	set.Float64Var(&o.SidePSNR, "side-psnr", 0, "size every layer for any copy whose luma PSNR is at least so many `dB`")
	set.StringVar(&f.right, "right", "", "code two views: IN is the left, and this `file` the right")
	set.IntVar(&o.Layers, "layers", 0, "`N` enhancement layers, 1 to 8 (default 4, or 2 with --preset realtime)")
	set.Var(cli.ProbabilityRange(&o.Loss, &o.LossUpTo), "loss", "protect the whole stream for this `share` of lost packets, as in 10%, or a range, as in 0-30%")
	set.StringVar((*string)(&o.Protect), "protect", "", "with --loss, the packet code's `name`, or name:key=value: "+strings.Join(layout.SchemeNames, ", ")+", with --right, stereo, or with --preset realtime, live-rs (default re-rs, or live-rs where it can be)")
	set.IntVar(&o.PacketSize, "packet-size", 0, "greatest packet size in `bytes`, 64 to 16384 (default 1200)")
	set.BoolVar(&f.json, "json", false, "give the summary as JSON")
	return cmd
}

func (f *flags) run(cmd *cobra.Command, args []string) error {
	if err := cli.Positive(cmd, "frames", "base-qp", "base-rate", "rate", "total-rate", "step", "layers", "gof", "packet-size", "side-psnr"); err != nil {
		return err
	}
	if err := cmp.Or(cli.Needs(cmd, "loss", "protect"), cli.OneStandardInput(args[0], f.base, f.right)); err != nil {
		return err
	}
	check, some := f.options, yuv.NewSource(yuv.Header{}, nil) // any source will do, to check the options before a file is opened
	if f.right != "" {
		check.Right = some
	}
	if f.base != "" {
		check.Base = some
	}
	if _, err := wz.NewEncoder(check); err != nil {
		return cli.Usage(err)
	}
	began := time.Now()
	var report *wz.Report
	if cli.IsPlayable(f.output) {
		if err := embed.Check(&container.Header{ExternalBase: f.base != "" || f.options.NoBase, Stereo: f.right != ""}); err != nil {
			return cli.Usage(err)
		}
	}
	file := cli.StreamFile{Name: f.output, Inputs: []string{args[0], f.base, f.right}, Sound: f.soundOf(args[0])}
	err := file.Write(cmd, func(w io.Writer) (err error) {
		report, err = f.encode(cmd, w, args[0])
		return err
	})
	if err != nil {
		return err
	}
	summary := cli.NewSummary(report, time.Since(began))
	summary.Warnings = append(summary.Warnings, f.missedRates(report, summary)...)
	if cli.IsPlayable(f.output) {
		summary.AddFile(f.output, report)
		summary.Warnings = append(summary.Warnings, f.leftOut(cmd, args[0])...)
	}
	return summary.Print(cmd, cmd.ErrOrStderr(), f.json)
}

// soundOf returns the part of the input's sound that goes with the frames that are coded. It is nil if they keep no time with it.
func (f *flags) soundOf(name string) func(*container.Header) ffmpeg.Sound {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() || f.raw.Rate != (yuv.Rate{}) {
		return nil
	}
	return func(h *container.Header) ffmpeg.Sound {
		return ffmpeg.Sound{Name: name, Start: h.Video.Rate.Seconds(f.options.Start), Length: h.Video.Rate.Seconds(f.options.Frames)}
	}
}

// leftOut warns of what a file for players does not hold.
func (f *flags) leftOut(cmd *cobra.Command, name string) (warnings []string) {
	if max(f.options.Loss, f.options.LossUpTo) > 0 {
		warnings = append(warnings, f.output+" has no packets, and so no parity for them; wzlab extract makes that again as it converts to .wz")
	}
	if f.raw.Rate != (yuv.Rate{}) && input.KindOf(name) == input.Movie && len(ffmpeg.Sound{Name: name}.Codecs(cmd.Context())) > 0 {
		warnings = append(warnings, "the sound is left out, as --fps would put the video out of step with it")
	}
	return warnings
}

// missedRates warns of rates that came out far from what was asked.
func (f *flags) missedRates(r *wz.Report, s *cli.Summary) (warnings []string) {
	check := func(flag string, want, got float64, cause string) {
		if cause != "" {
			warnings = append(warnings, fmt.Sprintf("%s %g gave %.1f kb/s, as %s", flag, want, got, cause))
		}
	}
	if f.options.TotalRate > 0 {
		check("--total-rate", f.options.TotalRate, s.Total.Kbps, cmp.Or(r.RateMiss, r.BaseRateMiss))
		return warnings
	}
	protection := 0.0 // of the base layer, which counts with the enhancement if there is one
	if s.BaseProtection != nil && f.options.Code != wz.CodeNone {
		protection = s.BaseProtection.Kbps
	}
	check("--base-rate", f.options.BaseRate, s.Base.Kbps-protection, r.BaseRateMiss)
	check("--rate", f.options.Rate, s.Enhancement.Kbps+protection, r.RateMiss)
	return warnings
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
		base, err := cli.OpenBeside(cmd, f.base, input.Options{Raw: input.Raw{Width: f.raw.Width, Height: f.raw.Height}}, video.Header(), video.Layout())
		if err != nil {
			return nil, err
		}
		defer base.Close()
		base.AsBase(video)
		o.Base = base
	}
	if f.right != "" {
		right, err := input.Open(cmd.Context(), f.right, in)
		if err != nil {
			return nil, err
		}
		defer right.Close()
		o.Right = right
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
