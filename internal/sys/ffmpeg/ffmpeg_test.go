package ffmpeg

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestMissing(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := Run(t.Context(), nil); !errors.Is(err, ErrMissing) {
		t.Errorf("got %v, want ErrMissing", err)
	}
}

// fake puts a shell script on PATH in FFmpeg's place.
func fake(t *testing.T, script string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs a Unix shell")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "ffmpeg"), []byte("#!/bin/sh\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir)
}

func TestCrashIsNotEndOfFile(t *testing.T) {
	fake(t, "echo output; echo out of memory >&2; exit 9")
	if _, err := Run(t.Context(), nil); err == nil || !strings.Contains(err.Error(), "out of memory") {
		t.Errorf("got %v, want FFmpeg's own message", err)
	}
}

func TestCloseEndsTheProcess(t *testing.T) {
	fake(t, "while :; do echo y; done")
	p, err := Start(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	p.Close()
	if p.wait() == nil {
		t.Error("the process was not killed")
	}
}

func TestAwkwardNamesArePlainFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	const samples = "abcdef"
	for _, name := range []string{"-an option.y4m", "pipe:0"} {
		if err := os.WriteFile(name, []byte("YUV4MPEG2 W2 H2 F1:1\nFRAME\n"+samples), 0o600); err != nil {
			t.Fatal(err)
		}
		frames, err := File(name).Decode(t.Context(), Decoding{PixelFormat: "yuv420p"})
		if errors.Is(err, ErrMissing) {
			t.Skip(err)
		} else if err != nil {
			t.Fatal(err)
		}
		got := make([]byte, len(samples))
		if _, err = frames.Next(); err == nil {
			_, err = io.ReadFull(frames, got)
		}
		frames.Close()
		if err != nil || string(got) != samples {
			t.Errorf("%s: got %q, error %v", name, got, err)
		}
	}
}
