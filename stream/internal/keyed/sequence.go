package keyed

import (
	"bytes"
	"runtime"
	"sort"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/spill"
)

// archive holds the items of one result, and of its large groups. Its log is closed once nothing refers to it.
type archive struct {
	*flattener
	log *spill.Log
	// recent is the block that was last read by index. It is here, and not in each sequence, since groups may be many.
	recent atomic.Pointer[numberedBlock]
}

// block is some flat items in memory, each after its size. As a list, it is the value of a small group.
// An item is parsed only when it is asked for, and so by the worker that needs it.
type block struct {
	flattener *flattener
	items     []byte
	starts    []int
	few       [4]int
}

func newBlock(f *flattener, items []byte) *block {
	b := &block{flattener: f, items: items}
	b.starts = b.few[:0]
	for rest := items; len(rest) > 0; _, rest = cutSized(rest) {
		b.starts = append(b.starts, len(items)-len(rest))
	}
	return b
}

func (b *block) flat(i int) []byte {
	flat, _ := cutSized(b.items[b.starts[i]:])
	return flat
}

// item copies the bytes, so that whoever keeps the value does not keep the whole block.
func (b *block) item(i int) (scope.Value, error) {
	v, _, err := b.flattener.restore(bytes.Clone(b.flat(i)))
	return v, err
}

func (b *block) Get(_ int64, key scope.Key, _ *scope.Env) (scope.Value, error) {
	if key.Index < 0 || key.Index >= len(b.starts) {
		return scope.Value{}, nil
	}
	return b.item(key.Index)
}

func (b *block) Len(int64) (int, error) { return len(b.starts), nil }

func (b *block) Next(_, cursor int64, env *scope.Env) (scope.Value, int64, error) {
	v, err := b.Get(0, scope.IndexKey(int(cursor)), env)
	return v, cursor + 1, err
}

func (b *block) Own(int64) (scope.Container, int64) { return b, 0 }

// Origin implements scope.Locator.
func (b *block) Origin(_, cursor int64) scope.Origin { return b.flattener.origin(b.flat(int(cursor))) }

// batch is a block as a scope.Batch.
type batch struct {
	block    *block
	reversed bool
}

func (b batch) index(i int) int {
	if b.reversed {
		return b.Len() - 1 - i
	}
	return i
}

func (b batch) Len() int                        { return len(b.block.starts) }
func (b batch) Item(i int) (scope.Value, error) { return b.block.item(b.index(i)) }
func (b batch) Origin(i int) scope.Origin       { return b.block.Origin(0, int64(b.index(i))) }
func (b batch) Streamed() bool                  { return false }

// Footprint returns about how much memory b takes.
func (b batch) Footprint() int { return len(b.block.items) }

// sequence is a scope.Stream of items in an archive, which lie there in blocks, one after another.
// It can be read any number of times, in either direction or by index.
type sequence struct {
	archive *archive
	start   int64      // in the log
	ends    []blockEnd // one for each block
}

// blockEnd is the offset in the log, and the number of items, up to the end of a block.
type blockEnd struct {
	offset int64
	count  int
}

type numberedBlock struct {
	*block
	of     *sequence
	number int
}

func (q *sequence) before(number int) blockEnd {
	if number == 0 {
		return blockEnd{offset: q.start}
	}
	return q.ends[number-1]
}

func (q *sequence) read(number int) (*block, error) {
	defer runtime.KeepAlive(q.archive) // or its log might be closed
	from := q.before(number).offset
	items, err := q.archive.log.Bytes(from, int(q.ends[number].offset-from))
	if err != nil {
		return nil, err
	}
	return newBlock(q.archive.flattener, items), nil
}

func (q *sequence) Len(int64) (int, error) { return q.before(len(q.ends)).count, nil }

func (q *sequence) Any(int64) (bool, error) { return len(q.ends) > 0, nil }

func (q *sequence) Own(int64) (scope.Container, int64) { return q, 0 }

func (q *sequence) Get(_ int64, key scope.Key, _ *scope.Env) (scope.Value, error) {
	number := sort.Search(len(q.ends), func(i int) bool { return q.ends[i].count > key.Index })
	if key.Index < 0 || number == len(q.ends) {
		return scope.Value{}, nil
	}
	recent := q.archive.recent.Load()
	if recent == nil || recent.of != q || recent.number != number {
		b, err := q.read(number)
		if err != nil {
			return scope.Value{}, err
		}
		recent = &numberedBlock{b, q, number}
		q.archive.recent.Store(recent)
	}
	return recent.item(key.Index - q.before(number).count)
}

func (q *sequence) Next(_, cursor int64, env *scope.Env) (scope.Value, int64, error) {
	v, err := q.Get(0, scope.IndexKey(int(cursor)), env)
	return v, cursor + 1, err
}

func (q *sequence) Open(_ int64, reversed bool) (scope.Cursor, error) {
	return &cursor{of: q, reversed: reversed}, nil
}

type cursor struct {
	of       *sequence
	done     int // blocks
	reversed bool
}

func (c *cursor) Fill(scope.Batch) (scope.Batch, error) {
	number := c.done
	if number == len(c.of.ends) {
		return nil, nil
	}
	if c.done++; c.reversed {
		number = len(c.of.ends) - c.done
	}
	b, err := c.of.read(number)
	if err != nil {
		return nil, err
	}
	return batch{b, c.reversed}, nil
}

// sequenceWriter makes sequences. Only one at a time may be written to an archive.
type sequenceWriter struct {
	archive   *archive
	blockSize int
	q         *sequence // nil until a block has been written
	items     []byte    // of the block that has not
	count     int
}

func (w *sequenceWriter) add(flat []byte) error {
	if w.items, w.count = appendSized(w.items, flat), w.count+1; len(w.items) < w.blockSize {
		return nil
	}
	return w.flush()
}

func (w *sequenceWriter) flush() error {
	log := w.archive.log
	if w.q == nil {
		w.q = &sequence{archive: w.archive, start: log.Size()}
	}
	if len(w.items) == 0 {
		return nil
	}
	_, err := log.Write(w.items)
	w.q.ends, w.items = append(w.q.ends, blockEnd{log.Size(), w.count}), w.items[:0]
	return err
}

// finish returns the sequence, and readies w for another.
func (w *sequenceWriter) finish() (scope.Value, error) {
	err := w.flush()
	v := scope.Of(scope.List, w.q, 0)
	w.q, w.count = nil, 0
	return v, err
}

// finishFlat is finish, but appends the flat form. That holds the items themselves if they are less than a block.
func (w *sequenceWriter) finishFlat(dst []byte) ([]byte, error) {
	if w.q == nil {
		dst = appendSized(append(dst, formBlock), w.items)
		w.items, w.count = w.items[:0], 0
		return dst, nil
	}
	v, err := w.finish()
	return w.archive.keep(dst, v), err
}
