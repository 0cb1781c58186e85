// Package cli holds what the commands share: exit statuses, interruption, output
// files, progress and summaries.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// version is set by scripts/release.sh. Other builds have the one that Go records.
var version string

// A failure is an error in doing a job. Any other is an error in asking for it.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

type usageError struct{ error }

// Usage marks an error as one in the command line.
func Usage(err error) error { return usageError{err} }

// Action makes a command's RunE. Errors not marked by Usage are failures.
func Action(run func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if err == nil || errors.As(err, &usageError{}) {
			return err
		}
		return failure{err}
	}
}

// OneInput is the Args of a command that takes one input.
func OneInput(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New("give one input, or - for standard input")
	} else if len(args) > 1 {
		return fmt.Errorf("give one input, not %d; an output goes after -o", len(args))
	}
	return nil
}

// A Heap is the kind that a program has. Its value is the percentage by which it may grow between collections.
type Heap int

const (
	// GOFHeap is large arrays of samples, which cost nothing to scan.
	GOFHeap Heap = 15
	// LiveHeap is so small that GOFHeap would mean a collection for every frame.
	LiveHeap Heap = 100
)

// Main runs a program and exits. An interrupted program gets a moment to end its
// child processes and remove its partial output, even if it is blocked on a pipe.
func Main(root *cobra.Command, heap Heap) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(int(heap))
	}
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // make a closed pipe an ordinary error
	// Later signals stay caught: timeout(1) sends two, and the second would cut that moment short.
	ctx, _ := signal.NotifyContext(context.Background(), interruptions()...)
	status := make(chan int, 1)
	go func() { status <- Run(ctx, root, os.Args[1:]) }()
	context.AfterFunc(ctx, func() {
		time.Sleep(time.Second)
		Note(root, "interrupted")
		status <- 1
	})
	os.Exit(<-status)
}

// interruptions returns the signals that stop a program.
//
// A hangup is not among them if it is already ignored, as under nohup. To catch it
// would undo that, for child processes too. An interrupt always is: a shell starts
// every background job of a script with it ignored, and scripts end such jobs with it.
func interruptions() []os.Signal {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	return signals
}

// Run runs a program and returns its exit status: 1 for a failure, and 2 for an
// error in the command line.
func Run(ctx context.Context, root *cobra.Command, args []string) int {
	root.SilenceErrors, root.SilenceUsage = true, true
	if info, ok := debug.ReadBuildInfo(); ok {
		root.Version = cmp.Or(version, info.Main.Version)
	}
	prepare(root, len(args) > 0 && args[0] == cobra.ShellCompRequestCmd)
	root.Flags().Bool("version", false, "print the version") // cobra's own would also take -v
	root.SetFlagErrorFunc(explainFlag)
	if !root.HasSubCommands() { // otherwise the help lists it
		root.Long += fmt.Sprintf("\n\n%s completion bash (or zsh, fish, powershell) writes a script for that shell.", root.Name())
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		Note(cmd, "interrupted")
		return 1
	case errors.As(err, &failure{}):
		Note(cmd, err.Error())
		return 1
	}
	Note(cmd, fmt.Sprintf("%v\nSee '%s --help'.", err, cmd.CommandPath()))
	return 2
}

// Note writes a message to standard error, over any progress bar.
func Note(cmd *cobra.Command, text string) {
	w := cmd.ErrOrStderr()
	if IsTerminal(w) {
		fmt.Fprint(w, "\r\x1b[K")
	}
	fmt.Fprintf(w, "%s: %s\n", cmd.Root().Name(), text)
}

// Warn writes warnings to standard error.
func Warn(cmd *cobra.Command, warnings []string) {
	for _, w := range warnings {
		Note(cmd, "warning: "+w)
	}
}

// IsTerminal reports whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// OneStandardInput refuses inputs of which more than one is "-".
func OneStandardInput(names ...string) error {
	n := 0
	for _, name := range names {
		if name == "-" {
			n++
		}
	}
	if n > 1 {
		return Usage(errors.New("only one input can be standard input"))
	}
	return nil
}
