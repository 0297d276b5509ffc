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
	"strings"
	"sync"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
)

// Share is one run's part of a file. A nil *Share is a run that does everything.
type Share struct {
	Index, Count int // from 1

	Name   string
	Around []Element // the parent and those around it, outermost first
	Head   int64     // where the parent's content begins
	From   int64     // the first cut
	// Whole is set if the file has no place to cut, so that the first run does everything.
	Whole bool

	Begun   bool  // the run is past the head
	Written int64 // bytes of output
	Muted   int64 // bytes that were not written

	// The offsets above are those in the text. These are the cuts in the file, and the next share's
	// first record, behind any blank space.
	from, to, next int64

	raw     input.Raw
	recoded *recoded // nil if the file is its text
	start   func() fault.Position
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
	var obstacle string
	if s.raw, obstacle = text.Raw(); obstacle != "" {
		return Refuse("%s is %s, so it cannot be read from the middle", s.Name, obstacle)
	}
	s.start = sync.OnceValue(func() fault.Position { return endOf(between(s.raw.Quietly(), 0, s.from)) })
	f, unit := unitsOf(s.raw)
	boundary, head := f.lineBoundary, int64(0)
	if text.Kind == input.XML {
		layout := f.survey(fragment, f.size/int64(s.Count)/8)
		head, s.Whole, boundary = layout.head, !layout.found, layout.boundary
		for _, e := range layout.around {
			s.Around = append(s.Around, Element{strings.ToValidUTF8(e.Name, "?"), e.Tag * unit, e.Content * unit})
		}
	}
	cut := func(k int) (at, record int64) {
		switch {
		case k == 0:
			return head * unit, head * unit
		case k < s.Count && !s.Whole:
			if at, record = boundary(head + int64(float64(f.size-head)/float64(s.Count)*float64(k))); at < f.size {
				return at * unit, record * unit
			}
		}
		return s.raw.Size(), s.raw.Size()
	}
	s.from, _ = cut(s.Index - 1)
	s.to, s.next = cut(s.Index)
	switch s.Head, s.From = head*unit, s.from; {
	case f.err != nil:
		return fault.Read(s.Name, fault.Position{}, f.err)
	case s.from > s.to:
		return s.Unverified()
	case !s.raw.IsText():
		s.recode()
	}
	return nil
}

// IsLast reports whether s goes on to the end of the file, and so writes what follows the records.
func (s *Share) IsLast() bool { return s.to == s.raw.Size() && (s.from < s.to || s.Index == 1) }

// IsEmpty reports whether s has no records, since an earlier share has them.
func (s *Share) IsEmpty() bool { return s.from == s.to && !s.IsLast() }

// Parent names what the records are in, for a message.
func (s *Share) Parent() string {
	if len(s.Around) == 0 {
		return s.Name
	}
	return "<" + s.Around[len(s.Around)-1].Name + "> in " + s.Name
}

// Unverified is the failure of a run that does not arrive at its cut.
func (s *Share) Unverified() error {
	return fault.At(s.Name, fault.Position{}, "shard %d/%d cannot verify its cut: byte %d is not between two records of %s", s.Index, s.Count, s.to, s.Parent()).
		WithHint("the outputs of the other shards are of no use either; try another number of shards, or one run")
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
