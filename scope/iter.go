package scope

import (
	"iter"
	"slices"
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

// reversed returns a List of the items of a value that is in memory, last first.
func (v Value) reversed(env *Env) (Value, error) {
	if v.Kind() == List {
		n, err := v.Len()
		return Of(List, &backward{v}, int64(n)), err
	}
	var items []Value
	for item, err := range v.All(env) {
		if err != nil {
			return Value{}, err
		}
		items = append(items, item)
	}
	slices.Reverse(items)
	return ListOf(items), nil
}

// backward is a list read from its end; the place is its length.
type backward struct{ of Value }

func (b *backward) Get(n int64, key Key, env *Env) (Value, error) {
	if key.Index < 0 || int64(key.Index) >= n {
		return Value{}, nil
	}
	return b.of.Get(IndexKey(int(n)-1-key.Index), env)
}

func (b *backward) Len(n int64) (int, error) { return int(n), nil }

func (b *backward) Next(n, cursor int64, env *Env) (Value, int64, error) {
	item, err := b.Get(n, IndexKey(int(cursor)), env)
	return item, cursor + 1, err
}

func (b *backward) Own(n int64) (Container, int64) { return &backward{b.of.Own()}, n }
