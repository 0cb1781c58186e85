//go:build linux

package e2e

import (
	"os/exec"
	"os/signal"
	"syscall"
	"testing"
)

var encodeMovie = []string{"movie.mp4", "--base-encoder", "builtin", "--code", "none", "--fps", "25", "-o"}

func TestIgnoredHangupStaysIgnored(t *testing.T) {
	f := withClip(t)
	f.fakeFFmpeg("kill -HUP $PPID $$")
	args := append(encodeMovie, "new.wz")
	f.expect(f.under("trap '' HUP", "wzenc", args...), 0, "2 frames")

	nohup, err := exec.LookPath("nohup")
	if err != nil {
		t.Skip(err)
	}
	cmd := f.command("wzenc", args...)
	cmd.Path, cmd.Args = nohup, append([]string{"nohup"}, cmd.Args...)
	f.expect(cmd, 0, "2 frames")
}

func TestHangupInterrupts(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the tests themselves run under nohup")
	}
	f := withClip(t)
	f.fakeFFmpeg("kill -HUP $PPID; exec sleep 600")
	f.expect(f.command("wzenc", append(encodeMovie, "old")...), 1, "interrupted")
}
