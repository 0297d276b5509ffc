package region

import (
	"slices"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/shard"
)

// stepCursor gives what some steps find in each element that another cursor gives.
type stepCursor struct {
	outer scope.Cursor
	inner scope.Cursor // over the children of one element that is a region
	steps []scope.Key
	how   reading
	env   scope.Env
}

// stepBatch is the children of the held elements of another batch.
type stepBatch struct {
	outer scope.Batch
	items []scope.Value

	bad       error // what is wrong with the item that is missing, if one is
	badOrigin scope.Origin
}

func (b *stepBatch) Len() int       { return len(b.items) }
func (b *stepBatch) Streamed() bool { return false }

func (b *stepBatch) Footprint() int { return footprint(b.outer) }

func (b *stepBatch) Item(i int) (scope.Value, error) {
	if b.items[i].Kind() == scope.Missing {
		return scope.Value{}, b.bad
	}
	return b.items[i], nil
}

func (b *stepBatch) Origin(i int) scope.Origin {
	if b.items[i].Kind() == scope.Missing {
		return b.badOrigin
	}
	c, at := b.items[i].Container()
	return c.(scope.Locator).Origin(at, 0)
}

// stepsIn returns an empty stepBatch that has the memory of a spent batch.
func stepsIn(spent scope.Batch) *stepBatch {
	b, ok := spent.(*stepBatch)
	if !ok {
		b = &stepBatch{outer: spent}
	}
	b.items = b.items[:0]
	return b
}

func (c *stepCursor) Fill(spent scope.Batch) (scope.Batch, error) {
	b := stepsIn(spent)
	for len(b.items) == 0 {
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
		if outer.Streamed() {
			if _, bad := outer.Item(0); bad == shard.ErrMark {
				return outer, nil
			}
		}
		if err := c.addAll(b, outer); err != nil {
			return nil, err
		}
	}
	return b, nil
}

func (c *stepCursor) addAll(b *stepBatch, outer scope.Batch) (err error) {
	b.outer = outer
	for i := 0; i < outer.Len() && err == nil; i++ {
		err = c.add(b, i)
	}
	return err
}

// add takes the steps from one element of the outer batch.
func (c *stepCursor) add(b *stepBatch, i int) error {
	v, err := b.outer.Item(i)
	if err == nil {
		v, err = take(v, c.steps, &c.env)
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

// take takes steps one after another.
func take(v scope.Value, steps []scope.Key, env *scope.Env) (_ scope.Value, err error) {
	for _, key := range steps {
		if v, err = v.Get(key, env); err != nil {
			return scope.Value{}, err
		}
	}
	return v, nil
}
