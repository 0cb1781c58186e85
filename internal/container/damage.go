package container

import "fmt"

// Damage is what a Reader has found wrong so far.
type Damage struct {
	Garbage   int64 // bytes that were in no intact packet
	Lost      int   // packets known to be missing, other than headers
	Repaired  int   // those of them that protection made good
	Units     int   // units that are not whole, even so
	Guessed   int   // GOFs whose header was lost, and was made up from a neighbour's
	Orphans   int   // packets of GOFs for which that could not be done
	Truncated bool  // a stream stops before its end
	Headless  bool  // a stream lacks its first GOF
}

// Warnings describes the damage, a sentence for each kind.
func (d Damage) Warnings() []string {
	var warnings []string
	warn := func(found bool, text string) {
		if found {
			warnings = append(warnings, text)
		}
	}
	warn(d.Headless, "the start of the stream is missing, so it begins at a later GOF")
	warn(d.Truncated, "the stream is truncated: it stops before its end")
	warn(d.Garbage > 0, fmt.Sprintf("skipped %d bytes that were in no intact packet", d.Garbage))
	warn(d.Guessed > 0, fmt.Sprintf("%d GOFs lost their header, and were read with that of a neighbour", d.Guessed))
	warn(d.Orphans > 0, fmt.Sprintf("dropped %d packets of GOFs whose header was lost", d.Orphans))
	warn(d.Units > 0, fmt.Sprintf("packets are missing from %d base frames or enhancement units", d.Units))
	return warnings
}
