package stream

import (
	"errors"
	"io"
	"slices"

	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/tal"
)

// lookahead is the state of the search for macros that are used before they are defined.
type lookahead struct {
	sought      string
	searches    int
	lookedToEnd bool
	passed      []*spool.Spool
}

// maxSearches is how many stop at their macro. The next goes to the end, and so is the last.
const maxSearches = 4

// errFound ends a search.
var errFound = errors.New("the macro has been found")

// lookAhead reads on in the document until it has the macro of that name. What it passes is spooled,
// and is read again by the run.
func (r *renderer) lookAhead(name string) error {
	if r.document == nil || r.lookedToEnd {
		return nil
	}
	ahead := readerOf(r.document.Fork(func(rest io.Reader) (ahead, behind io.Reader) {
		passed := &spool.Spool{Dir: r.opts.TempDir}
		r.passed = append(r.passed, passed)
		return io.TeeReader(rest, passed), io.MultiReader(&spoolReader{Spool: passed}, rest)
	}))
	if r.searches++; r.searches <= maxSearches {
		r.sought = name
	}
	defer func() { r.sought = "" }()
	var err error
	for _, l := range slices.Backward(slices.Clone(r.lives)) {
		if l.reader == r.document && !l.consumed && err == nil {
			_, err = r.drain(ahead, l.depth, l.Context, nil)
		}
	}
	if err == nil {
		_, err = r.drain(ahead, 0, tal.Undeclared, nil)
	}
	if r.lookedToEnd = err == nil; err == errFound {
		return nil
	}
	return err
}

// spoolReader reads a spool that is filled after the reader is made, and closes it at its end.
type spoolReader struct {
	*spool.Spool
	offset int64
}

func (s *spoolReader) Read(p []byte) (int, error) {
	n, err := s.ReadAt(p, s.offset)
	if s.offset += int64(n); err == io.EOF {
		s.Close()
	}
	return n, err
}
