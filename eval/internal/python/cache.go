package python

import (
	"strings"
	"sync"
)

// The most entries in a cache, and the longest source that is kept.
const (
	cacheEntries = 64
	cacheSource  = 1 << 10
)

// cache holds what was compiled from text that is known only during a run. It is safe for
// concurrent use, and starts afresh when it is full.
type cache[T any] struct {
	build func(source string) (T, error)

	mu      sync.RWMutex
	entries map[string]T
}

func (c *cache[T]) get(source string) (T, error) {
	c.mu.RLock()
	built, ok := c.entries[source]
	c.mu.RUnlock()
	if ok {
		return built, nil
	}
	source = strings.Clone(source) // it may borrow a record
	built, err := c.build(source)
	if err != nil || len(source) > cacheSource {
		return built, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries == nil || len(c.entries) >= cacheEntries {
		c.entries = make(map[string]T)
	}
	c.entries[source] = built
	return built, nil
}
