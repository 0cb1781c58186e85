package cli

import (
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/spf13/cobra"
)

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
