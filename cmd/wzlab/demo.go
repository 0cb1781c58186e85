package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/demo"
	"github.com/wz-codec/wz/internal/input"
	"github.com/wz-codec/wz/yuv"
)

const demoFrames = 20

func newDemoCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "demo [CLIP] [-o DIR]",
		Short: "Encode and decode a short clip, and show its quality layer by layer",
		Long: `Encode and decode the first 20 frames of a clip, and show their quality layer by
layer beside FGS at the same rate. With no clip, render a scene.`,
		Example: "  wzlab demo\n  wzlab demo clip.y4m -o results",
		Args:    cobra.MaximumNArgs(1),
		RunE:    cli.Action(func(cmd *cobra.Command, args []string) error { return runDemo(cmd, args, dir) }),
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "wz-demo", "the `folder` for the stream and the videos")
	return cmd
}

func demoClip(cmd *cobra.Command, args []string) (demo.Clip, error) {
	if len(args) == 0 {
		return demo.Scene(yuv.Format{Width: 352, Height: 288, Depth: 8}, demoFrames), nil
	}
	return readClip(cmd, args[0])
}

// readClip returns the first GOF of a video.
func readClip(cmd *cobra.Command, name string) (demo.Clip, error) {
	video, err := input.Open(cmd.Context(), name, cli.InputOptions(cmd))
	if err != nil {
		return demo.Clip{}, err
	}
	defer video.Close()
	frames, err := yuv.ReadFrames(video, demoFrames)
	if err == nil && len(frames) == 0 {
		err = fmt.Errorf("%s has no frames", name)
	}
	return demo.Clip{Header: video.Header(), Frames: frames}, err
}

func runDemo(cmd *cobra.Command, args []string, dir string) error {
	clip, err := demoClip(cmd, args)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	fmt.Fprintf(out, "Encoding %d frames of %v.\n", len(clip.Frames), clip.Header.Format)
	coded, report, err := clip.Encode(cmd.Context(), wz.Options{})
	if err != nil {
		return err
	}
	cli.Warn(cmd, report.Warnings)

	fmt.Fprintf(out, "\n%-8s %9s %12s %14s %14s\n", "decoded", "kb/s", "luma PSNR", "over FGS", "failed planes")
	var base, full demo.Point
	for layers := range report.Bytes {
		if full, err = clip.Measure(cmd.Context(), coded, layers); err != nil {
			return err
		}
		if layers == 0 {
			base = full
			fmt.Fprintf(out, "%-8s %9.1f %9.2f dB\n", "base", base.Kbps, base.PSNR)
			continue
		}
		planes := fmt.Sprintf("%d of %d", full.Report.FailedPlanes, full.Report.Planes)
		fmt.Fprintf(out, "layer %-2d %9.1f %9.2f dB %+11.2f dB %14s\n", layers, full.Kbps, full.PSNR, full.PSNR-full.FGS, planes)
	}

	video := func(frames []*yuv.Frame) func(io.Writer) error {
		return func(w io.Writer) error { return demo.Clip{Header: clip.Header, Frames: frames}.WriteY4M(w) }
	}
	for name, write := range map[string]func(io.Writer) error{
		"source.y4m": video(clip.Frames), "base.y4m": video(base.Frames), "decoded.y4m": video(full.Frames),
		"stream.wz": func(w io.Writer) error { _, err := w.Write(coded); return err },
	} {
		if err := cli.WriteFile(cmd, filepath.Join(dir, name), args, write); err != nil {
			return err
		}
	}
	fmt.Fprintf(out, "\n%s has source.y4m, stream.wz, base.y4m and decoded.y4m.\n", dir)
	return nil
}
