package fault

import "sync"

// Locator works out places in one text. It counts on from the last, so that a place for each record
// of a batch costs one pass. It is safe for concurrent use.
type Locator struct {
	mu        sync.Mutex
	start, at Position
	counted   int // the offset of at
}

// After is start.After(text), for a text that agrees with all that came since Reset and began there.
func (l *Locator) After(start Position, text []byte) Position {
	l.mu.Lock()
	defer l.mu.Unlock()
	if start != l.start || len(text) < l.counted {
		l.start, l.at, l.counted = start, start, 0
	}
	l.at, l.counted = l.at.After(text[l.counted:]), len(text)
	return l.at
}

// Reset readies l for another text. It must not be in use.
func (l *Locator) Reset() { l.at, l.counted = l.start, 0 }
