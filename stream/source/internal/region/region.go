package region

import (
	"sort"
	"strings"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// region is a list, object or element that is not in memory.
type region struct {
	*Input
	format.Layout
	container format.Container
	demand    *demand.Node

	// All before frontier has been checked, and its members indexed. Once done, it is the end.
	frontier format.Point
	done     bool
	nonEmpty atomic.Bool
	gaps     []gap
	children map[int64]*region // by the offset of their first byte

	index    map[string]scope.Value // the zero Value for a name that is known to be absent
	names    []string               // the first few, for hints
	partial  bool                   // not every member passed is in the index
	complete bool                   // from now on, every member goes in the index
	searches int

	firstBad error // a bad record that was passed over
	looped   bool  // a loop has seen every record

	asValue scope.Value
}

// gap is a run of members that will not be needed again, and that a pipe may have forgotten.
type gap struct {
	from int64
	to   format.Point
}

const (
	maxGuesses     = 1024
	maxGuessedSize = 2 << 20
	maxSearches    = 16
)

func (s *Input) newRegion(c format.Container, d *demand.Node) *region {
	layout := c.Layout()
	if layout.Shape == format.Elements {
		d = d.Element()
	}
	return &region{Input: s, Layout: layout, container: c, demand: d, frontier: layout.Start, complete: d.Keyed()}
}

// hasRecords reports whether a loop may reject a member of r.
func (r *region) hasRecords() bool { return r.Shape != format.Object && !r.Single }

// value returns r as a value.
func (r *region) value() scope.Value {
	if r.asValue.Kind() == scope.Missing {
		items := &sequence{in: r, start: r.Start, demand: r.demand}
		switch r.Shape {
		case format.Object:
			r.asValue = scope.Of(scope.Object, &largeObject{items}, 0)
		case format.Elements:
			r.asValue = scope.Of(scope.Node, &largeElement{region: r, element: r.container.(format.Element)}, 0)
		default:
			r.asValue = scope.Of(scope.List, items, 0)
		}
	}
	return r.asValue
}

// member finds the first member of a name.
func (r *region) member(name string) (scope.Value, error) {
	r.memo.RLock()
	v, known := r.index[name]
	known = known || r.done && !r.partial
	r.memo.RUnlock()
	if known {
		return v, nil
	}

	r.reading.Lock()
	defer r.reading.Unlock()
	if v, known := r.index[name]; known {
		return v, nil
	}
	from := r.frontier
	if _, named := r.demand.Member(name); r.partial && !named {
		// It may have been passed. Each search costs a pass, so after a few, index everything.
		from = r.Start
		r.searches++
		r.complete = r.searches > maxSearches
	} else if r.done {
		r.remember(name, scope.Value{})
		return scope.Value{}, nil
	}
	p := r.newPass(from)
	p.goal, p.seeking, p.again = name, true, from != r.frontier
	if p.again && r.complete {
		p.seeking = false
	}
	if err := p.run(); err != nil {
		return scope.Value{}, err
	}
	if p.again && r.complete {
		r.memo.Lock()
		r.partial = false
		r.memo.Unlock()
	} else if _, found := r.index[name]; !found && r.partial {
		r.remember(name, scope.Value{})
	}
	return r.index[name], nil
}

func (r *region) remember(name string, v scope.Value) {
	r.memo.Lock()
	defer r.memo.Unlock()
	if r.index == nil {
		r.index = map[string]scope.Value{}
	}
	r.index[strings.Clone(name)] = v
}

// wants reports whether a member that is being passed should go in the index. If not, and it is
// not there already, the index is partial from now on.
func (r *region) wants(name string, size int) bool {
	if _, known := r.index[name]; known {
		return false
	}
	if _, named := r.demand.Member(name); named || r.complete {
		return true
	}
	if r.demand.Whole() && !r.partial && len(r.index) < maxGuesses && r.guessed+size <= maxGuessedSize {
		r.guessed += size
		return true
	}
	if !r.partial {
		r.memo.Lock()
		r.partial = true
		r.memo.Unlock()
	}
	return false
}

// noteName keeps a name for hints.
func (r *region) noteName(name string) {
	if len(r.names) == format.MaxNames {
		return
	}
	for _, known := range r.names {
		if known == name {
			return
		}
	}
	r.memo.Lock()
	r.names = append(r.names, strings.Clone(name))
	r.memo.Unlock()
}

func (r *region) knownNames() []string {
	r.memo.RLock()
	defer r.memo.RUnlock()
	return r.names[:len(r.names):len(r.names)]
}

// add indexes the first member of a name, which lies at or after from.
func (r *region) add(name string, v scope.Value, from format.Point) {
	if r.Shape != format.Object {
		d, _ := r.demand.Member(name)
		v = r.newSet(strings.Clone(name), from, d, v)
	}
	r.remember(name, v)
}

// finish reads to the end of r.
func (r *region) finish() error {
	if r.done {
		return nil
	}
	return r.newPass(r.frontier).run()
}

// reach moves the frontier up to p, which is the end if done.
func (r *region) reach(p format.Point, done bool) {
	if p.Offset > r.frontier.Offset {
		r.frontier = p
	}
	if done {
		r.memo.Lock()
		r.done = true
		r.memo.Unlock()
	}
}

// forget notes that the members between two points will not be needed again.
func (r *region) forget(from, to format.Point) {
	for offset := range r.children {
		if offset >= from.Offset && offset < to.Offset {
			return // a value still refers to this member
		}
	}
	n := len(r.gaps)
	switch {
	case n > 0 && r.gaps[n-1].to.Offset > from.Offset:
		return // an earlier part of the region, read in a later pass: it is kept already
	case n > 0 && r.gaps[n-1].to.Offset == from.Offset:
		r.gaps[n-1].to = to
	case n > 0 && r.gaps[n-1].to.Offset-r.gaps[n-1].from < r.store.chunk:
		r.gaps[n-1] = gap{from.Offset, to} // too short for the store to have lost any of it
	default:
		r.gaps = append(r.gaps, gap{from.Offset, to})
	}
	r.store.forget(span{from.Offset, to.Offset})
}

// pastGap returns the end of the gap that offset is in, if it is in one.
func (r *region) pastGap(offset int64) (format.Point, bool) {
	i := sort.Search(len(r.gaps), func(i int) bool { return r.gaps[i].to.Offset > offset })
	if i == len(r.gaps) || r.gaps[i].from > offset {
		return format.Point{}, false
	}
	return r.gaps[i].to, true
}
