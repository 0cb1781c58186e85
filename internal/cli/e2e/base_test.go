package e2e

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/sys/ffmpeg"
)

// withFFmpeg returns a folder that has FFmpeg, and a function that runs it there.
func withFFmpeg(t *testing.T) (folder, func(args string)) {
	program, err := exec.LookPath("ffmpeg")
	if err != nil {
		t.Skip("FFmpeg is not on PATH")
	}
	f := newFolder(t)
	f.check(os.Symlink(program, filepath.Join(f.dir, "ffmpeg")))
	return f, func(args string) {
		t.Helper()
		words := strings.Fields(args)
		last := len(words) - 1
		cmd := exec.CommandContext(t.Context(), program, slices.Concat([]string{"-v", "error", "-y"}, words[:last], ffmpeg.Passthrough(t.Context()), words[last:])...)
		cmd.Dir, cmd.Stderr = f.dir, new(bytes.Buffer)
		f.expect(cmd, 0, "")
	}
}

const (
	card        = "-f lavfi -i testsrc2=s=64x48:r=10:d=0.4,format=rgba "
	blurred     = card + "-vf gblur,format=rgba"
	translucent = blurred + ",colorchannelmixer=aa=0.9"
)

// decodeOver returns what comes of c.wz with a file as its side information.
func (f folder) decodeOver(side string) []byte {
	f.Helper()
	f.run(" 0 failed", "wzdec", "c.wz", "-o", "out.yuv", "--side-info", side)
	return f.read("out.yuv")
}

// The first release read a base as FFmpeg converts it to Y4M, and a folder without its alpha.
// So its stream over each of these is the one over a plain copy that was made in that way.
func TestFirstReleaseStreamsKeepTheirBase(t *testing.T) {
	f, convert := withFFmpeg(t)
	convert(card + "-pix_fmt yuv444p in.y4m")
	for base, args := range map[string]string{
		"rgb.mov":    blurred + " -c:v qtrle -pix_fmt rgb24",
		"alpha.mov":  translucent + " -c:v png",
		"yuva.mkv":   translucent + " -c:v ffv1 -pix_fmt yuva444p",
		"uneven.mkv": blurred + ",setpts=N*N/10/TB -c:v ffv1 -pix_fmt yuv444p",
	} {
		convert(args + " " + base)
		convert("-i " + base + " -pix_fmt yuv444p plain.y4m")
		f.run("", "wzenc", "in.y4m", "-o", "c.wz", "--base", "plain.y4m")
		if !bytes.Equal(f.decodeOver(base), f.decodeOver("plain.y4m")) {
			t.Errorf("%s is not read as the first release read it", base)
		}
	}

	f.check(os.Mkdir(filepath.Join(f.dir, "clear"), 0o700))
	f.check(os.Mkdir(filepath.Join(f.dir, "opaque"), 0o700))
	convert(translucent + " clear/%d.png")
	convert("-i clear/%d.png -pix_fmt rgb24 opaque/%d.png")
	f.run("", "wzenc", "opaque", "-o", "c.wz", "--base", "opaque", "--code", "fgs")
	f.run("", "wzdec", "c.wz", "-o", "plain.y4m", "--side-info", "opaque", "--layers", "0")
	f.run("", "wzenc", "in.y4m", "-o", "c.wz", "--base", "plain.y4m")
	if !bytes.Equal(f.decodeOver("clear"), f.decodeOver("plain.y4m")) {
		t.Error("transparent images are not read as the first release read them")
	}
}

func TestTransparentBaseIsFlattenedAtBothEnds(t *testing.T) {
	f, convert := withFFmpeg(t)
	convert(card + "-pix_fmt yuv444p in.y4m")
	convert(translucent + " -c:v png base.mov")
	f.run("mid-grey", "wzenc", "in.y4m", "-o", "c.wz", "--base", "base.mov")
	said := f.run("mid-grey", "wzdec", "c.wz", "-o", "out.y4m", "--side-info", "base.mov")
	if !strings.Contains(said, " 0 failed") || bytes.Contains(f.read("out.y4m"), []byte("XBASE")) {
		t.Errorf("the output starts %.80q, after %q", f.read("out.y4m"), said)
	}
}

func TestY4MAndMP4AreEncodedAndDecoded(t *testing.T) {
	f, convert := withFFmpeg(t)
	for _, name := range []string{"in.y4m", "in.mp4"} {
		convert(card + "-pix_fmt yuv420p " + name)
		f.run("4 frames", "wzenc", name, "-o", "c.wz", "--step", "4")
		var got struct{ PSNR struct{ Y float64 } }
		said := f.run(`"failed_planes"`, "wzdec", "c.wz", "-o", "out.mp4", "--reference", name, "--json")
		f.check(json.Unmarshal([]byte(said[strings.Index(said, "{"):]), &got))
		if got.PSNR.Y < 40 {
			t.Errorf("%s: %s", name, said)
		}
	}
}
