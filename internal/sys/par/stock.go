package par

import "sync"

// A Stock is working memory that threads borrow and give back. Unlike a
// sync.Pool it keeps its items through garbage collections, which come often
// when the heap is held close to its live size.
type Stock[T any] struct {
	New   func() *T
	Limit int // on the items that it keeps, if not zero
	mu    sync.Mutex
	items []*T
}

// Get returns an item that no one else holds, in whatever state it was put back.
func (s *Stock[T]) Get() *T {
	s.mu.Lock()
	defer s.mu.Unlock()
	n := len(s.items) - 1
	if n < 0 {
		return s.New()
	}
	item := s.items[n]
	s.items = s.items[:n]
	return item
}

// Put gives an item back.
func (s *Stock[T]) Put(item *T) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.Limit == 0 || len(s.items) < s.Limit {
		s.items = append(s.items, item)
	}
}
