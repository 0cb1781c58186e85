package main

import (
	"bytes"
	"context"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/clitest"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folderWithFFmpeg is clitest.Folder with the real FFmpeg, and skips if that has no x264.
func folderWithFFmpeg(t *testing.T) {
	t.Helper()
	if err := ffmpeg.CheckEncoder(t.Context(), "libx264"); err != nil {
		t.Skip(err)
	}
	path := os.Getenv("PATH")
	clitest.Folder(t, nil)
	t.Setenv("PATH", path)
}

func runFFmpeg(t *testing.T, args string) []byte {
	t.Helper()
	out, err := ffmpeg.Run(t.Context(), nil, strings.Fields(args)...)
	check(t, err)
	return out
}

func TestColourSurvives(t *testing.T) {
	folderWithFFmpeg(t)
	for source, options := range map[string]string{
		"bt709.mp4": "bt709,format=yuv420p -colorspace bt709 -color_primaries bt709 -color_trc bt709 -c:v libx264 -qp 5",
		"hdr.mkv":   "bt2020,format=yuv422p10le -colorspace bt2020nc -color_primaries bt2020 -color_trc smpte2084 -c:v ffv1",
		"full.264":  "bt709:out_range=pc,format=yuv420p -colorspace bt709 -color_range pc -c:v libx264 -profile:v baseline -qp 5",
	} {
		runFFmpeg(t, "-f lavfi -i color=0x20bf40:size=32x32,format=rgb24 -frames:v 2 -vf scale=out_color_matrix="+options+" "+source)
		video, err := input.Open(t.Context(), source, input.Options{Note: func(string) {}})
		check(t, err)
		encoder, err := wz.NewEncoder(wz.Options{Code: wz.CodeFGS, BaseQP: 10, Step: 1})
		check(t, err)
		var coded bytes.Buffer
		_, err = encoder.Encode(t.Context(), &coded, video)
		video.Close()
		check(t, err)
		clitest.Write(t, "c.wz", coded.Bytes())
		clitest.Case{Args: "c.wz -o out.y4m", Prints: ".mkv and .mp4 keep them"}.Run(t, newCommand())
		for _, name := range []string{"out.mkv", "out.mp4", "out%d.png"} {
			clitest.Case{Args: "c.wz -o " + name, Prints: "2 frames"}.Run(t, newCommand())
			rgb := runFFmpeg(t, "-i "+name+" -sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24 -f rawvideo -")
			for i, want := range []int{32, 191, 64} {
				if miss := int(rgb[i]) - want; max(miss, -miss) > 2 || len(rgb) != 2*32*32*3 {
					t.Errorf("%s to %s: %d bytes that start %v", source, name, len(rgb), rgb[:3])
				}
			}
		}
	}
}

func TestNamesStayText(t *testing.T) {
	folderWithFFmpeg(t)
	if runtime.GOOS == "windows" {
		t.Skip("names cannot have colons")
	}
	check(t, os.Mkdir("pipe:1", 0o700))
	for _, name := range []string{"-y.mkv", "pipe:1/%d.mov"} {
		clitest.Case{Args: "clip.wz --output=" + name, Prints: "6 frames"}.Run(t, newCommand())
		if len(clitest.Read(t, name)) < 1000 {
			t.Errorf("%s holds no movie", name)
		}
	}
}

func TestStereoMovies(t *testing.T) {
	folderWithFFmpeg(t)
	left, right := scene.NewClip(yuv.Format{Width: 56, Height: 32, Depth: 8}, 2).Views(8)
	pair, _, err := trial.Encode(t.Context(), left, wz.Options{Code: wz.CodeNone, Right: yuv.NewSource(right.Header, right.Frames)})
	check(t, err)
	clitest.Write(t, "pair.wz", pair)
	clitest.Case{Args: "pair.wz -o l%d.png --right r.mkv"}.Run(t, newCommand())
	clitest.Case{Args: "pair.wz -o l.mp4 --right r.yuv"}.Run(t, newCommand())
	if !bytes.Equal(runFFmpeg(t, "-i r.mkv -f rawvideo -"), clitest.Read(t, "r.yuv")) {
		t.Error("the right view's movie differs from its raw video")
	}
}

func TestFailingFFmpegLeavesNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	clitest.Folder(t, map[string]string{"old.mp4": "old"})
	script := "#!/bin/sh\ncase \"$*\" in *-encoders*) echo ' mpeg4 '; exit;; esac\nfor out; do :; done; echo half >\"${out#file:}\"; echo broken >&2; exit 1\n"
	check(t, os.WriteFile("ffmpeg", []byte(script), 0o700))
	for _, c := range []clitest.Case{
		{Args: "clip.wz -o old.mp4", Status: 1, Prints: "broken"},
		{Args: "clip.wz -o new.mov", Status: 1, Prints: "built without libx264"},
		{Args: "clip.wz -o new.mkv", Status: 1, Prints: "built without ffv1"},
		{Args: "clip.wz -o old.mp4 --reference old.mp4", Status: 2, Prints: "also an input"},
	} {
		c.Run(t, newCommand())
	}
	if old := clitest.Read(t, "old.mp4"); string(old) != "old" {
		t.Errorf("the old output now holds %q", old)
	}
}

func TestNumberedImages(t *testing.T) {
	clitest.Folder(t, map[string]string{"s7.png": "stale"})
	clitest.Write(t, "half.yuv", clitest.Read(t, "clip.yuv")[:64*72*3])
	check(t, os.Mkdir("shots", 0o700))
	check(t, os.Mkdir("d3.png", 0o700))
	for _, c := range []clitest.Case{
		{Args: "clip.wz -o shots/f%03d.png", Prints: "6 frames"},
		{Args: "clip.wz -o s%d.png", Prints: "s7.png was there before"},
		{Args: "clip.wz -o a.png", Status: 2, Prints: "as in out%04d.png"},
		{Args: "clip.wz -o nowhere/%d.png", Status: 1, Prints: "cannot write nowhere/%d.png"},
		{Args: "clip.wz -o d%d.png", Status: 1, Prints: "d3.png: it is a folder"},
		{Args: "clip.wz -o a%d.png --reference half.yuv", Status: 1, Prints: "too short"},
		{Args: "clip.wz -o shots/f%03d.png --reference shots", Status: 2, Prints: "also an input"},
		{Args: "clip.wz -o shots/f%03d.png --side-info shots/f00%d.png", Status: 2, Prints: "also an input"},
		{Args: "shots/f002.png -o shots/f%03d.png", Status: 2, Prints: "shots/f002.png is also an input"},
	} {
		c.Run(t, newCommand())
	}
	entries, err := os.ReadDir("shots")
	check(t, err)
	last, err := png.Decode(bytes.NewReader(clitest.Read(t, "shots/f006.png")))
	if err != nil || len(entries) != 6 || last.Bounds().Dx() != 64 {
		t.Errorf("the folder has %v (error %v)", entries, err)
	}
}

func TestInterruptLeavesNothing(t *testing.T) {
	folderWithFFmpeg(t)
	for _, name := range []string{"out.mp4", "out%d.png"} {
		ctx, interrupt := context.WithCancel(t.Context())
		cmd := newCommand()
		cmd.SetContext(ctx)
		cmd.SetErr(io.Discard)
		clip := scene.NewClip(yuv.Format{Width: 16, Height: 16, Depth: 8}, 1)
		err := cli.WriteVideo(cmd, name, nil, func(open cli.OpenVideo) error {
			w, err := open(clip.Header)
			check(t, err)
			check(t, w.Write(clip.Frames[0]))
			interrupt()
			return ctx.Err()
		})
		interrupt()
		if files, _ := filepath.Glob("*"); err == nil || len(files) != 3 {
			t.Errorf("%s: error %v, and the folder has %q", name, err, files)
		}
	}
}

func TestBareH264Warnings(t *testing.T) {
	folderWithFFmpeg(t)
	const encode = "-i clip.y4m -vf setfield=prog -field_order progressive -c:v libx264 -profile:v baseline -bsf:v h264_metadata="
	runFFmpeg(t, encode+"tick_rate=90000:fixed_frame_rate_flag=0:matrix_coefficients=1 clock.264")
	runFFmpeg(t, encode+"matrix_coefficients=6 bt601.264")
	clitest.Case{Args: "clock.264 -o a.yuv", Prints: "a clock of 90000 ticks a second"}.Run(t, newCommand())
	clitest.Case{Args: "clock.264 -o a.yuv", Prints: "at 25 frames/s"}.Run(t, newCommand())
	clitest.Case{Args: "clock.264 -o a.yuv --reference bt601.264", Prints: "the smpte170m matrix, and the other bt709"}.Run(t, newCommand())
}
