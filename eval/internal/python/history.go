package python

import (
	"sync"
	"sync/atomic"
)

// history holds what is known of the long lists and sets that a run looked at most recently. It
// keeps them alive, so that a new list cannot be taken for an old one at the same address.
type history struct {
	slots [32]atomic.Pointer[listFacts]
	clock atomic.Int64 // counts insertions
	mu    sync.Mutex   // held to insert
}

// listFacts is what is known of one Stable value.
type listFacts struct {
	of       value
	used     recency
	searches atomic.Int32
	contents atomic.Int64 // the contents of its index for "in", or 0 until they are known
	counted  atomic.Bool  // several is known
	several  atomic.Bool  // it has more than one item
}

// recency is the time of an entry's last use, on a clock that moves only when an entry is added.
// So threads that use the same entries over and over write nothing.
type recency struct{ atomic.Int64 }

func (r *recency) touch(clock *atomic.Int64) {
	if now := clock.Load(); r.Load() != now {
		r.Store(now)
	}
}

// reaches counts one more event, and reports whether there have been at least n.
func reaches(count *atomic.Int32, n int32) bool { return count.Load() >= n || count.Add(1) >= n }

// facts returns the entry for v. A new one takes the place of the least recently used.
func (h *history) facts(v value) *listFacts {
	if f := h.find(v); f != nil {
		return f
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if f := h.find(v); f != nil {
		return f
	}
	oldest := &h.slots[0]
	for i := range h.slots {
		f := h.slots[i].Load()
		if f == nil || f.used.Load() < oldest.Load().used.Load() {
			oldest = &h.slots[i]
		}
		if f == nil {
			break
		}
	}
	f := &listFacts{of: v}
	f.used.Store(h.clock.Add(2) - 1) // older than whatever is used next
	oldest.Store(f)
	return f
}

func (h *history) find(v value) *listFacts {
	for i := range h.slots {
		f := h.slots[i].Load()
		if f == nil {
			break
		}
		if f.of == v {
			f.used.touch(&h.clock)
			return f
		}
	}
	return nil
}
