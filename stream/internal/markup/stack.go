package markup

import (
	"slices"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/window"
)

// element is an open element. Its start tag is in the window, or else was saved.
type element struct {
	start, end int
	nameLen    int
	node       int // in the tree being built, or -1
}

// stack is the open elements. Their tags are copied only when the window is about to drop them.
type stack struct {
	open    []element
	saved   []byte
	savedAt []fault.Position // one for each saved tag; they are the outermost
}

func (s *stack) pop() {
	n := len(s.open) - 1
	if n < len(s.savedAt) {
		s.saved, s.savedAt = s.saved[:s.open[n].start], s.savedAt[:n]
	}
	s.open = s.open[:n]
}

// slide prepares for w to drop its first keep bytes.
func (s *stack) slide(w *window.Window, keep int) {
	for i := len(s.savedAt); i < len(s.open); i++ {
		if e := &s.open[i]; e.start >= keep {
			e.start, e.end = e.start-keep, e.end-keep
		} else {
			s.save(e, w.Buf[e.start:e.end], w.Position(e.start))
		}
	}
}

func (s *stack) save(e *element, tag []byte, at fault.Position) {
	e.start = len(s.saved)
	s.saved, s.savedAt = append(s.saved, tag...), append(s.savedAt, at)
	e.end = len(s.saved)
}

func (s *stack) clone() stack {
	return stack{slices.Clone(s.open), slices.Clone(s.saved), slices.Clone(s.savedAt)}
}

// nested is what the two tokenizers share: checked input, and the elements open in it.
type nested struct {
	feed
	stack
}

// Depth implements Tokenizer.
func (n *nested) Depth() int { return len(n.open) }

// Open implements Tokenizer.
func (n *nested) Open(depth int) []byte {
	e := &n.open[depth-1]
	if depth <= len(n.savedAt) {
		return n.saved[e.start:e.end]
	}
	return n.Buf[e.start:e.end]
}

// OpenAt implements Tokenizer.
func (n *nested) OpenAt(depth int) fault.Position {
	if depth <= len(n.savedAt) {
		return n.savedAt[depth-1]
	}
	return n.Position(n.open[depth-1].start)
}

func (n *nested) openName(depth int) []byte { return n.Open(depth)[1:][:n.open[depth-1].nameLen] }

func (n *nested) unclosed(depth int) *fault.Error {
	at := n.OpenAt(depth)
	return n.Errorf(n.valid, "the input ends inside <%s>, which was opened at line %d, column %d",
		n.openName(depth), at.Line, at.Shown().Column).WithHint(cutOffHint)
}
