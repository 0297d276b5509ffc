// Package pieces tells the parts of XML output from one another, for the stages that rewrite it.
//
// The XML is known to be well-formed, so nothing is checked. It may come in writes that are cut
// anywhere. A tag is handed on whole; all else is handed on as it comes, so it may be of any length.
// The pieces, joined in order, are the input.
package pieces

import (
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// Kind says what a piece is.
type Kind uint8

// The kinds of piece.
const (
	Text      Kind = iota // with its references as they are written
	Tag                   // a whole start tag, end tag or empty-element tag
	CDATA                 // the content of a section
	Delimiter             // what opens or closes a section
	Other                 // the beginning of a comment, an instruction or the DOCTYPE
	Rest                  // more of the last Other
)

// Lexer is an io.Writer that cuts XML into pieces.
type Lexer struct {
	// Emit is given each piece, which is not empty and is good only during the call.
	Emit func(Kind, string) error

	held     []byte // an unfinished tag, or the few bytes of an unfinished delimiter
	inTag    bool
	inDecl   bool   // in the DOCTYPE up to its subset, or in a declaration in that
	inSubset bool   // of the DOCTYPE
	quote    byte   // that is open in a tag or declaration
	closer   string // of the comment, instruction or section that it is in
}

const sectionEnd = "]]>"

func (l *Lexer) Write(p []byte) (n int, err error) {
	s := borrow.String(p)
	if len(l.held) > 0 && !l.inTag {
		s = borrow.String(append(l.held, p...))
		l.held = nil
	}
	for used := 0; s != "" && err == nil; s = s[used:] {
		switch {
		case l.inTag:
			used, err = l.tag(s)
		case l.inDecl:
			used, err = l.declaration(s)
		case l.closer != "":
			used, err = l.enclosed(s)
		case s[0] == '<':
			used, err = l.open(s)
		default:
			used, err = l.text(s)
		}
		if used == 0 {
			l.held = append(l.held, s...)
			break
		}
	}
	return len(p), err
}

// The methods below return how much of s they took, or 0 if they need to see more.

func (l *Lexer) text(s string) (int, error) {
	if n := strings.IndexByte(s, '<'); n >= 0 {
		s = s[:n]
	}
	if !l.inSubset {
		return len(s), l.Emit(Text, s)
	}
	if n := strings.IndexByte(s, '>'); n >= 0 {
		s, l.inSubset = s[:n+1], false
	}
	return len(s), l.Emit(Rest, s)
}

var enclosures = [...]struct{ opener, closer string }{{"<?", "?>"}, {"<!--", "-->"}, {"<![CDATA[", sectionEnd}}

func (l *Lexer) open(s string) (int, error) {
	if len(s) > 1 && s[1] != '!' && s[1] != '?' {
		l.inTag = true
		return l.tag(s)
	}
	kind := Other
	if l.inSubset {
		kind = Rest
	}
	for _, e := range enclosures {
		if strings.HasPrefix(s, e.opener) {
			if l.closer = e.closer; e.closer == sectionEnd {
				kind = Delimiter
			}
			return len(e.opener), l.Emit(kind, e.opener)
		}
		if strings.HasPrefix(e.opener, s) {
			return 0, nil
		}
	}
	l.inDecl = true
	return len("<!"), l.Emit(kind, "<!")
}

// unquoted returns the length of s up to and with the first '>' or other that is not in quotes.
func (l *Lexer) unquoted(s string, other byte) (n int, found bool) {
	for i := 0; i < len(s); i++ {
		if l.quote != 0 {
			n := strings.IndexByte(s[i:], l.quote)
			if n < 0 {
				break
			}
			i, l.quote = i+n, 0
		} else if c := s[i]; c == '>' || c == other {
			return i + 1, true
		} else if c == '"' || c == '\'' {
			l.quote = c
		}
	}
	return len(s), false
}

func (l *Lexer) tag(s string) (int, error) {
	n, found := l.unquoted(s, '>')
	if l.inTag = !found; found && len(l.held) == 0 {
		return n, l.Emit(Tag, s[:n])
	}
	if l.held = append(l.held, s[:n]...); !found {
		return n, nil
	}
	tag := borrow.String(l.held)
	l.held = l.held[:0]
	return n, l.Emit(Tag, tag)
}

func (l *Lexer) declaration(s string) (int, error) {
	n, found := l.unquoted(s, '[')
	if l.inDecl = !found; found && s[n-1] == '[' {
		l.inSubset = true
	}
	return n, l.Emit(Rest, s[:n])
}

func (l *Lexer) enclosed(s string) (int, error) {
	content, delimiter := Rest, Rest
	if l.closer == sectionEnd {
		content, delimiter = CDATA, Delimiter
	}
	n := strings.Index(s, l.closer)
	if n == 0 {
		n, l.closer = len(l.closer), ""
		return n, l.Emit(delimiter, s[:n])
	}
	if n < 0 {
		if n = len(s) - len(l.closer) + 1; n <= 0 {
			return 0, nil
		}
	}
	return n, l.Emit(content, s[:n])
}

// Blank reports whether s has nothing but XML's blank space.
func Blank(s string) bool {
	for i := range len(s) {
		if c := s[i]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return false
		}
	}
	return true
}
