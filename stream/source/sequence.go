package source

import (
	"errors"
	"slices"
	"sort"
	"strings"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
)

// sequence is the members of a region, or those of one name, as a scope.Stream.
type sequence struct {
	in     *region
	name   string // "" for all
	start  point
	demand *demand.Node
	// transit is set if its items are only on the way to records. Then none is held unless it is at hand.
	transit bool

	opened   int
	first    *region
	nonEmpty atomic.Bool
	length   atomic.Int64                  // the count and 1, once it is known
	small    atomic.Pointer[[]scope.Batch] // all of it, once it is known to be small and much read

	// A survey cuts the sequence into blocks, so that it can be read from anywhere.
	surveyor *pass
	blocks   []block
	surveyed int // items
	cached   [4]loaded
	repeats  duplicates
}

// block is where a stretch of a batch or two starts, and how many items come before it.
type block struct {
	start point
	first int
}

type loaded struct {
	block   int
	batches []scope.Batch
}

const (
	blockSize  = 96 << 10
	blockItems = 4096
	smallSize  = 1 << 20
)

func (q *sequence) newPass(from point) *pass {
	p := q.in.newPass(from)
	p.items = q
	return p
}

// fill steps until b has items, and reports false at the end.
func (q *sequence) fill(p *pass, b *batch) (bool, error) {
	for !p.ended {
		if err := p.step(b); err != nil {
			return false, err
		}
		if b.entries {
			q.repeats.remove(b)
		}
		if b.Len() > 0 {
			q.nonEmpty.Store(true)
			return true, nil
		}
	}
	return false, nil
}

// duplicates remembers where each key of an object first stands, so that only that one is an
// entry. Its memory is bounded, so it knows only the keys that come first.
type duplicates map[string]int64

const maxDuplicates = 1 << 15

func (d *duplicates) remove(b *batch) {
	if *d == nil {
		*d = duplicates{}
	}
	repeated := func(name string, offset int64) bool {
		first, seen := (*d)[name]
		if !seen && len(*d) < maxDuplicates && len(name) <= 64 {
			(*d)[strings.Clone(name)] = offset
		}
		return seen && first != offset
	}
	if b.Streamed() && repeated(b.largeName, b.largeOffset) {
		b.large = scope.Value{}
	}
	b.picks = slices.DeleteFunc(b.picks, func(i int32) bool {
		return repeated(b.members.name(int(i)), b.members.(*jsonMembers).offset(int(i)))
	})
}

// cursor is a pass for a loop.
type cursor struct {
	of   *sequence
	pass *pass
}

func (c *cursor) Fill(spent scope.Batch) (scope.Batch, error) {
	r := c.of.in
	r.reading.Lock()
	defer r.reading.Unlock()
	b, ok := spent.(*batch)
	if !ok || b.owner != r.Source {
		b = r.newBatch()
	}
	b.entries = r.shape == objectShape
	if more, err := c.of.fill(c.pass, b); !more {
		r.looped = r.looped || err == nil && !c.of.transit
		return nil, err
	}
	return b, nil
}

// Open implements scope.Stream.
func (q *sequence) Open(_ int64, reversed bool) (scope.Cursor, error) {
	return q.open(reversed, q.demand.Once())
}

func (q *sequence) open(reversed, consuming bool) (scope.Cursor, error) {
	if small := q.small.Load(); small != nil && !reversed {
		all := ready(*small)
		return &all, nil
	}
	r := q.in
	r.reading.Lock()
	defer r.reading.Unlock()
	q.opened++
	if reversed || q.opened > 1 || r.frontier.offset > q.start.offset+smallSize {
		r.store.reread = true
		if err := r.changed(nil); err != nil {
			return nil, err
		}
	}
	if reversed {
		err := q.survey(-1)
		r.looped = r.looped || !q.transit
		return &reverseCursor{of: q, block: len(q.blocks)}, err
	}
	if q.opened == 3 && r.done { // it is probably in an inner loop
		if all, err := q.keepIfSmall(); all != nil || err != nil {
			return &all, err
		}
	}
	p := q.newPass(q.start)
	p.consuming = consuming
	return &cursor{q, p}, nil
}

// keepIfSmall copies the items into memory for good, unless they are many. They may be few even
// though they lie far apart.
func (q *sequence) keepIfSmall() (all ready, _ error) {
	p, b := q.newPass(q.start), q.in.newBatch()
	defer p.stop()
	for size := 0; ; {
		more, err := q.fill(p, b)
		if !more {
			if err == nil {
				kept := slices.Clone([]scope.Batch(all))
				q.small.Store(&kept)
			}
			return all, err
		}
		own := new(ownedBatch)
		for i := range b.Len() {
			item, bad := b.Item(i)
			origin := b.Origin(i)
			const overhead = 256
			if size += overhead + 2*len(origin.Raw); bad != nil || size > smallSize || b.Streamed() && !q.transit {
				return nil, nil
			}
			origin.Raw = strings.Clone(origin.Raw)
			own.items, own.origins = append(own.items, item.Own()), append(own.origins, origin)
		}
		all = append(all, own)
	}
}

// load reads batches from a point until they have n items, or to the end.
func (q *sequence) load(from point, n int) (batches []scope.Batch, err error) {
	p := q.newPass(from)
	defer p.stop()
	for have := 0; have < n; {
		b := q.in.newBatch()
		if more, err := q.fill(p, b); !more {
			return batches, err
		}
		b.members.settle()
		batches, have = append(batches, settled{b}), have+b.Len()
	}
	return batches, nil
}

// survey goes on until it has passed item i, or to the end if i is negative.
func (q *sequence) survey(i int) error {
	if q.surveyor == nil {
		q.surveyor, q.in.store.reread = q.newPass(q.start), true
	}
	for b := q.in.newBatch(); !q.surveyor.ended && (i < 0 || q.surveyed <= i); {
		more, err := q.fill(q.surveyor, b)
		if err != nil {
			return err
		}
		if !more {
			q.length.Store(int64(q.surveyed) + 1)
			break
		}
		if n := len(q.blocks); n == 0 || b.from.offset-q.blocks[n-1].start.offset >= blockSize || q.surveyed-q.blocks[n-1].first >= blockItems {
			q.blocks = append(q.blocks, block{b.from, q.surveyed})
		}
		q.surveyed += b.Len()
	}
	return nil
}

// blockLen returns the number of items in a block, as far as it has been surveyed.
func (q *sequence) blockLen(i int) int {
	if i+1 < len(q.blocks) {
		return q.blocks[i+1].first - q.blocks[i].first
	}
	return q.surveyed - q.blocks[i].first
}

var errChanged = errors.New("the input changed between two passes")

// item returns item i, or the zero Value.
func (q *sequence) item(i int) (scope.Value, error) {
	q.in.reading.Lock()
	defer q.in.reading.Unlock()
	if i >= q.surveyed {
		if err := q.survey(i); err != nil || i >= q.surveyed {
			return scope.Value{}, err
		}
	}
	n := sort.Search(len(q.blocks), func(n int) bool { return q.blocks[n].first > i }) - 1
	slot := &q.cached[n%len(q.cached)]
	for fresh := false; ; fresh = true {
		rest := i - q.blocks[n].first
		for _, b := range slot.batches {
			if slot.block == n && rest < b.Len() {
				return b.Item(rest)
			}
			rest -= b.Len()
		}
		if fresh {
			return scope.Value{}, q.in.changed(errChanged)
		}
		batches, err := q.load(q.blocks[n].start, q.blockLen(n))
		if err != nil {
			return scope.Value{}, err
		}
		*slot = loaded{n, batches}
	}
}

// reverseCursor reads the blocks of a sequence from the last to the first.
type reverseCursor struct {
	of      *sequence
	block   int
	pending ready
}

func (c *reverseCursor) Fill(scope.Batch) (scope.Batch, error) {
	if q := c.of; len(c.pending) == 0 && c.block > 0 {
		q.in.reading.Lock()
		defer q.in.reading.Unlock()
		c.block--
		rest := q.blockLen(c.block)
		batches, err := q.load(q.blocks[c.block].start, rest)
		if err != nil {
			return nil, err
		}
		for i, b := range batches {
			batches[i] = backwards{b, min(b.Len(), rest)}
			rest -= b.Len()
		}
		if rest > 0 {
			return nil, q.in.changed(errChanged)
		}
		slices.Reverse(batches)
		c.pending = batches
	}
	return c.pending.Fill(nil)
}

// Any implements scope.Stream.
func (q *sequence) Any(int64) (bool, error) {
	if known := q.length.Load(); q.nonEmpty.Load() || known > 0 {
		return q.nonEmpty.Load(), nil
	}
	q.in.reading.Lock()
	defer q.in.reading.Unlock()
	w := q.newPass(q.start)
	defer w.stop()
	_, ok, err := w.walker.next()
	if q.nonEmpty.Store(ok); !ok && err == nil {
		q.length.Store(1)
	}
	return ok, err
}

func (q *sequence) Len(int64) (int, error) {
	if q.length.Load() == 0 {
		q.in.reading.Lock()
		defer q.in.reading.Unlock()
		if err := q.survey(-1); err != nil {
			return 0, err
		}
	}
	return int(q.length.Load() - 1), nil
}

func (q *sequence) Get(_ int64, key scope.Key, _ *scope.Env) (scope.Value, error) {
	if key.Index < 0 {
		return scope.Value{}, nil
	}
	if key.Index == 0 && q.in.shape == listShape && q.demand.First() != nil {
		return q.firstItem()
	}
	return q.item(key.Index)
}

// firstItem returns item 0 of a list of which no other is read. It needs no survey, and no second pass.
func (q *sequence) firstItem() (scope.Value, error) {
	q.in.reading.Lock()
	if first := q.first; first != nil {
		q.in.reading.Unlock()
		return first.value(), nil
	}
	p := q.newPass(q.start)
	h, ok, err := p.walker.next()
	if ok && h.container {
		q.first = p.adopt(h, q.demand.First())
	}
	p.stop()
	q.in.reading.Unlock()
	switch {
	case !ok:
		return scope.Value{}, err
	case h.container:
		return q.firstItem()
	}
	return q.item(0)
}

func (q *sequence) Next(_, cursor int64, _ *scope.Env) (scope.Value, int64, error) {
	v, err := q.item(int(cursor))
	return v, cursor + 1, err
}

func (q *sequence) Own(at int64) (scope.Container, int64) { return q, at }

// largeObject is a JSON object that is a region.
type largeObject struct{ *sequence }

func (o *largeObject) Get(_ int64, key scope.Key, _ *scope.Env) (scope.Value, error) {
	return o.in.member(key.Text)
}

func (o *largeObject) Names(int64) []string { return o.in.knownNames() }

func (o *largeObject) Own(at int64) (scope.Container, int64) { return o, at }
