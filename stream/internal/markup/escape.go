package markup

import (
	"bytes"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/talstream/talstream/stream/internal/vector"
)

// Mode is a place for data in a document.
type Mode uint8

// The modes.
const (
	InText Mode = iota
	InAttribute
	InCDATA // a section of its own
	InMarkup

	// These are inside a section that is open, and are not for Escape.
	InComment
	InOpenCDATA
	InInstruction
)

// Forbidden is a character that XML does not allow.
type Forbidden rune

func (f Forbidden) Error() string { return fmt.Sprintf("character %U is not allowed in XML", rune(f)) }

var escapes = [...][128]string{
	InText:      {'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#13;"},
	InAttribute: {'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#13;", '"': "&quot;", '\t': "&#9;", '\n': "&#10;"},
	InCDATA:     {'\r': "]]>&#13;<![CDATA["}, // a reader would turn a plain one into a line feed
	InMarkup:    {},
}

// Escape appends s so that a reader gets the same text back. It is UTF-8, except that it may have
// the three-byte form of a lone surrogate. A Forbidden character is an error, unless repaired is
// set: then it is dropped or made a space, and counted there.
func Escape(dst []byte, s string, mode Mode, repaired *atomic.Int64) ([]byte, error) {
	if mode == InCDATA {
		dst = append(dst, "<![CDATA["...)
	}
	for {
		var i int
		if dst, i = vector.AppendPlain(dst, s); i == len(s) {
			break
		}
		c, size := s[i], 1
		switch r := forbiddenAt(s[i:]); {
		case r >= 0 && repaired == nil:
			return dst, r
		case r >= 0:
			repaired.Add(1)
			if r == '\v' || r == '\f' {
				dst = append(dst, ' ')
			} else if c >= 0x80 {
				size = 3
			}
		case c < 0x80 && escapes[mode][c] != "":
			dst = append(dst, escapes[mode][c]...)
		case c == '>' && mode == InCDATA && bytes.HasSuffix(dst, []byte("]]")):
			dst = append(dst, "]]><![CDATA[>"...)
		default:
			dst = append(dst, c)
		}
		s = s[i+size:]
	}
	if mode == InCDATA {
		dst = append(dst, "]]>"...)
	}
	return dst, nil
}

// forbiddenAt returns the first character of s if it is forbidden, or else -1.
func forbiddenAt(s string) Forbidden {
	r := rune(s[0])
	if r >= 0x80 {
		if len(s) < 3 {
			return -1
		}
		r = r&0x0F<<12 | rune(s[1]&0x3F)<<6 | rune(s[2]&0x3F)
	}
	if isChar(r) {
		return -1
	}
	return Forbidden(r)
}

// OpensSeam reports whether markup, put behind text that ends in brackets, could make a "]]>".
func OpensSeam(markup string) bool {
	return markup != "" && (markup[0] == '>' || strings.HasPrefix(markup, "]>"))
}
