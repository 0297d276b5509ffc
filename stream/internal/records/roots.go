package records

import (
	"io"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/writer"
)

// Roots counts the elements at the top of an XML document on its way out. That takes reading it
// again, so it does nothing until it is told that statements may change their number.
type Roots struct {
	Next io.Writer

	frames  writer.Frames
	wanted  int // it stops when it has seen so many
	count   int
	depth   int
	tags    markup.TagFinder
	partial []byte // of a tag
	outside []byte // the document with an empty element for each root
}

const longestOutside = 64 << 10

// Watch starts the counting, before the first element. Unless several is set, there can be at most one.
func (r *Roots) Watch(several bool) {
	r.frames.Receiver, r.wanted = rootCounter{r}, max(r.wanted, 1)
	if several {
		r.wanted = 2
	}
}

func (r *Roots) Write(p []byte) (int, error) {
	if r.count < r.wanted {
		r.frames.Write(p) // a rootCounter cannot fail
	}
	return r.Next.Write(p)
}

// Verdict reports whether the document has no root, and whether it has more than a root.
func (r *Roots) Verdict() (none, more bool) {
	if r.wanted == 0 || r.count != 1 || r.wanted == 1 || len(r.outside) > longestOutside {
		return r.wanted > 0 && r.count == 0, r.count > 1
	}
	var s markup.Scanner
	s.Load("", string(r.outside), fault.Start, markup.Config{Limits: fault.Limits{Record: longestOutside, Depth: 1}})
	return false, s.Skip(0) != nil
}

type rootCounter struct{ *Roots }

func (r rootCounter) StartRecord() error         { return nil }
func (r rootCounter) EndRecord([][]byte) error   { return nil }
func (r rootCounter) InRecord(text []byte) error { return r.Between(text) }

func (r rootCounter) Between(piece []byte) error {
	if len(r.partial) > 0 {
		piece = append(r.partial, piece...)
	}
	for text := borrow.String(piece); ; {
		start, end := r.tags.Next(text)
		if r.depth == 0 && len(r.outside) <= longestOutside {
			r.outside = append(r.outside, text[:start]...)
		}
		if start == end {
			r.partial = append(r.partial[:0], text[end:]...)
			return nil
		}
		nesting := markup.Nesting(text[start:end])
		if r.depth == 0 && r.count < r.wanted {
			r.count, r.outside = r.count+1, append(r.outside, "<r/>"...)
		}
		r.depth, text = r.depth+nesting, text[end:]
	}
}
