package baselayer

import "github.com/wz-codec/wz/yuv"

// A skipper is a source that can pass over frames without reading them, as a file that can seek does.
type skipper interface {
	// SkipAhead passes over at most n frames, and returns how many. It leaves any error to the next Read.
	SkipAhead(n int) int
}

// SkipAhead passes over as many of the next n frames as src can without reading them, and returns how many.
func SkipAhead(src yuv.Source, n int) int {
	if s, ok := src.(skipper); ok {
		return s.SkipAhead(n)
	}
	return 0
}

// Skip drops up to n frames, and returns how many. If that is fewer, the error says why, and may be io.EOF.
func Skip(src yuv.Source, n int) (int, error) {
	skipped := SkipAhead(src, n)
	for ; skipped < n; skipped++ {
		if _, err := src.Read(); err != nil {
			return skipped, err
		}
	}
	return skipped, nil
}
