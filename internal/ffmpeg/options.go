package ffmpeg

import (
	"bytes"
	"context"
	"os/exec"
	"sync"
)

// helpTexts holds the list of options of each FFmpeg that has been asked, by its path.
var helpTexts sync.Map

// hasOption asks FFmpeg itself, as builds from Git have no version number to go by.
// If FFmpeg does not run the answer is false, and the run that follows says why.
func hasOption(ctx context.Context, name string) bool {
	path, _ := exec.LookPath("ffmpeg")
	help, known := helpTexts.Load(path)
	if !known {
		text, err := Run(ctx, nil, "-h", "long")
		if err != nil {
			return false
		}
		help, _ = helpTexts.LoadOrStore(path, text)
	}
	return bytes.Contains(help.([]byte), []byte("\n"+name))
}

// Passthrough returns the output option that has FFmpeg neither drop nor repeat frames.
// FFmpeg 4.4 has only -vsync, and 9 only -fps_mode.
func Passthrough(ctx context.Context) []string {
	if hasOption(ctx, "-fps_mode") {
		return []string{"-fps_mode", "passthrough"}
	}
	return []string{"-vsync", "passthrough"}
}
