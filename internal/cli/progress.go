package cli

import (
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
