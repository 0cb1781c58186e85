// Package ffmpeg runs FFmpeg as a child process. FFmpeg is optional: it adds
// x264, and the input formats that the codec does not read by itself.
package ffmpeg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// ErrMissing means that there is no FFmpeg to run.
var ErrMissing = errors.New("FFmpeg is not on PATH; install it (apt install ffmpeg, brew install ffmpeg or winget install ffmpeg)")

// A Process is a running FFmpeg. Reading it gives its standard output.
type Process struct {
	ctx    context.Context
	stop   context.CancelFunc
	stdout io.Reader
	stderr head
	wait   func() error
}

// Start runs FFmpeg with the given arguments and standard input, which may be
// nil. The process ends with ctx or on Close, which the caller must call.
func Start(ctx context.Context, stdin io.Reader, args ...string) (*Process, error) {
	return start(ctx, stdin, "error", complaintBytes, args)
}

// complaintBytes is as much of FFmpeg's messages as is fit to show.
const complaintBytes = 600

// start keeps so many bytes of what FFmpeg logs at the given level.
func start(ctx context.Context, stdin io.Reader, logLevel string, logBytes int, args []string) (*Process, error) {
	path, err := exec.LookPath("ffmpeg")
	if err != nil {
		return nil, ErrMissing
	}
	p := &Process{stderr: head{limit: logBytes}}
	p.ctx, p.stop = context.WithCancel(ctx)
	cmd := exec.CommandContext(p.ctx, path, append([]string{"-nostdin", "-v", logLevel}, args...)...)
	cmd.Stdin, cmd.Stderr = stdin, &p.stderr
	cmd.WaitDelay = time.Second // stdin may be a pipe that never ends
	p.wait = sync.OnceValue(func() error {
		if feed, ok := stdin.(*pipeFeed); ok {
			feed.release() // or Wait would wait for more input
		}
		return cmd.Wait()
	})
	if p.stdout, err = cmd.StdoutPipe(); err == nil {
		err = cmd.Start()
	}
	if err != nil {
		p.stop()
		return nil, fmt.Errorf("starting FFmpeg: %w", err)
	}
	return p, nil
}

// Read reads standard output. It gives io.EOF only if FFmpeg succeeded, so a
// crash never passes for the end of a video.
func (p *Process) Read(buf []byte) (int, error) {
	n, err := p.stdout.Read(buf)
	if err == nil {
		return n, nil
	}
	switch err := p.wait(); {
	case p.ctx.Err() != nil:
		return n, p.ctx.Err()
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return n, fmt.Errorf("FFmpeg failed (%w): %s", err, cmp.Or(p.Complaints(), "it gave no message; check that `ffmpeg -version` runs"))
	}
	return n, io.EOF
}

// Complaints returns the errors that FFmpeg reported but got past, such as damage
// in its input. It may be called once Read has returned io.EOF.
func (p *Process) Complaints() string {
	return strings.ReplaceAll(strings.TrimSpace(string(p.stderr.text)), "\n", "; ")
}

// Close ends the process if it is still running, and waits for it.
func (p *Process) Close() {
	p.stop()
	_ = p.wait() // Read has reported any failure that matters
}

// Run runs FFmpeg to its end and returns its standard output.
func Run(ctx context.Context, stdin io.Reader, args ...string) ([]byte, error) {
	p, err := Start(ctx, stdin, args...)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return io.ReadAll(p)
}

// A head keeps the start of standard error, where FFmpeg names the first cause.
type head struct {
	text  []byte
	limit int
}

func (h *head) Write(p []byte) (int, error) {
	h.text = append(h.text, p[:min(len(p), h.limit-len(h.text))]...)
	return len(p), nil
}
