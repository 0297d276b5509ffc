// Package shard cuts one file into shares, for runs that know nothing of each other.
//
// The cuts lie between the children of one element, the parent, or between the values of NDJSON.
// Each follows from the file alone, so all runs agree on them. They are only guesses: a run reads
// the head of the file, up to the parent's content, goes on at its first cut as if that were a
// boundary there, and fails unless it arrives at its second in the same state. So if all the runs
// succeed, every guess was right.
//
// Every run renders the head, and only the first writes it. All but the last stop at their second cut.
package shard

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/window"
)

// Share is one run's part of a file. A nil *Share is a run that does everything.
type Share struct {
	Index, Count int // from 1

	Name   string
	Around []Element // the parent and those around it, outermost first
	Head   int64     // where the parent's content begins
	// From and To are the cuts. The next share's first record is at Next, behind any blank space.
	From, To, Next int64
	// Whole is set if the file has no place to cut, so that the first run does everything.
	Whole bool

	Begun   bool  // the run is past the head
	Written int64 // bytes of output
	Muted   int64 // bytes that were not written

	file  io.ReaderAt
	size  int64
	start func() fault.Position
}

// Element is an element that is open at every cut.
type Element struct {
	Name         string
	Tag, Content int64 // offsets
}

// ErrDone ends a run that has done its share.
var ErrDone = errors.New("the share is done")

// ErrMark is the one item of the batch that stands for a cut. A loop knows it; to any other reader it is a refusal.
var ErrMark = Refuse("an expression goes through all the records")

// Refuse describes a job that cannot be done in shares.
func Refuse(format string, args ...any) error {
	return fault.Usagef("--shard cannot do this job: %s", fmt.Sprintf(format, args...))
}

// Plan finds the cuts of s in a text.
func (s *Share) Plan(text *input.Text, fragment bool) (err error) {
	if s.Name = text.Name; text.Kind != input.XML && text.Kind != input.NDJSON {
		return Refuse("%s is neither XML nor NDJSON", s.Name)
	}
	var ok bool
	if s.file, s.size, ok = text.Random(); !ok {
		return Refuse("%s must be an uncompressed file in UTF-8, and no pipe, since each run reads it from the middle", s.Name)
	}
	quietly := text.Scatter()
	s.start = sync.OnceValue(func() fault.Position { return endOf(io.NewSectionReader(quietly, 0, s.From)) })
	f := &file{ReaderAt: s.file, size: s.size}
	boundary := f.lineBoundary
	if text.Kind == input.XML {
		layout := f.survey(fragment, s.size/int64(s.Count)/8)
		s.Around, s.Head, s.Whole, boundary = layout.around, layout.head, !layout.found, layout.boundary
	}
	cut := func(k int) (at, record int64) {
		switch {
		case k == 0:
			return s.Head, s.Head
		case k == s.Count || s.Whole:
			return s.size, s.size
		}
		return boundary(s.Head + int64(float64(s.size-s.Head)/float64(s.Count)*float64(k)))
	}
	s.From, _ = cut(s.Index - 1)
	s.To, s.Next = cut(s.Index)
	switch {
	case f.err != nil:
		return fault.Read(s.Name, fault.Position{}, f.err)
	case s.From > s.To:
		return s.Unverified()
	}
	return nil
}

// IsLast reports whether s goes on to the end of the file, and so writes what follows the records.
func (s *Share) IsLast() bool { return s.To == s.size && (s.From < s.To || s.Index == 1) }

// IsEmpty reports whether s has no records, since an earlier share has them.
func (s *Share) IsEmpty() bool { return s.From == s.To && !s.IsLast() }

// Parent names what the records are in, for a message.
func (s *Share) Parent() string {
	if len(s.Around) == 0 {
		return s.Name
	}
	return "<" + s.Around[len(s.Around)-1].Name + "> in " + s.Name
}

// Unverified is the failure of a run that does not arrive at its cut.
func (s *Share) Unverified() error {
	return fault.At(s.Name, fault.Position{}, "shard %d/%d cannot verify its cut: byte %d is not between two records of %s", s.Index, s.Count, s.To, s.Parent()).
		WithHint("the outputs of the other shards are of no use either; try another number of shards, or one run")
}

// Reader returns the head and then the share. It fails with window.ErrCut behind each, unless that is the end of the file.
func (s *Share) Reader() io.Reader {
	if s.Whole {
		return io.NewSectionReader(s.file, 0, s.size)
	}
	end := window.ErrCut
	if s.IsLast() {
		end = io.EOF
	}
	return &reader{file: s.file, to: s.Head, end: window.ErrCut, next: &reader{file: s.file, offset: s.From, to: s.To, end: end}}
}

// reader is a window.File over one stretch, which ends with an error of its own, and then over the next.
type reader struct {
	file       io.ReaderAt
	offset, to int64
	end        error
	next       *reader
}

func (r *reader) MoveTo(offset int64) { r.offset = offset }
func (r *reader) Shared() io.ReaderAt { return io.NewSectionReader(r.file, 0, r.to) }

func (r *reader) Read(p []byte) (int, error) {
	n, err := r.Shared().ReadAt(p, r.offset)
	if r.offset += int64(n); err != io.EOF {
		return n, err
	}
	if err = r.end; r.next != nil {
		*r = *r.next
	}
	return n, err
}

// IsMuted reports whether what the run is doing is also done by an earlier one.
func (s *Share) IsMuted() bool { return s.Index > 1 && !s.Begun }

// Output returns w, without what is written while s IsMuted.
func (s *Share) Output(w io.Writer) io.Writer { return output{s, w} }

type output struct {
	*Share
	to io.Writer
}

func (o output) Write(p []byte) (int, error) {
	if o.IsMuted() {
		o.Muted += int64(len(p))
		return len(p), nil
	}
	n, err := o.to.Write(p)
	o.Written += int64(n)
	return n, err
}
