package ffmpeg

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"sync"
)

// A Sink is a running FFmpeg that writes a file. Writing to it feeds its standard input.
type Sink struct {
	stdin  io.Writer
	finish func() error
}

// StartSink runs FFmpeg with the given arguments, and then the name of a file to replace, which
// is never taken for an option or a protocol. FFmpeg is killed when ctx ends. It does not get the
// terminal's Ctrl-C, so that the caller can choose to complete the file. The caller must call Close.
func StartSink(ctx context.Context, name string, args ...string) (*Sink, error) {
	path, err := exec.LookPath("ffmpeg")
	if err != nil {
		return nil, ErrMissing
	}
	stderr := head{limit: complaintBytes}
	cmd := exec.CommandContext(ctx, path, slices.Concat([]string{"-nostdin", "-v", "error", "-y"}, args, []string{"file:" + name})...)
	cmd.Stderr, cmd.SysProcAttr = &stderr, ownProcessGroup()
	stdin, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("starting FFmpeg: %w", err)
	}
	finish := func() error {
		_ = stdin.Close() // FFmpeg's own status says more
		err := cmd.Wait()
		message := strings.ReplaceAll(strings.TrimSpace(string(stderr.text)), "\n", "; ")
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			return fmt.Errorf("FFmpeg failed (%w): %s", err, cmp.Or(message, "it gave no message"))
		case strings.Contains(message, "Error "): // Older releases succeed even if they could not complete the file.
			return fmt.Errorf("FFmpeg failed: %s", message)
		}
		return nil
	}
	return &Sink{stdin, sync.OnceValue(finish)}, nil
}

// Write fails with FFmpeg's own message if FFmpeg has ended.
func (s *Sink) Write(p []byte) (int, error) {
	n, err := s.stdin.Write(p)
	if err != nil {
		return n, cmp.Or(s.finish(), fmt.Errorf("FFmpeg stopped reading the video: %w", err))
	}
	return n, nil
}

// Close ends the input, and waits for FFmpeg to complete the file. It returns the same if called again.
func (s *Sink) Close() error { return s.finish() }
