package cli

import (
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
)

// Progress shows a count of frames while standard error is a terminal.
type Progress struct {
	bar *progressbar.ProgressBar
}

// NewProgress starts a display. total is 0 if it is not known.
func NewProgress(cmd *cobra.Command, verb string, total int) Progress {
	if !IsTerminal(cmd.ErrOrStderr()) {
		return Progress{}
	}
	if total <= 0 {
		total = -1
	}
	return Progress{progressbar.NewOptions(total,
		progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetDescription(verb),
		progressbar.OptionShowCount(), progressbar.OptionShowIts(), progressbar.OptionSetItsString("frames"),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionClearOnFinish())}
}

// Set shows the number of frames done.
func (p Progress) Set(frames int) {
	if p.bar != nil {
		_ = p.bar.Set(frames) // fails only if the total was an underestimate
	}
}

// Close erases the display.
func (p Progress) Close() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}

// statusInterval spaces the lines of status in a log.
const statusInterval = 5 * time.Second

// A Status shows the state of a long run on standard error: in place on a
// terminal, now and then in a log, or every time as JSON. It is safe for concurrent use.
type Status struct {
	Command *cobra.Command
	JSON    bool

	mu    sync.Mutex
	shown time.Time
}

// Note writes a message.
func (s *Status) Note(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	Note(s.Command, text)
}

// Update shows the present state.
func (s *Status) Update(state fmt.Stringer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch w := s.Command.ErrOrStderr(); {
	case !s.JSON && IsTerminal(w):
		fmt.Fprintf(w, "\r\x1b[K%.79s", state)
	case s.JSON || time.Since(s.shown) >= statusInterval:
		s.shown = time.Now()
		s.print(state)
	}
}

// Finish shows the summary.
func (s *Status) Finish(summary fmt.Stringer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.print(summary)
}

func (s *Status) print(v fmt.Stringer) {
	if s.JSON {
		_ = json.NewEncoder(s.Command.ErrOrStderr()).Encode(v) // There is nowhere to report a failure.
	} else {
		Note(s.Command, v.String())
	}
}
