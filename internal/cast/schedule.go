package cast

import "time"

// A schedule holds video to real time, from when it begins.
type schedule struct {
	piped  bool // the video may come from a camera
	began  time.Time
	played time.Duration
}

// take moves on by some video, and returns how long after its time that is. It is negative if that is early.
func (s *schedule) take(lasts time.Duration) (behind time.Duration) {
	if s.began.IsZero() {
		s.began = time.Now()
	}
	behind = time.Since(s.began) - s.played
	s.played += lasts
	return behind
}

// lead returns how early a frame may go. A camera keeps its own time: its first
// frame may have been late, and its clock may be fast. Neither is to hold up the rest.
func (s *schedule) lead() time.Duration {
	if !s.piped {
		return 0
	}
	return 500*time.Millisecond + s.played/1000
}
