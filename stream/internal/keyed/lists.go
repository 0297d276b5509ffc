package keyed

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
)

// list is the table of a value under a label, such as the name of a field.
type list struct {
	of    scope.Value
	by    string
	used  atomic.Int64 // by the clock
	large atomic.Bool  // it would be costly to build again

	once  sync.Once
	table *Table
	err   error
}

// maxLists is how many small tables are remembered, and how many large ones. They are counted
// apart, so that lists which come and go with the records push out no table that serves them all.
const maxLists = 32

// Of returns the Table of a value under a label. It is built once, for all goroutines.
func (ts *Tables) Of(of scope.Value, by string, fill func(*Table) error) (*Table, error) {
	l := ts.find(of, by)
	if l == nil {
		l = ts.add(of, by)
	}
	if now := ts.clock.Load(); l.used.Load() != now {
		l.used.Store(now)
	}
	l.once.Do(func() {
		l.large.Store(true) // while it is being built
		if l.table, l.err = ts.Build(fill); l.err == nil {
			size, _ := l.table.index.Size()
			l.large.Store(size > 64<<10)
		}
	})
	return l.table, l.err
}

func (ts *Tables) find(of scope.Value, by string) *list {
	if known := ts.known.Load(); known != nil {
		for _, l := range *known {
			if l.of == of && l.by == by {
				return l
			}
		}
	}
	return nil
}

func (ts *Tables) add(of scope.Value, by string) *list {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if l := ts.find(of, by); l != nil {
		return l
	}
	var all []*list
	if known := ts.known.Load(); known != nil {
		all = slices.Clone(*known)
	}
	slices.SortStableFunc(all, func(a, b *list) int { return cmp.Compare(b.used.Load(), a.used.Load()) })
	counts := map[bool]int{}
	all = slices.DeleteFunc(all, func(l *list) bool {
		large := l.large.Load()
		counts[large]++
		return counts[large] > maxLists
	})
	l := &list{of: of, by: strings.Clone(by)}
	all = append(all, l)
	ts.clock.Add(1)
	ts.known.Store(&all)
	return l
}
