package par

import "sync"

// A Stock is a typed sync.Pool: working memory that threads borrow and give back.
type Stock[T any] struct {
	New  func() *T
	pool sync.Pool
}

// Get returns an item that no one else holds, in whatever state it was put back.
func (s *Stock[T]) Get() *T {
	if item, ok := s.pool.Get().(*T); ok {
		return item
	}
	return s.New()
}

// Put gives an item back.
func (s *Stock[T]) Put(item *T) { s.pool.Put(item) }
