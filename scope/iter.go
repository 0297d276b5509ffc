package scope

import (
	"io"
	"iter"
)

// Stream is a Container that may be larger than memory. Its items are read in batches, never by Next.
type Stream interface {
	Container
	// Any reports whether there is an item.
	Any(at int64) (bool, error)
	// Open starts a pass over the items.
	Open(at int64, reversed bool) (Cursor, error)
}

// Cursor is one pass over a Stream.
type Cursor interface {
	// Fill returns the next batch, which is never empty, or nil at the end. It waits for input
	// only for the first item. It may reuse the memory of spent, an earlier batch or nil.
	Fill(spent Batch) (Batch, error)
}

// Batch is a run of records in memory.
type Batch interface {
	Len() int
	// Item returns a record. An error concerns that record alone.
	Item(i int) (Value, error)
	// Origin says where a record came from.
	Origin(i int) Origin
	// Streamed reports whether the batch is one record that is itself read on demand.
	Streamed() bool
}

// Origin is the place and text of a record.
type Origin struct {
	File         string
	Line, Column int
	Raw          string
	// Large stands in for Raw if the record is not in memory. It is good until the loop moves on.
	Large *io.SectionReader
}

// Locator is a Container that knows the Origin of the item at a cursor.
type Locator interface {
	Origin(at, cursor int64) Origin
}

// Iterable reports whether v has items.
func (v Value) Iterable() bool { return v.Kind() >= String && v.Kind() <= Node }

// Stream returns the container of v if its items have to be read in batches, or else nil.
func (v Value) Stream() Stream {
	s, _ := v.ref.(Stream)
	return s
}

// All yields the items of an Iterable value, then stops at the first error. The items of a
// Stream are never overwritten, but each keeps its whole batch in memory until it is Owned.
func (v Value) All(env *Env) iter.Seq2[Value, error] {
	return func(yield func(Value, error) bool) {
		if s := v.Stream(); s != nil {
			allBatches(s, v.n, yield)
		} else {
			for cursor := int64(0); ; {
				item, next, err := v.ref.Next(v.n, cursor, env)
				if err == nil && item.tag == 0 || !yield(item, err) || err != nil {
					return
				}
				cursor = next
			}
		}
	}
}

func allBatches(s Stream, at int64, yield func(Value, error) bool) {
	cursor, err := s.Open(at, false)
	for err == nil {
		var batch Batch
		if batch, err = cursor.Fill(nil); batch == nil {
			break
		}
		for i := range batch.Len() {
			if item, err := batch.Item(i); !yield(item, err) || err != nil {
				return
			}
		}
	}
	if err != nil {
		yield(Value{}, err)
	}
}

// backward is the items of a value that is in memory, last first. The place is their number.
// It serves one Loop, which only calls Next, Len and Origin.
type backward struct {
	Container
	at      int64
	cursors []int64 // of the items in their own order; nil if they are found by index
}

func (v Value) reversed(env *Env) (Value, error) {
	b := &backward{Container: v.ref, at: v.n}
	if _, located := v.ref.(Locator); v.Kind() == List && !located {
		n, err := v.Len() // it may be a range too long to go through
		return Of(List, b, int64(n)), err
	}
	for cursor := int64(0); ; {
		item, next, err := v.ref.Next(v.n, cursor, env)
		if item.tag == 0 {
			return Of(List, b, int64(len(b.cursors))), err
		}
		b.cursors, cursor = append(b.cursors, cursor), next
	}
}

func (b *backward) Len(n int64) (int, error) { return int(n), nil }

func (b *backward) Next(n, cursor int64, env *Env) (item Value, _ int64, err error) {
	switch {
	case cursor >= n:
	case b.cursors == nil:
		item, err = b.Get(b.at, IndexKey(int(n-1-cursor)), env)
	default:
		item, _, err = b.Container.Next(b.at, b.cursors[n-1-cursor], env)
	}
	return item, cursor + 1, err
}

func (b *backward) Origin(n, cursor int64) Origin {
	if locator, ok := b.Container.(Locator); ok {
		return locator.Origin(b.at, b.cursors[n-1-cursor])
	}
	return Origin{}
}
