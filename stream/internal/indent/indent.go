// Package indent lays out XML with one element to a line.
//
// Blank space may be changed only in an element that has child elements and no text, and that is
// not known before its end tag; for the root, not before the end of the document. So there are two
// passes. The first spools the document, and beside it a list of edits, each of which replaces some
// blank space with a line break. When an element turns out to have text, or to be a leaf, the list
// is cut back to where that element began. The second pass copies the spool and applies the list.
//
// Memory is two spools and a few words for each open element. The top of the document is treated as
// an element without tags, whose children have no indent.
package indent

import (
	"bufio"
	"encoding/binary"
	"io"
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/pieces"
	"github.com/talstream/talstream/stream/internal/spool"
)

// Indenter takes XML by Write, in pieces that are cut anywhere, and gives it back by Finish.
type Indenter struct {
	width       int
	dtd         func() *markup.DTD
	lexer       pieces.Lexer
	text, edits spool.Spool

	offset  int64 // of the next piece in text
	blank   int64 // how much blank space lies before that, and is in no edit yet
	started bool  // there has been some markup
	open    []element
	// verbatim is 0, or else the last of open is left as it is, and this counts it and the elements open in it.
	verbatim int
	encoded  [editSize]byte
}

type element struct {
	edits    int64 // the size of the list after its start tag
	children bool
}

// An edit is three words: an offset, the number of bytes to leave out there, and the depth of the
// line to begin in their place, or noLine.
const (
	editSize = 24
	noLine   = -1
)

// New returns an Indenter of so many spaces a level, which must be closed. The DTD may give
// xml:space a default.
func New(width int, tempDir string, dtd func() *markup.DTD) *Indenter {
	x := &Indenter{width: width, dtd: dtd, open: []element{{}}}
	x.text.Dir, x.edits.Dir, x.lexer.Emit = tempDir, tempDir, x.piece
	return x
}

// Close gives back the spools.
func (x *Indenter) Close() {
	x.text.Close()
	x.edits.Close()
}

func (x *Indenter) Write(p []byte) (int, error) {
	if _, err := x.text.Write(p); err != nil {
		return 0, err
	}
	return x.lexer.Write(p)
}

// Pass takes bytes that are no part of the XML, between two pieces of markup or in text. A line
// break before the next tag comes after them.
func (x *Indenter) Pass(p []byte) error {
	if err := x.edit(noLine); err != nil {
		return err
	}
	x.offset += int64(len(p))
	_, err := x.text.Write(p)
	return err
}

func (x *Indenter) piece(kind pieces.Kind, s string) (err error) {
	switch {
	case x.verbatim > 0:
		if kind == pieces.Tag {
			if x.verbatim += markup.Nesting(s); x.verbatim == 0 {
				x.open = x.open[:len(x.open)-1]
			}
		}
	case kind == pieces.Tag:
		err = x.tag(s)
	case kind == pieces.Other:
		err = x.line()
	case kind == pieces.Rest:
	case kind == pieces.Text && pieces.Blank(s):
		x.blank += int64(len(s))
	default:
		x.revert()
		x.verbatim = 1
	}
	x.offset += int64(len(s))
	return err
}

func (x *Indenter) tag(tag string) (err error) {
	nesting, parent := markup.Nesting(tag), &x.open[len(x.open)-1]
	if nesting < 0 {
		if parent.children {
			err = x.edit(len(x.open) - 2)
		} else {
			x.revert()
		}
		x.open = x.open[:len(x.open)-1]
		return err
	}
	parent.children = true
	if err = x.line(); nesting > 0 {
		x.open = append(x.open, element{edits: x.edits.Size()})
		if x.preserves(tag) {
			x.verbatim = 1
		}
	}
	return err
}

func (x *Indenter) preserves(tag string) bool {
	dtd := x.dtd()
	if dtd == nil && !strings.Contains(tag, "xml:space") {
		return false
	}
	value, _, err := dtd.Attribute(tag, len(markup.TagName(tag)), "xml:space")
	return value == "preserve" || err != nil // a value that is not known may be that
}

// revert takes back the edits in the innermost open element.
func (x *Indenter) revert() {
	x.edits.Truncate(x.open[len(x.open)-1].edits)
	x.blank = 0
}

// line begins a line for a child of the innermost open element.
func (x *Indenter) line() error {
	if !x.started {
		x.started = true
		return x.edit(noLine)
	}
	return x.edit(len(x.open) - 1)
}

// edit replaces the blank space before the next piece.
func (x *Indenter) edit(depth int) error {
	if depth == noLine && x.blank == 0 {
		return nil
	}
	binary.LittleEndian.PutUint64(x.encoded[0:], uint64(x.offset-x.blank))
	binary.LittleEndian.PutUint64(x.encoded[8:], uint64(x.blank))
	binary.LittleEndian.PutUint64(x.encoded[16:], uint64(depth))
	x.blank = 0
	_, err := x.edits.Write(x.encoded[:])
	return err
}

const bufferSize = 64 << 10

// Finish writes the document, which ends with a line break unless it has text at its top.
func (x *Indenter) Finish(w io.Writer) error {
	if x.verbatim == 0 && x.started {
		if err := x.edit(0); err != nil {
			return err
		}
	}
	text, edits := bufio.NewReaderSize(x.text.Reader(), bufferSize), bufio.NewReaderSize(x.edits.Reader(), bufferSize)
	out, at := bufio.NewWriterSize(w, bufferSize), int64(0)
	for range x.edits.Size() / editSize {
		if _, err := io.ReadFull(edits, x.encoded[:]); err != nil {
			return err
		}
		word := func(i int) int64 { return int64(binary.LittleEndian.Uint64(x.encoded[8*i:])) }
		offset, skip, depth := word(0), word(1), int(word(2))
		if err := copyN(out, text, offset-at); err != nil {
			return err
		}
		if err := copyN(io.Discard, text, skip); err != nil {
			return err
		}
		if at = offset + skip; depth != noLine {
			writeLine(out, depth*x.width)
		}
	}
	if err := copyN(out, text, x.text.Size()-at); err != nil {
		return err
	}
	return out.Flush()
}

// writeLine leaves an error in out.
func writeLine(out *bufio.Writer, indent int) {
	const spaces = "                                                                "
	for out.WriteByte('\n'); indent > 0; indent -= len(spaces) {
		out.Write(borrow.Bytes(spaces[:min(indent, len(spaces))]))
	}
}

func copyN(w io.Writer, r *bufio.Reader, n int64) error {
	for n > 0 {
		b, err := r.Peek(int(min(n, bufferSize)))
		if err == nil {
			_, err = w.Write(b)
		}
		if err != nil {
			return err
		}
		r.Discard(len(b)) // they have just been peeked
		n -= int64(len(b))
	}
	return nil
}
