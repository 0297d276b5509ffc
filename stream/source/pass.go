package source

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
)

// walker frames the members of a region in one format.
type walker interface {
	// seek moves to a point of a region.
	seek(r *region, p point)
	// here returns the point after the last member consumed.
	here() point
	// consumed returns how far it has read, also in the middle of a member.
	consumed() int64

	// gather adds the members that it can frame quickly and without waiting. It reports no faults.
	gather(m members)
	// next reads up to a member that gather left, or past the end of the region.
	next() (h head, ok bool, err error)

	// These three may follow next.

	// hold adds the member, unless it is larger than limit. If tolerant, it may add a malformed
	// one, and returns what is wrong with it as bad.
	hold(m members, limit int, tolerant bool) (ok bool, bad, err error)
	// skip checks the member and keeps nothing.
	skip() error
	// enter returns the member as a region, and does not move.
	enter(d *demand.Node) *region
}

// head is the beginning of a member.
type head struct {
	name      string
	offset    int64
	at        fault.Position
	container bool // it can be a region
}

// members is a run of held members.
type members interface {
	reset()
	count() int
	name(i int) string
	size(i int) int
	value(i int) scope.Value
	origin(i int) scope.Origin
	// settle promises that the memory will not be reused.
	settle()
}

// pass walks a region: for the items of a sequence, to find one member, or just to the end.
// Its caller holds the reading lock.
type pass struct {
	*region
	walker walker
	ended  bool

	items     *sequence // whose items it gives, or nil
	consuming bool      // they are for the one loop that reads them

	goal    string
	seeking bool
	again   bool // it indexes members that have been passed before

	inside     *region // a member that was given out as a region, and has to be finished
	insideFrom point
}

func (r *region) newPass(from point) *pass {
	p := &pass{region: r, walker: r.spare}
	if r.spare = nil; p.walker == nil {
		p.walker = r.format.newWalker()
	}
	p.walker.seek(r, from)
	return p
}

func (p *pass) stop() {
	if !p.ended {
		p.ended, p.spare = true, p.walker
	}
}

// run goes on to the goal, or the end.
func (p *pass) run() error {
	for b := p.newBatch(); !p.ended; {
		if err := p.step(b); err != nil {
			return err
		}
		if _, found := p.index[p.goal]; found && p.seeking {
			p.stop()
		}
	}
	return nil
}

// step reads some members, and leaves in b those that are items.
func (p *pass) step(b *batch) error {
	b.reset()
	err := p.leave()
	if err == nil {
		err = p.ctx.Err()
	}
	if err == nil {
		err = p.read(b)
	}
	if err != nil && p.store.file != nil {
		err = p.changed(err)
	}
	return err
}

// leave gets past a member that was given out as a region.
func (p *pass) leave() error {
	child := p.inside
	if child == nil {
		return nil
	}
	if err := child.finish(); err != nil {
		return err
	}
	p.inside = nil
	p.walker.seek(p.region, child.frontier)
	p.passed(p.insideFrom, p.consuming || p.finished)
	return nil
}

// passed notes that the walker has got here from an earlier point.
func (p *pass) passed(from point, needless bool) {
	to := p.walker.here()
	if p.reach(to, false); needless && p.store.file == nil {
		p.forget(from, to)
	}
}

func (p *pass) read(b *batch) error {
	from := p.walker.here()
	if end, ok := p.pastGap(from.offset); ok {
		p.walker.seek(p.region, end)
		from = end
	}
	if b.from = from; p.shape == listShape && p.demand.First() != nil && p.index == nil {
		return p.indexFirst(b)
	}
	if p.walker.gather(b.members); b.members.count() == 0 {
		h, ok, err := p.walker.next()
		if err != nil {
			return err
		}
		if !ok {
			p.reach(p.walker.here(), true)
			p.stop()
			return nil
		}
		p.nonEmpty.Store(true)
		if held, err := p.readOne(b, h); !held || err != nil {
			return err
		}
		p.walker.gather(b.members)
	}
	p.nonEmpty.Store(true)
	p.sort(b)
	return nil
}

// sort picks the items from a batch, and indexes the other members.
func (p *pass) sort(b *batch) {
	if !p.shape.named() {
		b.all = p.items != nil
		p.passed(b.from, p.needless(""))
		return
	}
	fresh := p.again || p.walker.here().offset > p.frontier.offset
	needless, previous, takes := true, "", false
	for i := range b.members.count() {
		if name := b.members.name(i); i == 0 || name != previous {
			previous, takes = name, p.takes(name)
			needless = needless && p.needless(name)
			if fresh && p.indexes(name, b.members.size(i)) {
				p.add(name, b.members.value(i).Own(), b.from)
			}
		}
		if takes {
			b.picks = append(b.picks, int32(i))
		}
	}
	p.passed(b.from, needless)
}

func (p *pass) takes(name string) bool {
	return p.items != nil && (p.items.name == "" || p.items.name == name)
}

func (p *pass) indexes(name string, size int) bool {
	p.noteName(name)
	if _, known := p.index[name]; p.seeking && name == p.goal && !known {
		return true
	}
	return !p.finished && p.wants(name, size)
}

// demandOn returns the demand on the sequence that a member belongs to.
func (p *pass) demandOn(name string) (d *demand.Node, named bool) {
	if p.shape < objectShape || p.shape == objectShape && p.demand.Looped() {
		return p.demand, p.demand.Looped()
	}
	if d, named = p.demand.Member(name); !named && p.shape != objectShape {
		return p.demand.Member("*")
	}
	return d, named
}

// needless reports whether nothing will read a member once it has been passed.
func (p *pass) needless(name string) bool {
	switch {
	case p.store.file != nil:
		return false // a file forgets nothing
	case p.finished || p.demand.Whole():
		return p.finished
	}
	d, named := p.demandOn(name)
	if p.takes(name) {
		return p.consuming
	}
	_, indexed := p.index[name]
	return !named || indexed && p.shape == elementShape && d.FirstOnly()
}

// tolerates reports whether a member is a record that a loop may reject.
func (p *pass) tolerates(name string) bool {
	d, _ := p.demandOn(name)
	return p.Tolerant && p.shape.hasRecords() && (p.takes(name) || d.Looped())
}
