package cast

// serialWindow is how far a live packet may fall behind the latest, and still be taken.
const serialWindow = 1 << 12

// serials are those of the live packets that have been taken, so that none is taken twice. They wrap around.
type serials struct {
	begun  bool
	latest uint32
	seen   [serialWindow]bool
}

func (s *serials) isNew(n uint32) bool {
	behind := int32(s.latest - n)
	return !s.begun || behind < 0 || behind < serialWindow && !s.seen[n%serialWindow]
}

func (s *serials) add(n uint32) {
	if ahead := int32(n - s.latest); !s.begun || ahead > 0 {
		for i := range uint32(min(max(ahead, 0), serialWindow)) {
			s.seen[(n-i)%serialWindow] = false
		}
		s.begun, s.latest = true, n
	}
	s.seen[n%serialWindow] = true
}
