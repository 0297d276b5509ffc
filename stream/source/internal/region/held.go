package region

import "github.com/talstream/talstream/scope"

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
