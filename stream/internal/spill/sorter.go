package spill

// A Sorter is an external merge sort. Entries are copied into a buffer (buffer.go), and each full
// buffer is sorted on a goroutine of its own while the next one fills. Sorted buffers stay in memory
// until the budget refuses another. From then on each is written to one spool as a run, and used
// again. Each merges the buffers or the runs (merge.go).
//
// Three things stay true:
//
//   - Buffers and runs are listed in the order of their entries, and a tie goes to the earlier one.
//     So the sort is stable.
//   - A buffer belongs to its goroutine until wait has returned.
//   - A value that would crowd a buffer lies in a second spool, and only its place is sorted.

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"sync"

	"github.com/talstream/talstream/stream/internal/spool"
)

// SortConfig holds the settings of a Sorter. The zero value is usable.
type SortConfig struct {
	// Jobs is the number of threads to use, with the caller's.
	Jobs int
	// Limit, unless 0, is the number of entries that are wanted. If they are few, no disk is used.
	Limit int64
	// Progress, if set, is told how many bytes of a merge from disk are done, on the goroutine that called Each.
	Progress func(done, total int64)
}

// Sorter puts entries in the order of their keys, which are compared as bytes. Equal keys keep
// their order. It belongs to one goroutine, and after an error it can only be closed.
type Sorter struct {
	cfg    SortConfig
	ctx    context.Context
	budget *Budget

	bufferSize int
	filling    *buffer
	full       []*buffer // oldest first
	spilling   bool
	longest    int // entry

	cutoff    []byte // no key from this one on is within the limit
	hasCutoff bool

	runs  []*run
	mu    sync.Mutex // held to write a run
	spool spool.Spool
	large spool.Spool
}

// run is a sorted stretch of the spool.
type run struct{ offset, size int64 }

// Value is the value of an entry. It is good only during the call that it is passed to.
type Value struct {
	held  []byte
	large *io.SectionReader
}

// Bytes returns the value, which it reads into memory if it is large.
func (v Value) Bytes() ([]byte, error) {
	if v.large == nil {
		return v.held, nil
	}
	all := make([]byte, v.large.Size())
	_, err := v.large.ReadAt(all, 0)
	return all, err
}

// WriteTo writes the value, in pieces if it is large.
func (v Value) WriteTo(w io.Writer) (int64, error) {
	if v.large != nil {
		return io.Copy(w, v.large)
	}
	n, err := w.Write(v.held)
	return int64(n), err
}

const (
	leastBuffer = 1 << 10
	mostBuffer  = 64 << 20
	// spareBuffer is the size below which a buffer is used even though the budget refuses it.
	spareBuffer = 256 << 10
)

// NewSorter returns an empty Sorter, which gives up once ctx is cancelled. It must be closed.
func NewSorter(ctx context.Context, b *Budget, cfg SortConfig) *Sorter {
	s := &Sorter{cfg: cfg, ctx: ctx, budget: b}
	s.spool.Dir, s.large.Dir = b.dir, b.dir
	return s
}

// reserve returns the size of the memory to use, which is wanted or less, and how much of it counts in the budget.
func (s *Sorter) reserve(wanted int) (size, taken int) {
	for size = wanted; !s.budget.Take(size, ForTables); size /= 2 {
		if size <= spareBuffer {
			return size, 0
		}
	}
	return size, size
}

// begin makes the first buffer. That waits for the first entry, so an idle Sorter takes nothing.
func (s *Sorter) begin() {
	s.filling = new(buffer)
	s.bufferSize, s.filling.taken = s.reserve(int(min(max(s.budget.size/8, leastBuffer), mostBuffer)))
}

func (s *Sorter) excludes(key []byte) bool { return s.hasCutoff && bytes.Compare(key, s.cutoff) >= 0 }

// Add adds an entry. It copies its arguments.
func (s *Sorter) Add(key, value []byte) error {
	if s.filling == nil {
		s.begin()
	}
	if len(value) > s.bufferSize/8 {
		return s.AddFrom(key, bytes.NewReader(value))
	}
	if s.excludes(key) {
		return nil
	}
	return s.add(key, value, false)
}

// AddFrom is Add for a value that may be too large for memory.
func (s *Sorter) AddFrom(key []byte, value io.Reader) error {
	if s.filling == nil {
		s.begin()
	}
	if s.excludes(key) {
		return nil
	}
	offset := s.large.Size()
	size, err := io.Copy(&s.large, value)
	if err != nil {
		return err
	}
	var place [2 * binary.MaxVarintLen64]byte
	return s.add(key, binary.AppendUvarint(binary.AppendUvarint(place[:0], uint64(offset)), uint64(size)), true)
}

func (s *Sorter) add(key, value []byte, isPlace bool) error {
	size := mostHeader + len(key) + len(value)
	s.longest = max(s.longest, size)
	if b := s.filling; b.count > 0 && b.load()+size+sortSlotSize > s.bufferSize {
		if err := s.makeRoom(); err != nil {
			return err
		}
	}
	s.filling.add(key, value, isPlace, s.bufferSize)
	return nil
}

// value returns what an entry holds or refers to.
func (s *Sorter) value(e *entry) Value {
	if !e.isPlace {
		return Value{held: e.value}
	}
	offset, n := binary.Uvarint(e.value)
	size, _ := binary.Uvarint(e.value[n:])
	return Value{large: io.NewSectionReader(&s.large, int64(offset), int64(size))}
}

// makeRoom deals with a full buffer.
func (s *Sorter) makeRoom() error {
	if err := context.Cause(s.ctx); err != nil {
		return err
	}
	if b := s.filling; s.cfg.Limit > 0 && int64(b.count) > s.cfg.Limit {
		s.cutoff, s.hasCutoff = append(s.cutoff[:0], b.keepFirst(int(s.cfg.Limit))...), true
		if b.load() <= s.bufferSize/4*3 {
			return nil
		}
	}
	if !s.spilling && s.budget.Take(s.bufferSize, ForRecords) {
		s.handOver()
		s.filling = &buffer{taken: s.bufferSize}
		s.filling.grow(s.bufferSize)
		return nil
	}
	if !s.spilling {
		s.spilling = true
		for _, b := range s.full {
			s.spill(b)
		}
	}
	s.handOver()
	// The oldest buffer is filled next. Those that no thread needs go back to the budget.
	for {
		oldest := s.full[0]
		s.full[0], s.full, s.filling = nil, s.full[1:], oldest
		if err := oldest.wait(); err != nil || len(s.full) < max(s.cfg.Jobs, 1) {
			oldest.reset(s.bufferSize)
			return err
		}
		s.budget.Give(oldest.taken)
	}
}

// handOver has the buffer that was being filled sorted and, if memory has run out, written.
func (s *Sorter) handOver() {
	b := s.filling
	s.full, s.filling = append(s.full, b), nil
	if busy := len(s.full) - 1 - max(s.cfg.Jobs, 1); busy >= 0 && s.full[busy].done != nil {
		<-s.full[busy].done // so that no more goroutines run than there are jobs
	}
	s.then(b, func() error { b.sort(); return nil })
	if s.spilling {
		s.spill(b)
	}
}

// spill has a sorted buffer written as the next run.
func (s *Sorter) spill(b *buffer) {
	r := new(run)
	s.runs = append(s.runs, r)
	s.then(b, func() error {
		s.mu.Lock()
		defer s.mu.Unlock()
		r.offset = s.spool.Size()
		err := b.writeTo(&s.spool)
		r.size = s.spool.Size() - r.offset
		return err
	})
}

// then does work after all earlier work on b, on another goroutine if there are several jobs.
func (s *Sorter) then(b *buffer, work func() error) {
	if s.cfg.Jobs <= 1 {
		b.err = work()
		return
	}
	earlier, done := b.done, make(chan struct{})
	b.done = done
	go func() {
		defer close(done)
		if earlier != nil {
			<-earlier
		}
		b.err = work()
	}()
}

// Each visits the entries in order, up to the limit or to the first error. The key is good only during
// the call. Each can be called once, and it closes the Sorter.
func (s *Sorter) Each(visit func(key []byte, value Value) error) error {
	defer s.Close()
	if s.filling == nil {
		return nil
	}
	if len(s.full) == 0 && !s.spilling {
		s.cfg.Jobs = 1 // there is nothing to do meanwhile
	}
	s.handOver()
	var sources []source
	for _, b := range s.full {
		if err := b.wait(); err != nil {
			return err
		}
		if !s.spilling {
			sources = append(sources, source{buffer: b})
		}
	}
	emit := func(e *entry) error { return visit(e.key, s.value(e)) }
	if !s.spilling {
		return s.merge(sources, emit)
	}
	s.dropBuffers()
	return s.mergeRuns(emit)
}

func (s *Sorter) dropBuffers() {
	if s.filling != nil {
		s.budget.Give(s.filling.taken)
	}
	for _, b := range s.full {
		b.wait() // its error has been reported, or no longer matters
		s.budget.Give(b.taken)
	}
	s.filling, s.full = nil, nil
}

// Close gives back the memory and the disk space. It may be called more than once.
func (s *Sorter) Close() {
	s.dropBuffers()
	s.spool.Close()
	s.large.Close()
}
