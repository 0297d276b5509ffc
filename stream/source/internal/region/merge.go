package region

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/talstream/talstream/scope"
)

// Merge returns the value of several sources under one name. A path leads into each of them: a
// loop gives the items of one after another, and anything else comes from the first that has it.
func Merge(sources []*Input) (scope.Value, error) { return merge(sources, nil, new(scope.Env)) }

// merged is one path in several sources, of which the first has it. The others are opened only
// when they are needed.
type merged struct {
	sources []*Input
	path    []scope.Key
	first   scope.Value

	mu      sync.Mutex
	members map[string]scope.Value // so that a path asked for again is the same value
}

func merge(sources []*Input, path []scope.Key, env *scope.Env) (scope.Value, error) {
	for i, s := range sources {
		v, err := follow(s, path, env)
		switch {
		case err != nil || v.Kind() != scope.Missing && (v.Kind() <= scope.String || i == len(sources)-1):
			return v, err
		case v.Kind() != scope.Missing:
			return scope.Of(v.Kind(), &merged{sources: sources[i:], path: path, first: v, members: map[string]scope.Value{}}, 0), nil
		}
		if err := s.rest(); err != nil {
			return scope.Value{}, err
		}
	}
	return scope.Value{}, nil
}

func follow(s *Input, path []scope.Key, env *scope.Env) (scope.Value, error) {
	v, err := s.Root()
	for _, key := range path {
		if err == nil {
			v, err = v.Get(key, env)
		}
	}
	return v, err
}

// part returns what source i has at the path, or the zero Value.
func (m *merged) part(i int) (scope.Value, error) {
	v, err := follow(m.sources[i], m.path, new(scope.Env))
	if err != nil || v.Kind() == scope.Missing || v.Kind() == scope.Null {
		return scope.Value{}, err
	}
	if v.Kind() <= scope.String || (v.Kind() == scope.Object) != (m.first.Kind() == scope.Object) {
		return scope.Value{}, scope.Faultf("TypeError", "%s has %s where %s has %s, so they cannot be joined",
			m.sources[i].Name, v.Kind(), m.sources[0].Name, m.first.Kind())
	}
	return v, nil
}

func (m *merged) Get(_ int64, key scope.Key, env *scope.Env) (scope.Value, error) {
	if key.Index >= 0 && m.first.Kind() != scope.Object {
		return m.item(key.Index, env)
	}
	m.mu.Lock()
	v, known := m.members[key.Text]
	m.mu.Unlock()
	if known {
		return v, nil
	}
	key.Text = strings.Clone(key.Text)
	v, err := merge(m.sources, append(slices.Clip(m.path), key), env)
	m.mu.Lock()
	defer m.mu.Unlock()
	if err == nil && len(m.members) < maxGuesses {
		m.members[key.Text] = v
	}
	return v, err
}

func (m *merged) item(index int, env *scope.Env) (scope.Value, error) {
	for i := range m.sources {
		part, err := m.part(i)
		if part.Kind() == scope.Missing {
			if err != nil {
				return part, err
			}
			continue
		}
		if v, err := part.Get(scope.IndexKey(index), env); v.Kind() != scope.Missing || err != nil {
			return v, err
		}
		n, err := part.Len()
		if index, err = index-n, cmp.Or(err, m.sources[i].rest()); err != nil {
			return scope.Value{}, err
		}
	}
	return scope.Value{}, nil
}

func (m *merged) Len(int64) (total int, _ error) {
	for i := range m.sources {
		part, err := m.part(i)
		n := 0
		if part.Kind() != scope.Missing {
			n, err = part.Len()
		}
		if total, err = total+n, cmp.Or(err, m.sources[i].rest()); err != nil {
			return 0, err
		}
	}
	return total, nil
}

func (m *merged) Any(int64) (bool, error) {
	for i := range m.sources {
		part, err := m.part(i)
		if err != nil {
			return false, err
		}
		if some, err := part.Truth(new(scope.Env)); some || err != nil {
			return some, err
		}
	}
	return false, nil
}

func (m *merged) Next(_, cursor int64, env *scope.Env) (scope.Value, int64, error) {
	v, err := m.item(int(cursor), env)
	return v, cursor + 1, err
}

func (m *merged) Own(at int64) (scope.Container, int64) { return m, at }

func (m *merged) Names(int64) []string { return m.first.Names(new(scope.Env)) }

func (m *merged) Text(_ int64, env *scope.Env) (string, error) { return m.first.Text(env) }

func (m *merged) AppendMarkup(dst []byte, _ int64) ([]byte, error) {
	c, at := m.first.Container()
	return c.(scope.Element).AppendMarkup(dst, at)
}

func (m *merged) Open(_ int64, reversed bool) (scope.Cursor, error) {
	return &mergedCursor{merged: m, reversed: reversed}, nil
}

type mergedCursor struct {
	*merged
	reversed bool
	opened   int
	last     int // the source of current
	current  scope.Cursor
}

func (c *mergedCursor) Fill(spent scope.Batch) (scope.Batch, error) {
	for {
		if c.current != nil {
			if b, err := c.current.Fill(spent); b != nil || err != nil {
				return b, err
			}
			c.current = nil
			s, done := c.sources[c.last], (*Input).rest
			if s.Demand.OneLoop() && !c.reversed {
				done = (*Input).spend
			}
			if err := done(s); err != nil {
				return nil, err
			}
		}
		if c.opened == len(c.sources) {
			return nil, nil
		}
		i := c.opened
		if c.opened++; c.reversed {
			i = len(c.sources) - c.opened
		}
		part, err := c.part(i)
		if c.last = i; err == nil {
			c.current, err = openItems(part, c.reversed)
		}
		if err != nil {
			return nil, err
		}
	}
}

// openItems returns a cursor over a value that may be held, or missing.
func openItems(v scope.Value, reversed bool) (scope.Cursor, error) {
	c, at := v.Container()
	if stream, ok := c.(scope.Stream); ok {
		return stream.Open(at, reversed)
	}
	all := heldItems{of: v}
	for cursor, env := int64(0), new(scope.Env); c != nil; {
		item, next, err := c.Next(at, cursor, env)
		if err != nil {
			return nil, err
		}
		if item.Kind() == scope.Missing {
			break
		}
		all.items, all.cursors, cursor = append(all.items, item), append(all.cursors, cursor), next
	}
	switch {
	case len(all.items) == 0:
		return new(ready), nil
	case reversed:
		return &ready{backwards{all, len(all.items)}}, nil
	}
	return &ready{all}, nil
}

// heldItems is the items of a held value, as a batch.
type heldItems struct {
	of      scope.Value
	items   []scope.Value
	cursors []int64
}

func (h heldItems) Len() int                        { return len(h.items) }
func (h heldItems) Item(i int) (scope.Value, error) { return h.items[i], nil }
func (h heldItems) Streamed() bool                  { return false }

func (h heldItems) Origin(i int) scope.Origin {
	c, at := h.of.Container()
	if locator, ok := c.(scope.Locator); ok {
		return locator.Origin(at, h.cursors[i])
	}
	return scope.Origin{}
}
