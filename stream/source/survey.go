package source

import (
	"errors"
	"slices"
	"sort"

	"github.com/talstream/talstream/scope"
)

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
	blockItems = 4096
	smallSize  = 1 << 20
)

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
		if n := len(q.blocks); n == 0 || b.from.offset-q.blocks[n-1].start.offset >= int64(q.in.windowSize())*3/4 || q.surveyed-q.blocks[n-1].first >= blockItems {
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
