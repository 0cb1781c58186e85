package h264

// sameViewFirst puts the picture before last at the head of the list (8.2.4.3.1).
var sameViewFirst = []listEdit{{editSubtract, 1}}

// stereoList returns what picture n of a stereo GOF predicts from, given the
// latest pictures, and which entry is of the other view, or -1.
func stereoList(latest []reference, n int) (list []reference, otherView int) {
	switch {
	case n == 1:
		return latest, 0
	case n%2 == 0:
		return latest[1:], -1
	}
	return []reference{latest[1], latest[0]}, 1
}

// scanDisparity tries vectors along the row, as far as an eighth of the frame
// each way. Near objects lie too far apart in the two views for a descent to find.
func (s *motionSearch) scanDisparity() {
	reach := min(s.ref.planes[0].width/8, 1<<vectorBits/4)
	for x := -reach; x <= reach; x += 2 {
		if mv := (vector{int16(4 * x), 0}); s.allows(mv) {
			s.tryWhole(mv)
		}
	}
}
