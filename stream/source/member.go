package source

import (
	"cmp"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
)

// readOne deals with a member that gather left. It reports whether that is now held in b.
func (p *pass) readOne(b *batch, h head) (held bool, err error) {
	fresh := p.shape.named() && (p.again || h.offset >= p.frontier.offset)
	wanted := fresh && p.indexes(h.name, 0)
	switch child := p.children[h.offset]; {
	case p.takes(h.name) && p.items.transit:
		p.giveOut(b, h, cmp.Or(child, p.enterWay()), wanted)
		return false, nil
	case p.takes(h.name) || p.shape == recordsShape || !wanted && p.tolerates(h.name):
		return p.readRecord(b, h, wanted)
	case wanted && !h.container:
		return p.hold(b, h)
	case wanted:
		d, _ := p.demand.Member(h.name)
		p.add(h.name, p.adopt(h, d).value(), b.from)
		p.walker.seek(p.region, b.from) // come to it again, as a child
		return false, nil
	case child != nil && (child.demand != nil || child.frontier != child.start):
		if err := child.finish(); err != nil {
			return false, err
		}
		p.walker.seek(p.region, child.frontier)
		p.passed(b.from, false)
		return false, nil
	case p.tolerates(h.name):
		return p.readRecord(b, h, false)
	}
	needless := p.needless(h.name) && p.children[h.offset] == nil
	if needless {
		defer p.forgetting(b.from)()
	}
	if err = p.walker.skip(); err == nil {
		p.passed(b.from, needless)
	}
	return false, err
}

// forgetting lets a pipe forget a member while the walker is still in it, until stop is called.
func (p *pass) forgetting(from point) (stop func()) {
	p.store.skipping = func() span { return span{from.offset, p.walker.consumed()} }
	return func() { p.store.skipping = nil }
}

// indexFirst puts item 0 of a list in the index, and goes back to the start.
func (p *pass) indexFirst(b *batch) error {
	var first scope.Value
	switch h, ok, err := p.walker.next(); {
	case err != nil:
		return err
	case h.container:
		first = p.adopt(h, p.demand.First()).value()
	case ok:
		if _, err := p.hold(b, h); err != nil {
			return err
		}
		first = b.members.value(0).Own()
	}
	p.remember("0", first)
	p.walker.seek(p.region, p.start)
	return nil
}

// adopt returns the member at h as a region, which later passes will know.
func (p *pass) adopt(h head, d *demand.Node) *region {
	if p.children[h.offset] == nil {
		if p.children == nil {
			p.children = map[int64]*region{}
		}
		p.children[h.offset] = p.walker.enter(d)
	}
	return p.children[h.offset]
}

// readRecord holds a record, or makes it a region if it is large and need not be held.
func (p *pass) readRecord(b *batch, h head, wanted bool) (held bool, err error) {
	d, _ := p.demandOn(h.name)
	if !h.container || d.Looped() && d.Item().Flat() && p.shape != objectShape {
		return p.hold(b, h)
	}
	if d = d.Item(); p.shape == objectShape {
		d = nil // the loop's item is an entry, of which this is only the value
	}
	limit := min(4*p.windowSize(), p.Limits.Record)
	if p.Whole {
		limit = p.Limits.Record
	}
	child := p.walker.enter(d)
	if held, err = p.tryHold(b, h, limit); held || err != nil {
		return held, err
	}
	p.giveOut(b, h, child, wanted)
	return false, nil
}

// enterWay returns an element on the way to records as a region. It may forget its content only
// if no other pass will come this way.
func (p *pass) enterWay() *region {
	if p.consuming {
		return p.walker.enter(p.items.demand)
	}
	return p.walker.enter(nil)
}

// giveOut makes a region the next item, and goes on behind it later.
func (p *pass) giveOut(b *batch, h head, child *region, wanted bool) {
	if wanted {
		p.add(h.name, child.value(), b.from)
	}
	if p.takes(h.name) {
		b.large, b.largeName, b.largeOffset = child.value(), h.name, h.offset
		b.largeOrigin = scope.Origin{File: p.name(), Line: h.at.Line, Column: h.at.Column}
	}
	p.inside, p.insideFrom = child, b.from
}

// hold reads a member that must be in memory whole.
func (p *pass) hold(b *batch, h head) (held bool, err error) {
	if (p.takes(h.name) || p.finished) && p.needless(h.name) {
		defer p.forgetting(b.from)()
	}
	if held, err = p.tryHold(b, h, p.Limits.Record); !held && err == nil {
		err = p.Limits.TooBig(p.name(), h.at, "this record")
	}
	return held, err
}

func (p *pass) tryHold(b *batch, h head, limit int) (held bool, err error) {
	held, b.bad, err = p.walker.hold(b.members, limit, p.tolerates(h.name))
	if malformed, ok := err.(*fault.Error); ok && malformed.Err == nil && p.takes(h.name) && p.shape.hasRecords() {
		malformed.Record.Position = h.at
	}
	if held && b.bad != nil && p.firstBad == nil {
		p.firstBad, p.suspects = b.bad, append(p.suspects, p.region)
	}
	return held, err
}
