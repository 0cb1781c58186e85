//go:build linux

package e2e

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/wz-codec/wz/yuv"
)

// withClip returns a folder that has in.y4m, its stream c.wz, and an old output.
func withClip(t *testing.T) folder {
	f := newFolder(t)
	f.write("in.y4m", y4m("W176 H144 F25:1", "FRAME", planar(f, yuv.Format{Width: 176, Height: 144, Depth: 8}, 4)))
	f.run("", "wzenc", "in.y4m", "-o", "c.wz", "--code", "fgs")
	f.write("old", []byte("old"))
	t.Cleanup(func() {
		if partial, _ := filepath.Glob(filepath.Join(f.dir, ".*")); partial != nil || string(f.read("old")) != "old" {
			t.Errorf("the old output has changed, or %v was left behind", partial)
		}
	})
	return f
}

// under runs a command after a line of shell, such as a limit.
func (f folder) under(line, program string, args ...string) *exec.Cmd {
	cmd := f.command(program, args...)
	cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", line + ` && exec "$@"`, "sh"}, cmd.Args...)
	return cmd
}

func TestFullDisk(t *testing.T) {
	f := withClip(t)
	f.expect(f.under("ulimit -f 1", "wzenc", "in.y4m", "-o", "old", "--code", "fgs"), 1, "cannot write old: file too large")
	f.expect(f.under("ulimit -f 1", "wzdec", "c.wz", "-o", "old"), 1, "cannot write old: file too large")
	f.expect(f.command("wzdec", "c.wz", "-o", "/dev/full"), 1, "no space left")
}

func TestClosedPipe(t *testing.T) {
	f := withClip(t)
	for _, cmd := range []*exec.Cmd{f.command("wzenc", "in.y4m", "-o", "-", "--code", "none"), f.command("wzdec", "c.wz", "-o", "-")} {
		r, w, err := os.Pipe()
		f.check(err)
		f.check(r.Close())
		cmd.Stdout = w
		f.expect(cmd, 1, "broken pipe")
		f.check(w.Close())
	}
}

// fakeFFmpeg puts a script in FFmpeg's place, and a file that only it can read.
func (f folder) fakeFFmpeg(script string) {
	f.write("ffmpeg", fmt.Appendf(nil, "#!/bin/sh\nPATH='%s'\n%s\n", os.Getenv("PATH"), script))
	f.write("movie.mp4", []byte("a movie"))
}

func TestCrashedFFmpeg(t *testing.T) {
	f := withClip(t)
	f.fakeFFmpeg("cat in.y4m; kill -KILL $$")
	f.expect(f.command("wzenc", "movie.mp4", "-o", "old", "--base-encoder", "builtin", "--code", "none", "--gof", "1"), 1, "FFmpeg failed")
}

func TestSignalsEndFFmpegToo(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		f := withClip(t)
		fifo := filepath.Join(f.dir, "pid")
		f.check(syscall.Mkfifo(fifo, 0o600))
		f.fakeFFmpeg("cat in.y4m; echo $$ >pid; exec sleep 600")
		cmd := f.command("wzenc", "movie.mp4", "-o", "old", "--base-encoder", "builtin", "--code", "none", "--gof", "1")
		f.check(cmd.Start())
		pipe, err := os.Open(fifo)
		f.check(err)
		line, _ := bufio.NewReader(pipe).ReadString('\n')
		f.check(pipe.Close())
		pid, err := strconv.Atoi(strings.TrimSpace(line))
		f.check(err)
		f.check(cmd.Process.Signal(signal))
		f.expect(cmd, 1, "interrupted")
		if syscall.Kill(pid, 0) == nil {
			t.Errorf("FFmpeg outlived a %v", signal)
		}
	}
}

func TestHugeHeadersAreRefusedInLittleMemory(t *testing.T) {
	f := withClip(t)
	for header, cause := range map[string]string{
		"W16385 H16 F25:1":                           "16384",
		"W16384 H16384 F25:1 C444p12":                "8192x4352",
		"W99999999999999999999 H16 F25:1":            "W9999",
		"W8192 H4320 F25:1 C444p12":                  "truncated",
		"W16 H16 F25:1 X" + strings.Repeat("x", 1e6): "4096",
	} {
		f.write("huge.y4m", y4m(header, "FRAME", [][]byte{{1, 2, 3}}))
		f.expect(f.under("ulimit -d 1000000", "wzenc", "huge.y4m", "-o", "old"), 1, cause)
	}
}
