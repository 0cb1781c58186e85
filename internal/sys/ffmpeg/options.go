package ffmpeg

import (
	"context"
	"os/exec"
	"strings"
	"sync"
)

// A question is a request for one of FFmpeg's lists, put to the program at a path.
type question struct{ path, args string }

// answers holds the text that each question got.
var answers sync.Map

// lists reports whether what FFmpeg prints for the arguments has the given text. That tells
// what it can do even if it was built from Git, and has no version number to go by.
// If FFmpeg does not run the answer is false, and the run that follows says why.
func lists(ctx context.Context, args, text string) bool {
	path, _ := exec.LookPath("ffmpeg")
	answer, known := answers.Load(question{path, args})
	if !known {
		printed, err := Run(ctx, nil, strings.Fields(args)...)
		if err != nil {
			return false
		}
		answer, _ = answers.LoadOrStore(question{path, args}, string(printed))
	}
	return strings.Contains(answer.(string), text)
}

// HasDecoder reports whether FFmpeg has the named decoder.
func HasDecoder(ctx context.Context, name string) bool { return lists(ctx, "-decoders", " "+name+" ") }

// Passthrough returns the output option that has FFmpeg neither drop nor repeat frames.
// FFmpeg 4.4 has only -vsync, and 9 only -fps_mode.
func Passthrough(ctx context.Context) []string {
	if lists(ctx, "-h long", "\n-fps_mode") {
		return []string{"-fps_mode", "passthrough"}
	}
	return []string{"-vsync", "passthrough"}
}
