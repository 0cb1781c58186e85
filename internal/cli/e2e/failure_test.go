//go:build linux

package e2e

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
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

func TestOutputsThatTheShellHasOpen(t *testing.T) {
	f := withClip(t)
	for _, name := range []string{"/dev/stdout", "/dev/fd/3"} {
		f.write("log", []byte("before\n"))
		f.expect(f.under("exec >>log 3>>log", "wzdec", "c.wz", "-o", name), 0, "4 frames")
		if got := f.read("log"); !bytes.HasPrefix(got, []byte("before\nYUV4MPEG2")) {
			t.Errorf("appending to %s gives %.20q", name, got)
		}
	}
	f.expect(f.under("exec >>in.y4m", "wzenc", "in.y4m", "-o", "-"), 2, "also an input")
}

func TestOutputGoesThroughLinks(t *testing.T) {
	f := withClip(t)
	f.check(os.Symlink("new.y4m", filepath.Join(f.dir, "link.y4m")))
	f.check(os.Symlink("loop.y4m", filepath.Join(f.dir, "loop.y4m")))
	f.run("", "wzdec", "c.wz", "-o", "link.y4m")
	if len(f.read("new.y4m")) == 0 {
		t.Error("the link's target is empty")
	}
	f.expect(f.command("wzdec", "c.wz", "-o", "loop.y4m"), 1, "cannot write loop.y4m")
}

// fakeFFmpeg puts a script in FFmpeg's place, and a file that only it can read.
// It describes a video, and when asked to decode it, gives two frames and runs the script.
func (f folder) fakeFFmpeg(script string) {
	const fake = `#!/bin/sh
PATH='%s'
case "$*" in
*rawvideo*) printf '#tb 0: 1/25\n#dimensions 0: 2x2\n0, 0, 0, 1, 4, 0x0\nabcd0, 1, 1, 1, 4, 0x0\nefgh'; %s;;
*) printf '[info] Input #0\n[info]   Stream #0:0: Video: fake, gray, 2x2, 25 tbr\n' >&2;;
esac
`
	f.write("ffmpeg", fmt.Appendf(nil, fake, os.Getenv("PATH"), script))
	f.write("movie.mp4", []byte("a movie"))
}

func TestCrashedFFmpeg(t *testing.T) {
	f := withClip(t)
	f.fakeFFmpeg("kill -KILL $$")
	f.expect(f.command("wzenc", "movie.mp4", "-o", "old", "--base-encoder", "builtin", "--code", "none", "--gof", "1", "--fps", "25"), 1, "FFmpeg failed")
}

func TestSignalsEndFFmpegToo(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		f := withClip(t)
		fifo := filepath.Join(f.dir, "pid")
		f.check(syscall.Mkfifo(fifo, 0o600))
		f.fakeFFmpeg("echo $$ >pid; exec sleep 600")
		cmd := f.command("wzenc", "movie.mp4", "-o", "old", "--base-encoder", "builtin", "--code", "none", "--gof", "1", "--fps", "25")
		f.check(cmd.Start())
		pipe, err := os.Open(fifo)
		f.check(err)
		line, _ := bufio.NewReader(pipe).ReadString('\n')
		f.check(pipe.Close())
		pid, err := strconv.Atoi(strings.TrimSpace(line))
		f.check(err)
		for cmd.Process.Signal(signal) == nil && syscall.Kill(pid, 0) == nil { // again and again, as people do
			runtime.Gosched()
		}
		f.expect(cmd, 1, "interrupted")
		if syscall.Kill(pid, 0) == nil {
			t.Errorf("FFmpeg outlived a %v", signal)
		}
	}
}
