package par

import (
	"fmt"
	"math"
	"runtime/debug"
	"sync"
)

// limit is the most bytes that the heap can have, or MaxInt64 if that is not known.
var limit = sync.OnceValue(systemLimit)

const unknown = math.MaxInt64

// CheckMemory returns an error, which reads "needs about…", if so many bytes cannot be had.
func CheckMemory(need int64) error {
	if need > limit() {
		return fmt.Errorf("needs about %d MB of memory, and this process may use %d MB", need>>20, limit()>>20)
	}
	return nil
}

// fit returns how many pieces of work of a size to have in hand at once, which is at
// least one. It leaves a third for other programs, and heeds GOMEMLIMIT too.
func fit(need int64) int {
	room := min(limit()/3*2, debug.SetMemoryLimit(-1))
	return int(min(max(room/max(need, 1), 1), math.MaxInt32))
}
