package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/jobs"
)

// A jobProgress shows the jobs done and the time left: on one line of a terminal,
// or now and then in a log.
type jobProgress struct {
	cmd          *cobra.Command
	terminal     bool
	began, shown time.Time
}

func newJobProgress(cmd *cobra.Command) *jobProgress {
	return &jobProgress{cmd: cmd, terminal: cli.IsTerminal(cmd.ErrOrStderr())}
}

func (p *jobProgress) show(at jobs.Progress) {
	text := fmt.Sprintf("%d of %d jobs done", at.Done, at.Total)
	if at.Share == 0 {
		if p.began.IsZero() && at.Resumed > 0 {
			cli.Note(p.cmd, fmt.Sprintf("%d of %d jobs are in the journal already", at.Resumed, at.Total))
		}
		p.began, p.shown = time.Now(), time.Now()
	} else {
		left := time.Duration(float64(time.Since(p.began)) * max(1-at.Share, 0) / at.Share)
		text += fmt.Sprintf(", about %v left", left.Round(time.Second))
	}
	if p.terminal {
		fmt.Fprintf(p.cmd.ErrOrStderr(), "\r\x1b[K%s", text)
	} else if time.Since(p.shown) > 30*time.Second {
		p.shown = time.Now()
		cli.Note(p.cmd, text)
	}
}

func (p *jobProgress) close() {
	if p.terminal {
		fmt.Fprint(p.cmd.ErrOrStderr(), "\r\x1b[K")
	}
}
