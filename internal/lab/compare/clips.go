package compare

import "fmt"

// mean returns the mean of a measure over the clips.
func (s *study) mean(measure func(clipStudy) float64) (mean float64) {
	for _, c := range s.clips {
		mean += measure(c) / float64(len(s.clips))
	}
	return mean
}

// views returns the whole study, and then, if it has several clips, that of each alone.
func (s *study) views() []*study {
	views := []*study{s}
	for i := range s.clips {
		if len(s.clips) > 1 {
			views = append(views, &study{s.Plan, s.routes, s.clips[i : i+1]})
		}
	}
	return views
}

// subject says in a title what the figures are of.
func (s *study) subject() string {
	if len(s.clips) == 1 {
		return s.clips[0].Name
	}
	return fmt.Sprintf("mean of %d clips", len(s.clips))
}

// ofClips ends a phrase about what is averaged over clips.
func (s *study) ofClips() string {
	if len(s.clips) == 1 {
		return ""
	}
	return " (" + s.subject() + ")"
}
