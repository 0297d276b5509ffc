package region

import (
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// largeSet is a set of elements that is not all in memory: children of a region, or those that a
// further step finds in the members of another largeSet.
type largeSet struct {
	standIn
	// first is a held set or another largeSet that begins as this does, or one element. It is missing
	// if the demand shows that nothing but loops will read the set.
	first  scope.Value
	demand *demand.Node

	items *sequence // for children of a region
	ways  *sequence // the same, for passing through on the way to their children

	outer *largeSet // otherwise
	step  scope.Key

	length atomic.Int64 // the count, once it is known
	mu     sync.RWMutex
	below  map[string]scope.Value // by step
}

func (r *region) newSet(name string, start format.Point, d *demand.Node, first scope.Value) scope.Value {
	items := &sequence{in: r, name: name, start: start, demand: d}
	ways := &sequence{in: r, name: name, start: start, demand: d, transit: true}
	return scope.Of(scope.Node, &largeSet{standIn: standInFor(first), first: first, demand: d, items: items, ways: ways}, 0)
}

func (s *largeSet) Get(_ int64, key scope.Key, env *scope.Env) (scope.Value, error) {
	switch {
	case key.Index > 0 && s.items != nil:
		return s.items.item(key.Index)
	case key.Index > 0:
		return s.nth(key.Index)
	case key.Index == 0, s.items != nil && s.items.in.Single: // a document has one element
		return s.first.Get(key, env)
	}
	s.mu.RLock()
	v, known := s.below[key.Text]
	s.mu.RUnlock()
	if known {
		return v, nil
	}
	if !namesChildren(key.Text) {
		return s.first.Get(key, env)
	}

	key.Text = strings.Clone(key.Text)
	d, _ := s.demand.Member(key.Text)
	set := &largeSet{demand: d, outer: s, step: key}
	first, err := s.first.Get(key, env)
	if first.Kind() == scope.Missing && err == nil {
		first, err = set.nth(0)
	}
	if err != nil {
		return scope.Value{}, err
	}
	if set.first, set.standIn = first, standInFor(first); first.Kind() != scope.Missing {
		v = scope.Of(scope.Node, set, 0)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.below == nil || len(s.below) == maxGuesses {
		s.below = map[string]scope.Value{}
	}
	s.below[key.Text] = v
	return v, nil
}

// namesChildren reports whether a step leads to child elements, and not to something in a tag.
func namesChildren(step string) bool { return step == "*" || markup.IsName(step) }

// reading is how a pass goes over a set.
type reading struct {
	reversed  bool
	consuming bool // nothing will need its members again
	transit   bool // it wants their children, not them
}

func (s *largeSet) Open(_ int64, reversed bool) (scope.Cursor, error) {
	return s.open(reading{reversed: reversed, consuming: s.demand.Once()})
}

func (s *largeSet) open(how reading) (scope.Cursor, error) {
	switch {
	case s.items != nil && how.transit:
		return s.ways.open(how.reversed, how.consuming)
	case s.items != nil:
		return s.items.open(how.reversed, how.consuming)
	}
	outer, err := s.outer.open(reading{how.reversed, how.consuming && s.outer.settledBut(s.step.Text), true})
	return &stepCursor{outer: outer, step: s.step, how: how}, err
}

// settledBut reports whether every step from s but one has found all that it will be asked for.
func (s *largeSet) settledBut(step string) bool {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for name, d := range s.demand.Members {
		if name != step && !(d.FirstOnly() && (!namesChildren(name) || s.below[name].Kind() != scope.Missing)) {
			return false
		}
	}
	return !s.demand.Whole()
}

// stepCursor gives what a step finds in each element that another cursor gives.
type stepCursor struct {
	outer scope.Cursor
	inner scope.Cursor // over the children of one element that is a region
	step  scope.Key
	how   reading
}

// stepBatch is the children of the held elements of another batch.
type stepBatch struct {
	outer scope.Batch
	items []scope.Value
}

func (b *stepBatch) Len() int                        { return len(b.items) }
func (b *stepBatch) Item(i int) (scope.Value, error) { return b.items[i], nil }
func (b *stepBatch) Streamed() bool                  { return false }

func (b *stepBatch) Footprint() int { return footprint(b.outer) }

func (b *stepBatch) Origin(i int) scope.Origin {
	c, at := b.items[i].Container()
	return c.(scope.Locator).Origin(at, 0)
}

func (c *stepCursor) Fill(spent scope.Batch) (scope.Batch, error) {
	b, ok := spent.(*stepBatch)
	if !ok {
		b = &stepBatch{outer: spent}
	}
	for b.items = b.items[:0]; len(b.items) == 0; {
		if c.inner != nil {
			if inner, err := c.inner.Fill(b.outer); inner != nil || err != nil {
				return inner, err
			}
			c.inner = nil
		}
		outer, err := c.outer.Fill(b.outer)
		if outer == nil {
			return nil, err
		}
		b.outer = outer
		for i := range outer.Len() {
			if err := c.add(b, i); err != nil {
				return nil, err
			}
		}
	}
	return b, nil
}

// add takes the step from one element of the outer batch.
func (c *stepCursor) add(b *stepBatch, i int) error {
	v, err := b.outer.Item(i)
	if err == nil {
		v, err = v.Get(c.step, nil)
	}
	if v.Kind() == scope.Missing {
		return err
	}
	children, at := v.Container()
	if set, ok := children.(*largeSet); ok {
		c.inner, err = set.open(c.how)
		return err
	}
	start := len(b.items)
	for child, next, _ := children.Next(at, 0, nil); child.Kind() != scope.Missing; child, next, _ = children.Next(at, next, nil) {
		b.items = append(b.items, child) // a held set cannot fail
	}
	if c.how.reversed {
		slices.Reverse(b.items[start:])
	}
	return nil
}

// nth counts off the members, and returns the one at i. Past the end it notes their number.
func (s *largeSet) nth(i int) (scope.Value, error) {
	if v, err := s.first.Get(scope.IndexKey(i), nil); v.Kind() != scope.Missing || err != nil {
		return v, err
	}
	cursor, err := s.open(reading{})
	var b scope.Batch
	for passed := 0; err == nil; passed += b.Len() {
		if b, err = cursor.Fill(b); b == nil {
			if err == nil {
				s.length.Store(int64(passed))
			}
			break
		}
		if i < passed+b.Len() {
			v, err := b.Item(i - passed)
			return v.Own(), err
		}
	}
	return scope.Value{}, err
}

func (s *largeSet) Len(int64) (int, error) {
	if s.items != nil {
		return s.items.Len(0)
	}
	if s.length.Load() == 0 {
		if _, err := s.nth(math.MaxInt); err != nil {
			return 0, err
		}
	}
	return int(s.length.Load()), nil
}

func (s *largeSet) Next(_, cursor int64, env *scope.Env) (scope.Value, int64, error) {
	v, err := s.Get(0, scope.IndexKey(int(cursor)), env)
	return v, cursor + 1, err
}

func (s *largeSet) Any(int64) (bool, error) { return true, nil }
func (s *largeSet) Names(int64) []string    { return s.first.Names(nil) }

// region returns the one that the set is reached from.
func (s *largeSet) region() *region {
	for s.outer != nil {
		s = s.outer
	}
	return s.items.in
}

func (s *largeSet) Own(at int64) (scope.Container, int64) {
	s.region().pin()
	return s, at
}

// FileName returns the name of the input.
func (s *largeSet) FileName(int64) string { return s.region().Name }
