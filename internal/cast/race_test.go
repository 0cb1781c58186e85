//go:build race

package cast_test

import (
	"os"
	"runtime"
	"testing"
)

// Under the race detector, Go 1.26 crashes if two processors fire timers of one synctest bubble at once,
// because they share its race context. One processor finds races too: it is the lack of an order that counts.
// The tests of cmd/wzcast run this package on several, with the real clock.
func TestMain(m *testing.M) {
	runtime.GOMAXPROCS(1)
	os.Exit(m.Run())
}
