package region

import (
	"cmp"
	"errors"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// blocks lets a sequence be read from anywhere. A pass reads ahead as far as it is asked to, and
// notes where each block of items starts: about a window's worth, which can be read again by offset.
type blocks struct {
	ahead  *pass
	starts []*block
	items  int // that the pass has come by
}

// block is where a block starts, and how many items come before it.
type block struct {
	start  format.Point
	first  int
	loaded atomic.Pointer[[]scope.Batch] // if it is in the cache
}

const (
	blockItems = 4096
	smallSize  = 1 << 20
)

// load reads batches from a point until they have n items, or to the end.
func (q *sequence) load(from format.Point, n int) (batches []scope.Batch, err error) {
	p := q.newPass(from)
	defer p.stop()
	for have := 0; have < n; {
		b := q.in.newBatch()
		if more, err := q.fill(p, b); !more {
			return batches, err
		}
		b.members.Settle()
		batches, have = append(batches, settled{b}), have+b.Len()
	}
	return batches, nil
}

// indexUpTo reads ahead to item i, or to the end if i is negative, and notes where each block starts.
func (q *sequence) indexUpTo(i int) error {
	if q.blocks.ahead == nil {
		q.blocks.ahead, q.in.store.reread = q.newPass(q.start), true
	}
	defer q.blocks.ahead.pause()
	for b := q.in.newBatch(); !q.blocks.ahead.ended && (i < 0 || q.blocks.items <= i); {
		more, err := q.fill(q.blocks.ahead, b)
		if err != nil {
			return err
		}
		if !more {
			q.length.Store(int64(q.blocks.items) + 1)
			break
		}
		if n := len(q.blocks.starts); n == 0 || b.from.Offset-q.blocks.starts[n-1].start.Offset >= int64(q.in.windowSize())*3/4 || q.blocks.items-q.blocks.starts[n-1].first >= blockItems {
			q.blocks.starts = append(q.blocks.starts, &block{start: b.from, first: q.blocks.items})
		}
		q.blocks.items += b.Len()
	}
	return nil
}

// blockLen returns the number of items in a block, as far as it is known.
func (q *sequence) blockLen(i int) int {
	if i+1 < len(q.blocks.starts) {
		return q.blocks.starts[i+1].first - q.blocks.starts[i].first
	}
	return q.blocks.items - q.blocks.starts[i].first
}

var errChanged = errors.New("the input changed between two passes")

// item returns item i, or the zero Value.
func (q *sequence) item(i int) (scope.Value, error) {
	q.in.reading.Lock()
	defer q.in.reading.Unlock()
	if i >= q.blocks.items {
		if err := q.indexUpTo(i); err != nil || i >= q.blocks.items {
			return scope.Value{}, err
		}
	}
	n := sort.Search(len(q.blocks.starts), func(n int) bool { return q.blocks.starts[n].first > i }) - 1
	block := q.blocks.starts[n]
	if cached := block.loaded.Load(); cached != nil {
		if b, j := locate(*cached, i-block.first); b != nil { // the last block may have grown
			return b.Item(j)
		}
	}
	batches, err := q.load(block.start, q.blockLen(n))
	b, j := locate(batches, i-block.first)
	if b == nil {
		return scope.Value{}, cmp.Or(err, q.in.changed(errChanged))
	}
	size := 0
	for _, b := range batches {
		size += footprint(b)
	}
	block.loaded.Store(&batches)
	q.in.Budget.Cache(size, func() { block.loaded.Store(nil) })
	return b.Item(j)
}

// locate returns the batch that has item i of all, and the item's number in it.
func locate(batches []scope.Batch, i int) (scope.Batch, int) {
	for _, b := range batches {
		if i < b.Len() {
			return b, i
		}
		i -= b.Len()
	}
	return nil, 0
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
		batches, err := q.load(q.blocks.starts[c.block].start, rest)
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
