package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/spf13/cobra"
)

func TestInterruptRemovesThePartialFileAtOnce(t *testing.T) {
	dir := t.TempDir()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	cmd := &cobra.Command{}
	cmd.SetContext(ctx)
	empty := func() bool {
		entries, err := os.ReadDir(dir)
		return err == nil && len(entries) == 0
	}
	err := WriteFile(cmd, filepath.Join(dir, "out"), nil, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		interrupt()
		for !empty() { // as if blocked on input
			time.Sleep(time.Millisecond)
		}
		return err
	})
	if err == nil || !empty() {
		t.Errorf("error %v; the folder is empty: %v", err, empty())
	}
}
