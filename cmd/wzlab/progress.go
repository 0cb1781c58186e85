package main

import (
	"fmt"
	"time"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/jobs"
)

// A jobProgress shows the jobs done and the time left.
type jobProgress struct {
	status cli.Status
	at     jobs.Progress
	began  time.Time
}

func (p *jobProgress) show(at jobs.Progress) {
	if p.at = at; at.Share == 0 {
		if p.began.IsZero() && at.Resumed > 0 {
			p.status.Note(fmt.Sprintf("%d of %d jobs are in the journal already", at.Resumed, at.Total))
		}
		p.began = time.Now()
	}
	if at.Done < at.Total {
		p.status.Update(p)
	}
}

func (p *jobProgress) String() string {
	text := fmt.Sprintf("%d of %d jobs done", p.at.Done, p.at.Total)
	if p.at.Share == 0 {
		return text
	}
	left := time.Duration(float64(time.Since(p.began)) * max(1-p.at.Share, 0) / p.at.Share)
	return fmt.Sprintf("%s, about %v left", text, left.Round(time.Second))
}

// close erases the line from a terminal, which standard output may share.
func (p *jobProgress) close() {
	if w := p.status.Command.ErrOrStderr(); cli.IsTerminal(w) {
		fmt.Fprint(w, "\r\x1b[K")
	}
}
