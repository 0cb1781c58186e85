package motion

import (
	"cmp"
	"image"
	"maps"
	"slices"

	"github.com/wz-codec/wz/yuv"
)

// Text scrolls further than any search reaches, and looks much the same everywhere. So
// it is found by hashing: each place in a reference that is like some cell votes for that shift.

const (
	// A key is the hash of so many samples of a row. It is more than a cell, so that one letter does not make a match.
	keyLength = 3 * Spacing
	keyFactor = 0x9E3779B97F4A7C15
	// A key that more places have than this says nothing about where it came from.
	mostPlaces = 8
	leastVotes = 3
	// maxShifts leaves room in a map for each with and without chroma, and for the two references unmoved.
	maxShifts = MaxCopies/2 - 2
	// MaxShift bounds each component of a shift.
	MaxShift = maxLength / Subpel
)

// eachKey hashes every run of keyLength samples of a row.
func eachKey(row []uint16, use func(x int, key uint64)) {
	leaving, key := uint64(1), uint64(0)
	for range keyLength {
		leaving *= keyFactor
	}
	for x, v := range row {
		if x >= keyLength {
			key -= leaving * uint64(row[x-keyLength])
		}
		if key = (key + uint64(v)) * keyFactor; x >= keyLength-1 {
			use(x-keyLength+1, key)
		}
	}
}

// A keyTable holds the keys of the cells that are wanted, and where a reference has each.
type keyTable struct {
	filter [1 << 16]bool // by a key's top bits, so that few look-ups reach the map
	places map[uint64][]image.Point
}

func (t *keyTable) scan(p *yuv.Plane) {
	for key := range t.places {
		t.places[key] = nil
	}
	for y := range p.Height {
		eachKey(p.Pix[y*p.Width:][:p.Width], func(x int, key uint64) {
			if !t.filter[key>>48] {
				return
			}
			if places, wanted := t.places[key]; wanted && len(places) <= mostPlaces {
				t.places[key] = append(places, image.Pt(x, y))
			}
		})
	}
}

// findShifts returns the likeliest shifts of the cells that are not yet copies, best first.
func (c *copier) findShifts() []Copy {
	luma, table := &c.cur.Planes[0], &keyTable{places: map[uint64][]image.Point{}}
	keys := map[image.Point]uint64{}
	for cell, copied := range c.Cells {
		at := c.area(cell).Min
		if at.X = min(at.X, luma.Width-keyLength); copied > 0 || at.X < 0 {
			continue
		}
		if row := luma.Pix[at.Y*luma.Width+at.X:][:keyLength]; slices.Min(row) != slices.Max(row) {
			eachKey(row, func(_ int, key uint64) { keys[at], table.filter[key>>48], table.places[key] = key, true, nil })
		}
	}
	votes := map[Copy]int{}
	for k, ref := range c.refs {
		if ref == nil || len(keys) < leastVotes {
			continue
		}
		table.scan(&ref.Planes[0])
		for at, key := range keys {
			for _, from := range table.places[key] {
				shift := from.Sub(at)
				if reach := max(shift.X, -shift.X, shift.Y, -shift.Y); len(table.places[key]) <= mostPlaces && reach > 0 && reach <= MaxShift {
					votes[Copy{Reference: k, Shift: shift}]++
				}
			}
		}
	}
	maps.DeleteFunc(votes, func(_ Copy, n int) bool { return n < leastVotes })
	shifts := slices.SortedFunc(maps.Keys(votes), func(a, b Copy) int {
		return cmp.Or(votes[b]-votes[a], a.Reference-b.Reference, a.Shift.Y-b.Shift.Y, a.Shift.X-b.Shift.X)
	})
	return shifts[:min(len(shifts), maxShifts)]
}
