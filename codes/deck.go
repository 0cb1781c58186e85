package codes

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/rng"
)

// A deck deals rows to edges. Every row is dealt once in each round, so that all
// of them get the same mix of light and heavy columns.
type deck struct {
	rows    []int32
	undealt int // the first of rows that are still to come in this round
}

// reset fills the deck with the rows from first up to end.
func (d *deck) reset(first, end int) {
	d.rows, d.undealt = d.rows[:0], 0
	for row := first; row < end; row++ {
		d.rows = append(d.rows, int32(row))
	}
}

// deal draws a row for a column that has had the given sockets from this deck.
// It repeats one of their rows only if the deck has no other.
func (d *deck) deal(random *rng.Source, had []socket) int32 {
	if d.undealt == 0 {
		d.undealt = len(d.rows)
	}
	i := random.IntN(d.undealt)
	// Only a column that began in the last round can draw a row twice.
	if dealt := len(d.rows) - d.undealt; dealt < len(had) && len(had) < len(d.rows) {
		for slices.ContainsFunc(had, func(s socket) bool { return s.row == d.rows[i] }) {
			i = (i + 1) % d.undealt
		}
	}
	d.undealt--
	d.rows[i], d.rows[d.undealt] = d.rows[d.undealt], d.rows[i]
	return d.rows[d.undealt]
}
