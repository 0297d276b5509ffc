package source

import (
	"sort"
	"strings"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
)

// point is a place between two members, from which a walker can start.
type point struct {
	offset int64
	at     fault.Position
}

// shape is the syntax around a region's members.
type shape uint8

const (
	recordsShape shape = iota // NDJSON or CSV
	valueShape                // a JSON document: one value
	listShape
	objectShape
	documentShape // an XML document: one element
	elementShape
)

func (s shape) named() bool { return s >= objectShape }

func (s shape) hasRecords() bool { return s == recordsShape || s == listShape || s == elementShape }

// region is a list, object or element that is not in memory.
type region struct {
	*Source
	shape  shape
	demand *demand.Node
	start  point
	depth  int // of nesting, counting itself

	// For an element, its start tag, and where that is.
	tag       *xmlTree
	tagOffset int64
	badTag    error // a fault in it that was tolerated, in case the element is a record

	// All before frontier has been checked, and its members indexed. Once done, it is the end.
	frontier point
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
	to   point
}

const (
	maxGuesses     = 1024
	maxGuessedSize = 2 << 20
	maxNames       = 100
	maxSearches    = 16
)

func (s *Source) newRegion(shape shape, start point, d *demand.Node) *region {
	return &region{Source: s, shape: shape, demand: d, start: start, frontier: start, complete: d.Keyed()}
}

// value returns r as a value.
func (r *region) value() scope.Value {
	if r.asValue.Kind() == scope.Missing {
		items := &sequence{in: r, start: r.start, demand: r.demand}
		switch r.shape {
		case objectShape:
			r.asValue = scope.Of(scope.Object, &largeObject{items}, 0)
		case documentShape, elementShape:
			r.asValue = scope.Of(scope.Node, &largeElement{region: r}, 0)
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
		from = r.start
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
	if len(r.names) == maxNames {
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
func (r *region) add(name string, v scope.Value, from point) {
	if r.shape != objectShape {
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
func (r *region) reach(p point, done bool) {
	if p.offset > r.frontier.offset {
		r.frontier = p
	}
	if done {
		r.memo.Lock()
		r.done = true
		r.memo.Unlock()
	}
}

// forget notes that the members between two points will not be needed again.
func (r *region) forget(from, to point) {
	for offset := range r.children {
		if offset >= from.offset && offset < to.offset {
			return // a value still refers to this member
		}
	}
	n := len(r.gaps)
	switch {
	case n > 0 && r.gaps[n-1].to.offset > from.offset:
		return // an earlier part of the region, read in a later pass: it is kept already
	case n > 0 && r.gaps[n-1].to.offset == from.offset:
		r.gaps[n-1].to = to
	case n > 0 && r.gaps[n-1].to.offset-r.gaps[n-1].from < r.store.chunk:
		r.gaps[n-1] = gap{from.offset, to} // too short for the store to have lost any of it
	default:
		r.gaps = append(r.gaps, gap{from.offset, to})
	}
	r.store.forget(span{from.offset, to.offset})
}

// pastGap returns the end of the gap that offset is in, if it is in one.
func (r *region) pastGap(offset int64) (point, bool) {
	i := sort.Search(len(r.gaps), func(i int) bool { return r.gaps[i].to.offset > offset })
	if i == len(r.gaps) || r.gaps[i].from > offset {
		return point{}, false
	}
	return r.gaps[i].to, true
}
