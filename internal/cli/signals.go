package cli

import (
	"os"
	"os/signal"
	"syscall"
)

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
