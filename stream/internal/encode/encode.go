// Package encode writes UTF-8 markup in another charset, or as XML 1.1 requires.
//
// A writer works in three steps: the start of the document is made to name the charset, a lexer
// replaces the characters that the charset lacks, and what remains is converted.
package encode

import (
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/talstream/talstream/stream/internal/charset"
)

// Charset is an output encoding.
type Charset struct {
	name     string
	encoding encoding.Encoding // nil if the bytes stay as they are: for LegacyHTML, and UTF-8 under XML 1.1
	unicode  bool              // it has every character
	xml11    bool
	subset   subset
	ascii    [utf8.RuneSelf]support
}

// LegacyHTML suits a document whose meta element names a legacy charset. It writes ASCII with
// references, leaves that element alone, and passes UTF-8 where a reference cannot stand.
var LegacyHTML = &Charset{name: charset.ASCII}

// Lookup finds a charset by name. It returns nil for "" and UTF-8, which need no conversion.
func Lookup(name string) (*Charset, error) {
	if name == "" {
		return nil, nil
	}
	c, err := charset.LookupOutput(name)
	if err != nil || c.Unit == 1 {
		return nil, err
	}
	e := c.Legacy
	switch recoding := recodings[c.Name]; {
	case recoding != nil:
		e = recoding()
	case c.Unit == 2:
		e = unicode.UTF16(unicode.Endianness(!c.BigEndian), unicode.IgnoreBOM)
	case c.Unit == 4:
		e = utf32.UTF32(utf32.Endianness(!c.BigEndian), utf32.IgnoreBOM)
	}
	subset := subsets[c.Name]
	return &Charset{name: c.Name, encoding: e, unicode: c.Unit > 1, subset: subset, ascii: subset.ascii()}, nil
}

// NewWriter returns a writer that converts to w. Writes may be cut anywhere. It holds back only
// an unfinished character or delimiter and, in a whole document, the XML declaration or HTML head
// until it is complete. Close writes the rest and leaves w open. A character that can be written
// neither as itself nor as a reference gives a *fault.Error with its place in the output.
func (c *Charset) NewWriter(w io.Writer, html, fragment bool) io.WriteCloser {
	out := &writer{charset: c, to: w, lexer: newLexer(c, html), named: fragment || c.encoding == nil}
	if c.encoding != nil {
		out.converter = transform.NewWriter(w, c.encoding.NewEncoder())
		out.to = out.converter
	}
	return out
}

// pieceSize bounds the buffers, however large a write is.
const pieceSize = 32 << 10

var errClosed = errors.New("encode: write after Close")

type writer struct {
	charset   *Charset
	to        io.Writer
	converter *transform.Writer // nil if the charset has no encoding
	lexer     *lexer
	named     bool // the start of the document is dealt with
	held      []byte
	err       error
}

func (w *writer) Write(p []byte) (n int, err error) {
	for n < len(p) && w.err == nil {
		piece := p[n:min(len(p), n+pieceSize)]
		w.held = append(w.held, piece...)
		if w.err = w.pass(false); w.err == nil {
			n += len(piece)
		}
	}
	return n, w.err
}

func (w *writer) Close() error {
	if w.err == errClosed {
		return nil
	}
	if w.err == nil {
		w.err = w.pass(true)
	}
	if w.err == nil && w.converter != nil {
		w.err = w.converter.Close()
	}
	if w.err != nil {
		return w.err
	}
	w.err = errClosed
	return nil
}

// pass writes all that it can of what is held.
func (w *writer) pass(atEOF bool) error {
	if len(w.held) == 0 {
		return nil
	}
	if !w.named {
		if w.held, w.named = w.charset.announce(w.held, w.lexer.html, atEOF); !w.named {
			return nil
		}
	}
	out, used, err := w.lexer.convert(w.held, atEOF)
	w.held = w.held[:copy(w.held, w.held[used:])]
	if len(out) > 0 {
		if _, err := w.to.Write(out); err != nil {
			return err
		}
	}
	return err
}
