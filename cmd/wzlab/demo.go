package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/compare"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/report"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
)

const demoLayers = 4

func newDemoCommand() *cobra.Command {
	var dir string
	flags := clipFlags{frames: gofFrames}
	cmd := &cobra.Command{
		Use:   "demo [CLIP] [-o DIR]",
		Short: "Encode a short clip, decode it layer by layer and under loss, and write a report",
		Long: `Encode and decode the first 20 frames of a clip, and show their quality layer by
layer beside FGS at the same rate. Then lose 5% of the base layer's slices, and
write a report that also has x264 High with Reed-Solomon, where FFmpeg has x264.
With no clip, render a scene.`,
		Example: "  wzlab demo\n  wzlab demo clip.y4m -o results",
		Args:    cobra.MaximumNArgs(1),
		RunE:    cli.Action(func(cmd *cobra.Command, args []string) error { return runDemo(cmd, args, dir, flags) }),
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "wz-demo", "the `folder` for the report, the stream and the videos")
	cli.RawFlags(cmd, &flags.raw)
	return cmd
}

// demoPlan is a comparison small enough for a minute.
func demoPlan(encoder wz.BaseEncoder) compare.Plan {
	times := func(n float64) compare.Rate { return compare.Rate{Value: n, Multiple: true} }
	oneLayer := "h264"
	if encoder == wz.BaseX264 {
		oneLayer = compare.Reference
	}
	return compare.Plan{
		Schemes: []compare.Scheme{{Coder: "ldpc", Repair: true}, {Coder: "fgs"}, {Coder: "h264"}, {Coder: oneLayer, Protect: wz.ProtectRS}},
		Rates:   []compare.Rate{times(1), times(2), times(3)}, At: times(3),
		Low: 0.05, High: 0.05, Losses: []float64{0, 0.05}, Bursts: []float64{0}, Only: "base", Trials: 5, Seed: 1,
		Base: wz.Options{BaseQP: 32, BaseEncoder: encoder, GOF: gofFrames, PacketSize: 200},
	}
}

// demoFiles go beside the report.
var demoFiles = []report.File{{Name: "stream.wz"}, {Name: "source.y4m"}, {Name: "base.y4m"}, {Name: "decoded.y4m"}}

func checkDemoFolder(args []string, dir string) error {
	if dir == "" || dir == "-" {
		return errNoFolder
	}
	for _, f := range demoFiles {
		if len(args) > 0 && cli.SameOutput(args[0], filepath.Join(dir, f.Name)) {
			return cli.Usage(fmt.Errorf("the demo would write over its input %s; choose another folder with -o", args[0]))
		}
	}
	return report.CheckFolder(dir, demoFiles...)
}

func runDemo(cmd *cobra.Command, args []string, dir string, flags clipFlags) error {
	if err := checkDemoFolder(args, dir); err != nil {
		return err
	}
	clips, err := flags.readAll(cmd, args)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	ctx, out, progress := cmd.Context(), cmd.OutOrStdout(), &jobProgress{status: cli.Status{Command: cmd}}
	defer progress.close()
	runner, encoder := jobs.New(jobs.Options{Progress: progress.show}), bestEncoder(trial.HasX264(ctx))
	bench := trial.NewBench(clips[0], runner)
	fmt.Fprintf(out, "Encoding %d frames of %v, on a base layer from the %s H.264 encoder.\n", len(bench.Frames), bench.Header.Format, encoder)
	o := wz.Options{BaseEncoder: encoder}
	ours, fgs := bench.Ladder("wz", o, demoLayers)
	if err := trial.Run(ctx, runner, append(ours, fgs...)); err != nil {
		return err
	}
	progress.close()
	fmt.Fprintf(out, "\n%-8s %9s %12s %14s %14s\n", "decoded", "kb/s", "luma PSNR", "over FGS", "failed planes")
	fmt.Fprintf(out, "%-8s %9.1f %9.2f dB\n", "base", ours[0].Kbps(), ours[0].PSNR().Mean)
	for layers := 1; layers <= demoLayers; layers++ {
		c := ours[layers]
		planes := fmt.Sprintf("%d of %d", c.Outcomes[0].FailedPlanes, c.Outcomes[0].Planes)
		fmt.Fprintf(out, "layer %-2d %9.1f %9.2f dB %+11.2f dB %14s\n", layers, c.Kbps(), c.PSNR().Mean, c.Lead(fgs[layers]).Mean, planes)
	}
	files, err := fillDemoFiles(ctx, bench, bench.Encode(o))
	if err != nil {
		return err
	}
	fmt.Fprint(out, "\nComparing schemes, with and without loss.\n")
	page, err := compare.Run(ctx, runner, clips, demoPlan(encoder))
	if progress.close(); err != nil {
		return err
	}
	if err := publish(cmd, args, dir, report.About{Title: comparisonTitle(clips), Seed: 1}, page, files...); err != nil {
		return err
	}
	fmt.Fprintln(out, "Beside it are stream.wz, source.y4m, base.y4m and decoded.y4m.")
	return nil
}

func fillDemoFiles(ctx context.Context, bench *trial.Bench, coded trial.Source) ([]report.File, error) {
	whole, errWhole := coded(ctx)
	base, errBase := bench.Played(ctx, coded.Layers(0))
	decoded, errDecoded := bench.Played(ctx, coded)
	if err := cmp.Or(errWhole, errBase, errDecoded); err != nil {
		return nil, err
	}
	files := slices.Clone(demoFiles)
	files[0].Data = whole.Data
	for i, video := range []scene.Clip{bench.Clip, base, decoded} {
		var y4m bytes.Buffer
		video.Header = colour.With(video.Header, colour.Unknown) // Y4M has no place for it
		if err := video.WriteY4M(&y4m); err != nil {
			return nil, err
		}
		files[1+i].Data = y4m.Bytes()
	}
	return files, nil
}
