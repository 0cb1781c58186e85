//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cli/clitest"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
)

func TestInterruptKeepsMoviesAndImages(t *testing.T) {
	setsid, err := exec.LookPath("setsid")
	if err != nil || ffmpeg.CheckEncoder(t.Context(), "ffv1") != nil {
		t.Skip("needs FFmpeg and setsid")
	}
	path := os.Getenv("PATH")
	clitest.Folder(t, nil)
	t.Setenv("PATH", path)
	for _, name := range []string{"out.mkv", "out%d.png"} {
		address := freeAddress(t)
		receiver := start(t, "recv --deadline 1m -o "+name+" "+address, setsid) // which runs it in a new process group
		sender := start(t, "send clip.wz --loop "+address)
		for len(receiver.gofs) < 3 && receiver.next() {
			continue
		}
		casttest.Check(t, syscall.Kill(-receiver.Process.Pid, syscall.SIGINT)) // to its whole group, as from a terminal
		casttest.Check(t, sender.Process.Signal(os.Interrupt))
		sender.wait()
		want := receiver.wait().received.Frames
		luma, err := ffmpeg.Run(t.Context(), nil, "-i", name, "-pix_fmt", "gray", "-f", "rawvideo", "-")
		hidden, _ := filepath.Glob(".wz-*")
		if err != nil || want < 9 || len(luma) != want*64*48 || hidden != nil {
			t.Errorf("%s: %d frames of %d, error %v, and %q left behind", name, len(luma)/(64*48), want, err, hidden)
		}
	}
}
