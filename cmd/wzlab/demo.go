package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/demo"
	"github.com/wz-codec/wz/internal/lab/compare"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/report"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

const demoLayers = 4

func newDemoCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "demo [CLIP] [-o DIR]",
		Short: "Encode a short clip, decode it layer by layer and under loss, and write a report",
		Long: `Encode and decode the first 20 frames of a clip, and show their quality layer by
layer beside FGS at the same rate. Then lose 5% of the base layer's slices, and
write a report. With no clip, render a scene.`,
		Example: "  wzlab demo\n  wzlab demo clip.y4m -o results",
		Args:    cobra.MaximumNArgs(1),
		RunE:    cli.Action(func(cmd *cobra.Command, args []string) error { return runDemo(cmd, args, dir) }),
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "wz-demo", "the `folder` for the report, the stream and the videos")
	return cmd
}

// demoPlan is a comparison small enough for a minute.
func demoPlan(encoder wz.BaseEncoder) compare.Plan {
	times := func(n float64) compare.Rate { return compare.Rate{Value: n, Multiple: true} }
	return compare.Plan{
		Schemes: []compare.Scheme{{Coder: "ldpc", Repair: true}, {Coder: "fgs"}, {Coder: "h264"}, {Coder: "h264", Protect: wz.ProtectRS}},
		Rates:   []compare.Rate{times(1), times(2), times(3)}, At: times(3),
		Low: 0.05, High: 0.05, Losses: []float64{0, 0.05}, Bursts: []float64{0}, Only: "base", Trials: 5, Seed: 1,
		Base: wz.Options{BaseQP: 32, BaseEncoder: encoder, GOF: gofFrames, PacketSize: 200},
	}
}

func runDemo(cmd *cobra.Command, args []string, dir string) error {
	clips, err := clipFlags{frames: gofFrames}.readAll(cmd, args)
	if err != nil {
		return err
	}
	if err := report.CheckFolder(dir); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	ctx, out, progress := cmd.Context(), cmd.OutOrStdout(), newJobProgress(cmd)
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
	if err := writeDemoFiles(cmd, args, dir, bench, bench.Encode(o)); err != nil {
		return err
	}
	fmt.Fprintf(out, "\n%s has source.y4m, stream.wz, base.y4m and decoded.y4m.\n\nComparing schemes, with and without loss.\n", dir)
	page, err := compare.Run(ctx, runner, clips, demoPlan(encoder))
	if progress.close(); err != nil {
		return err
	}
	return publish(cmd, args, dir, report.About{Title: comparisonTitle(clips), Seed: 1}, page)
}

func writeDemoFiles(cmd *cobra.Command, args []string, dir string, bench *trial.Bench, coded trial.Source) error {
	whole, err := coded(cmd.Context())
	if err != nil {
		return err
	}
	if err := writeBytes(cmd, filepath.Join(dir, "stream.wz"), args, whole.Data); err != nil {
		return err
	}
	for name, source := range map[string]trial.Source{"base.y4m": coded.Layers(0), "decoded.y4m": coded} {
		video, err := played(cmd.Context(), bench, source)
		if err != nil {
			return err
		}
		if err := cli.WriteFile(cmd, filepath.Join(dir, name), args, video.WriteY4M); err != nil {
			return err
		}
	}
	return cli.WriteFile(cmd, filepath.Join(dir, "source.y4m"), args, bench.WriteY4M)
}

func played(ctx context.Context, bench *trial.Bench, source trial.Source) (demo.Clip, error) {
	video := demo.Clip{Header: bench.Header}
	s, err := source(ctx)
	if err == nil {
		_, err = bench.Play(ctx, s, func(_ int, f *yuv.Frame) { video.Frames = append(video.Frames, f) })
	}
	return video, err
}
