//go:build purego

package cpu

// Levels returns the levels that this build can run on this machine, slowest first.
func Levels() []Level { return []Level{Portable} }
