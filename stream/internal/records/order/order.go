// Package order drops duplicate records and sorts records, for --unique and --sort-by.
//
// A Stage works on finished output with the record signals of package writer, and passes on the same,
// without its own keys. The renderers make those keys, as bytes that compare as their values do.
//
// It is one or two steps, each of which reads that protocol through an assembler: deduplicator (unique.go)
// and then sorter (sort.go). The assembler hands a step each record whole, with its filler, which is the
// blank space and comments before it, and all other text as the frame. An outline follows the frame,
// to tell which records have the same parent.
//
// Three things stay true:
//
//   - The frame is passed on unchanged, and no record leaves its parent.
//   - Filler shares the fate of its record: it moves with it, and is dropped with it.
//   - The output depends neither on the budget nor on how the input is cut into writes.
package order

import (
	"bufio"
	"context"
	"io"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/keyed"
	"github.com/talstream/talstream/stream/internal/spill"
)

// Config says what a Stage does. It must ask for Unique, Sorts or both.
type Config struct {
	Ctx    context.Context
	Budget *spill.Budget
	Jobs   int
	// Progress, if set, is told how many bytes of a merge are done. There may be several merges, one after another.
	Progress func(done, total int64)
	// File names the input in messages.
	File string

	// A record has Carried keys that are passed on, then one from AppendUniqueKey if Unique, and
	// then one from AppendSortKey for each of Sorts, which are their names for messages.
	Carried int
	Unique  bool
	Sorts   []string
	// Limit, unless 0, is the number of records that are wanted after sorting. Later ones may be left out.
	Limit int64

	// Document says that the text between records is XML, or else HTML. Without it, records are rows.
	Document, HTML bool
}

func (c *Config) newSorter(limit int64) *spill.Sorter {
	return spill.NewSorter(c.Ctx, c.Budget, spill.SortConfig{Jobs: c.Jobs, Limit: limit, Progress: c.Progress})
}

// AppendUniqueKey appends bytes that are the same for two values exactly if they are equal.
// An error is a *scope.Fault, unless it is one in reading data.
func AppendUniqueKey(dst []byte, v scope.Value, env *scope.Env) ([]byte, error) {
	return keyed.AppendKey(dst, v, keyed.ForEquality, env)
}

// AppendSortKey appends bytes that put values in order: null or missing first, numbers by value, text and
// elements by code point, and lists item by item. Descending reverses all of that. Objects and NaN are a *scope.Fault.
func AppendSortKey(dst []byte, v scope.Value, descending bool, env *scope.Env) ([]byte, error) {
	start := len(dst)
	dst, err := keyed.AppendKey(dst, v, keyed.ForOrder, env)
	if descending {
		keyed.Reverse(dst[start:])
	}
	return dst, err
}

// step is one pass over the records. What it is given is good only during the call.
type step interface {
	frame(text []byte) error
	record(r *record) error
	// finish writes what has been held back.
	finish() error
	close()
}

// Stage is the io.Writer that orders records. It belongs to one goroutine at a time.
// Errors of the next writer are returned as they are.
type Stage struct {
	steps   []*assembler    // in the order in which records pass
	outputs []*bufio.Writer // of each
	kinds   *kinds          // nil unless it sorts
	err     error
}

// New returns a Stage that writes to next. It must be closed.
func New(cfg Config, next io.Writer) *Stage {
	const bufferSize = 64 << 10
	s := new(Stage)
	prepend := func(keys int, newStep func(out *bufio.Writer) step) {
		out := bufio.NewWriterSize(next, bufferSize)
		a := newAssembler(&cfg, keys, newStep(out))
		s.steps, s.outputs, next = append([]*assembler{a}, s.steps...), append([]*bufio.Writer{out}, s.outputs...), a
	}
	keys := cfg.Carried + len(cfg.Sorts)
	if len(cfg.Sorts) > 0 {
		s.kinds = newKinds(&cfg)
		prepend(keys, func(out *bufio.Writer) step { return newSorter(&cfg, s.kinds, out) })
	}
	if cfg.Unique {
		prepend(keys+1, func(out *bufio.Writer) step { return newDeduplicator(&cfg, out) })
	}
	return s
}

// Write takes output. What need not wait has been passed on when it returns.
func (s *Stage) Write(p []byte) (int, error) {
	if s.err == nil {
		_, s.err = s.steps[0].Write(p)
	}
	if s.err == nil {
		s.err = s.outputs[0].Flush()
	}
	if s.err != nil {
		return 0, s.err
	}
	return len(p), nil
}

// Finish writes all that has been held back. Nothing may be written after it.
func (s *Stage) Finish() error {
	for i := 0; i < len(s.steps) && s.err == nil; i++ {
		if s.err = s.steps[i].finish(); s.err == nil {
			s.err = s.outputs[i].Flush()
		}
	}
	return s.err
}

// Warnings names, after Finish, each key that was sorted as text though it seems to be a number.
func (s *Stage) Warnings() []*fault.Error {
	if s.kinds == nil {
		return nil
	}
	return s.kinds.warnings()
}

// Close gives back the memory and the spools.
func (s *Stage) Close() {
	for _, a := range s.steps {
		a.close()
	}
}
