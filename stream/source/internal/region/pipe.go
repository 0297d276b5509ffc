package region

import (
	"errors"
	"io"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/talstream/talstream/stream/internal/spill"
	"github.com/talstream/talstream/stream/internal/window"
)

const recentChunks = 16

var errForgotten = errors.New("this part of the input has been read already, and was not kept")

// kept is what has been read of a pipe. The most recent chunks are in memory. An older one has gone
// to the shelf, unless by then it was forgotten.
type kept struct {
	pipe   io.Reader
	ended  error
	broken error // the shelf has failed, so nothing can be relied on
	budget *spill.Budget

	chunk       int64 // the size of one
	recent      [][]byte
	firstRecent int64 // the number of the chunk recent[0]
	holding     int64 // the offset of a record that is being read and may have to be read again, and 1
	runs        []run

	forgotten []span
	skipping  func() span // the part of an unwanted member that has been passed so far
}

type span struct{ from, to int64 }

func (s span) covers(other span) bool { return s.from <= other.from && s.to >= other.to }

// run is a stretch of the pipe that lies at an offset on the shelf.
type run struct {
	span
	offset int64
}

// readKept reads from an offset that has been pulled.
func (k *kept) readKept(p []byte, offset int64) (n int, _ error) {
	if k.broken != nil {
		return 0, k.broken
	}
	if len(k.recent) > 0 && offset >= k.firstRecent*k.chunk {
		for at := offset; n < len(p); at = offset + int64(n) {
			n += copy(p[n:], k.recent[at/k.chunk-k.firstRecent][at%k.chunk:])
		}
		return n, nil
	}
	i := sort.Search(len(k.runs), func(i int) bool { return k.runs[i].to > offset })
	if i == len(k.runs) || k.runs[i].from > offset {
		return 0, errForgotten
	}
	r := k.runs[i]
	return k.budget.Shelf.ReadAt(p[:min(int64(len(p)), r.to-offset)], r.offset+offset-r.from)
}

// pull reads more of the pipe.
func (k *kept) pull(p []byte) (n int, _ error) {
	if k.ended != nil {
		return 0, k.ended
	}
	n, k.ended = k.pipe.Read(p[:min(len(p), window.Size)])
	for rest := p[:n]; len(rest) > 0; {
		if len(k.recent) == 0 || len(k.recent[len(k.recent)-1]) == int(k.chunk) {
			if err := k.addChunk(); err != nil {
				k.ended = err
				return 0, err
			}
		}
		last := &k.recent[len(k.recent)-1]
		room := min(len(rest), int(k.chunk)-len(*last))
		*last, rest = append(*last, rest[:room]...), rest[room:]
	}
	return n, k.ended
}

// spareChunks are those of inputs that have been closed.
var spareChunks sync.Pool

func newChunk(size int64) []byte {
	if spare, ok := spareChunks.Get().(*[]byte); ok && int64(cap(*spare)) == size {
		return (*spare)[:0]
	}
	return make([]byte, 0, size)
}

func (k *kept) addChunk() error {
	if len(k.recent) < recentChunks || k.holdsOldest() && k.budget.Take(int(k.chunk), spill.ForGuesses) {
		k.recent = append(k.recent, newChunk(k.chunk))
		return nil
	}
	for len(k.recent) > recentChunks && !k.holdsOldest() {
		if _, err := k.shelveOldest(); err != nil {
			return err
		}
		k.budget.Give(int(k.chunk))
	}
	memory, err := k.shelveOldest()
	if err == nil {
		k.recent = append(k.recent, memory[:0])
	}
	return err
}

// holdsOldest reports whether the oldest chunk had better stay in memory, if the budget allows.
func (k *kept) holdsOldest() bool { return k.holding > 0 && k.oldest().to >= k.holding }

func (k *kept) oldest() span {
	from := k.firstRecent * k.chunk
	return span{from, from + int64(len(k.recent[0]))}
}

// shelveOldest takes a chunk out of memory, and returns that memory.
func (k *kept) shelveOldest() ([]byte, error) {
	chunk, place := k.recent[0], k.oldest()
	if !k.isForgotten(place) {
		offset, err := k.budget.Shelf.Append(chunk)
		if err != nil {
			k.broken = err
			return chunk, err
		}
		if n := len(k.runs) - 1; n >= 0 && k.runs[n].to == place.from && k.runs[n].offset+place.from-k.runs[n].from == offset {
			k.runs[n].to = place.to
		} else {
			k.runs = append(k.runs, run{place, offset})
		}
	}
	k.recent = slices.Delete(k.recent, 0, 1)
	k.firstRecent++
	return chunk, nil
}

// shelveAll takes all chunks of a pipe that has ended out of memory.
func (k *kept) shelveAll() error {
	k.giveBack()
	for len(k.recent) > 0 {
		memory, err := k.shelveOldest()
		if err != nil {
			return err
		}
		spareChunks.Put(&memory)
	}
	k.recent = nil
	return nil
}

func (k *kept) giveBack() { k.budget.Give(max(len(k.recent)-recentChunks, 0) * int(k.chunk)) }

func (k *kept) isForgotten(chunk span) bool {
	if k.skipping != nil {
		k.forget(k.skipping())
	}
	k.forgotten = slices.DeleteFunc(k.forgotten, func(f span) bool { return f.to <= chunk.from })
	return slices.ContainsFunc(k.forgotten, func(f span) bool { return f.covers(chunk) })
}

// forget promises that a stretch of the pipe will not be read again.
func (k *kept) forget(part span) {
	for n := len(k.forgotten) - 1; n >= 0 && k.forgotten[n].to >= part.from && k.forgotten[n].from <= part.to; n-- {
		part = span{min(k.forgotten[n].from, part.from), max(k.forgotten[n].to, part.to)}
		k.forgotten = k.forgotten[:n]
	}
	k.forgotten = append(k.forgotten, part)
	k.unshelve(part)
}

// unshelve frees the end of the shelf, as far as it holds nothing but a stretch that is forgotten.
// So large records that each go there for a while take the room of one.
func (k *kept) unshelve(part span) {
	for n := len(k.runs) - 1; n >= 0 && k.runs[n].to <= part.to && k.runs[n].to > part.from; n-- {
		r := &k.runs[n]
		from := max(r.from, part.from)
		k.budget.Shelf.Release(r.offset+from-r.from, r.offset+r.to-r.from)
		if r.to = from; r.to == r.from {
			k.runs = k.runs[:n]
		}
	}
}

func (k *kept) forgetAll() {
	k.giveBack()
	k.unshelve(span{0, math.MaxInt64})
	for _, memory := range k.recent {
		spareChunks.Put(&memory)
	}
	k.recent, k.forgotten = nil, nil
	if k.ended == nil {
		k.ended = errForgotten
	}
}
