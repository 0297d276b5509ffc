package region

import (
	"slices"

	"github.com/talstream/talstream/internal/xpath"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
)

// descent takes a route through a region in one pass. Elements that are held are walked in memory;
// those that are regions are entered, each with a level of its own.
type descent struct {
	route  xpath.Route
	how    reading
	ways   *demand.Node // on the regions that are only passed through
	levels []level
	env    scope.Env
}

// level is a region that a descent is in.
type level struct {
	in       *region
	states   xpath.States
	children scope.Cursor // nil until it is entered
	itself   scope.Batch  // if it is an item, and comes after what is in it
}

func (c *choice) descend(how reading) (scope.Cursor, error) {
	how.consuming = how.consuming && c.from.demand.OneLoop() && !c.demand.Item().Revisited()
	d := &descent{route: c.route, how: how, levels: []level{{in: c.from.region, states: 1}}}
	if how.consuming && !c.route.TestsChildren() {
		d.ways = new(demand.Node)
	}
	return d, nil
}

func (d *descent) Fill(spent scope.Batch) (_ scope.Batch, err error) {
	b := stepsIn(spent)
	for len(b.items) == 0 && len(d.levels) > 0 {
		l := &d.levels[len(d.levels)-1]
		if l.children == nil {
			all := &sequence{in: l.in, start: l.in.Start, demand: d.ways, ends: &d.route[len(d.route)-1].Name}
			if l.children, err = all.open(d.how); err != nil {
				return nil, err
			}
		}
		children, err := l.children.Fill(b.outer)
		switch {
		case err != nil:
			return nil, err
		case children == nil:
			if d.levels = d.levels[:len(d.levels)-1]; l.itself != nil {
				return l.itself, nil
			}
		case children.Streamed():
			if c, ok := l.children.(*cursor); ok {
				c.pause() // or each level would keep a window
			}
			if isItem, err := d.enter(children, l.states); err != nil {
				return nil, err
			} else if isItem {
				return children, nil
			}
			b.outer = nil // a level may still have it
		default:
			if err := d.walk(b, children, l.states); err != nil {
				return nil, err
			}
		}
	}
	if len(b.items) == 0 {
		return nil, nil
	}
	return b, nil
}

// enter deals with a child that is a region, and reports whether that is the next item.
func (d *descent) enter(child scope.Batch, states xpath.States) (isItem bool, _ error) {
	element, bad := child.Item(0)
	if bad != nil {
		return true, nil
	}
	inside, ends, err := d.route.Advance(states, xpath.NameOf(element), element, &d.env)
	container, _ := element.Container()
	next := level{in: container.(*largeElement).region, states: inside}
	if ends && d.how.reversed {
		next.itself, ends = child, false
	}
	d.levels = append(d.levels, next)
	return ends, err
}

// walk finds the items in children that are held.
func (d *descent) walk(b *stepBatch, children scope.Batch, states xpath.States) (err error) {
	b.outer, b.bad = children, nil
	for i := 0; i < b.outer.Len() && err == nil; i++ {
		element, bad := b.outer.Item(i)
		if bad != nil {
			b.items, b.bad, b.badOrigin = append(b.items, element), bad, b.outer.Origin(i)
			continue
		}
		container, at := element.Container()
		start := len(b.items)
		if b.items, err = container.(xpath.Walker).Walk(b.items, at, d.route, states, &d.env); d.how.reversed {
			slices.Reverse(b.items[start:])
		}
	}
	return err
}
