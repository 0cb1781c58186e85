package ffmpeg

import (
	"context"
	"fmt"
	"os/exec"
	"strings"
	"sync"
)

// answers holds the text that each question got: the path of a program, and the arguments for one of its lists.
var answers sync.Map

// lists reports whether what FFmpeg prints for the arguments has the given text. That tells
// what it can do even if it was built from Git, and has no version number to go by.
func lists(ctx context.Context, args, text string) (bool, error) {
	path, _ := exec.LookPath("ffmpeg")
	question := [2]string{path, args}
	answer, known := answers.Load(question)
	if !known {
		printed, err := Run(ctx, nil, strings.Fields(args)...)
		if err != nil {
			return false, err
		}
		answer, _ = answers.LoadOrStore(question, string(printed))
	}
	return strings.Contains(answer.(string), text), nil
}

// CheckEncoder returns nil if FFmpeg is there and has the named encoder.
func CheckEncoder(ctx context.Context, name string) error {
	has, err := lists(ctx, "-encoders", " "+name+" ")
	if err == nil && !has {
		return fmt.Errorf("the FFmpeg on PATH was built without %s; install one that has it", name)
	}
	return err
}

// HasDecoder reports whether FFmpeg runs and has the named decoder.
func HasDecoder(ctx context.Context, name string) bool {
	has, _ := lists(ctx, "-decoders", " "+name+" ")
	return has
}

// Passthrough returns the output option that has FFmpeg neither drop nor repeat frames.
// FFmpeg 4.4 has only -vsync, and 9 only -fps_mode.
func Passthrough(ctx context.Context) []string {
	if has, _ := lists(ctx, "-h long", "\n-fps_mode"); has { // The run that follows reports any error.
		return []string{"-fps_mode", "passthrough"}
	}
	return []string{"-vsync", "passthrough"}
}
