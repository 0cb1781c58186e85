// Package clitest helps to test the commands.
package clitest

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// Folder moves the test to a new folder, with no FFmpeg on PATH. It holds six
// 64x48 frames as clip.y4m, clip.yuv and clip.wz, and the given files.
func Folder(t *testing.T, files map[string]string) {
	t.Helper()
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", dir)
	h := yuv.Header{Format: yuv.Format{Width: 64, Height: 48, Depth: 8}, Rate: yuv.Rate{Num: 30, Den: 1}, Tags: []string{"It", "Xnote"}}
	clip := scene.Clip{Header: h, Frames: scene.Frames(h.Format, 6, 1)}
	var y4m, raw bytes.Buffer
	check(t, clip.WriteY4M(&y4m))
	for _, f := range clip.Frames {
		check(t, yuv.NewRawWriter(&raw, h.Format).Write(f))
	}
	coded, _, err := trial.Encode(t.Context(), clip, wz.Options{GOF: 3})
	check(t, err)
	Write(t, "clip.y4m", y4m.Bytes())
	Write(t, "clip.yuv", raw.Bytes())
	Write(t, "clip.wz", coded)
	for name, content := range files {
		Write(t, name, []byte(content))
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Write writes a file.
func Write(t *testing.T, name string, data []byte) {
	t.Helper()
	check(t, os.WriteFile(name, data, 0o600))
}

// Read reads a file.
func Read(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	check(t, err)
	return data
}

// A Case is a command line, its exit status, and a part of what it prints.
type Case struct {
	Args   string
	Status int
	Prints string
}

// Run checks the case, and that a failure leaves no file behind. It returns what
// was printed.
func (c Case) Run(t *testing.T, cmd *cobra.Command) []byte {
	t.Helper()
	count := func() int {
		entries, err := os.ReadDir(".")
		check(t, err)
		return len(entries)
	}
	var out bytes.Buffer
	cmd.SetOut(&out)
	cmd.SetErr(&out)
	before := count()
	status := cli.Run(t.Context(), cmd, strings.Fields(c.Args))
	if status != c.Status || !strings.Contains(out.String(), c.Prints) {
		t.Errorf("%s: status %d and %q, want %d and %q", c.Args, status, out.String(), c.Status, c.Prints)
	}
	if status != 0 && count() != before {
		t.Errorf("%s: a file was left behind", c.Args)
	}
	return out.Bytes()
}
