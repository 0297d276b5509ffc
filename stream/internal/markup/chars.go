package markup

import (
	"strings"
	"unicode/utf8"

	"github.com/talstream/talstream/internal/xmlname"
	"github.com/talstream/talstream/stream/internal/borrow"
)

// IsSpace reports whether c is blank space in XML.
func IsSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

func skipSpace(b []byte, i int) int {
	for i < len(b) && IsSpace(b[i]) {
		i++
	}
	return i
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

// isPlainName reports whether c is an ASCII name character other than the colon.
func isPlainName(c byte) bool {
	return isLetter(c) || '0' <= c && c <= '9' || c == '_' || c == '-' || c == '.'
}

func isChar(r rune) bool {
	return r >= ' ' && r < 0xD800 || r == '\n' || r == '\t' || r == '\r' ||
		r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= utf8.MaxRune
}

// nameEnd returns the end of the name at b[i], which is i if there is none.
func nameEnd(b []byte, i int) int {
	if r, size := utf8.DecodeRune(b[i:]); size == 0 || !xmlname.IsStart(r) {
		return i
	}
	return nmtokenEnd(b, i)
}

func nmtokenEnd(b []byte, i int) int {
	for i < len(b) {
		if isPlainName(b[i]) {
			i++
		} else if r, size := utf8.DecodeRune(b[i:]); xmlname.IsChar(r) {
			i += size
		} else {
			break
		}
	}
	return i
}

// IsName reports whether s can name an element or an attribute.
func IsName(s string) bool {
	return s != "" && utf8.ValidString(s) && nameEnd(borrow.Bytes(s), 0) == len(s)
}

// reference is what follows an ampersand.
type reference struct {
	end  int    // just past the semicolon; if the reference is malformed, where it went wrong
	ok   bool   // the syntax is right
	name []byte // of an entity other than the predefined five
	char rune   // otherwise; XML may forbid it
}

// readReference reads the reference that starts at b[i].
func readReference(b []byte, i int) (ref reference) {
	i++
	start := i
	if i < len(b) && b[i] == '#' {
		base := rune(10)
		if i++; i < len(b) && b[i] == 'x' {
			base, i = 16, i+1
		}
		for start = i; i < len(b) && digit(b[i]) < base; i++ {
			ref.char = min(ref.char*base+digit(b[i]), utf8.MaxRune+1)
		}
	} else if char, size := predefinedAt(b[i:]); size > 0 {
		ref.char, i = char, i+size
	} else {
		i = nameEnd(b, i)
		ref.name = b[start:i]
	}
	if ref.ok = i > start && i < len(b) && b[i] == ';'; ref.ok {
		i++
	}
	ref.end = i
	return ref
}

func digit(c byte) rune {
	switch {
	case c >= '0' && c <= '9':
		return rune(c - '0')
	case isLetter(c):
		return rune(c|0x20-'a') + 10
	}
	return 99
}

// predefinedAt returns the character of the predefined entity whose name and semicolon start text,
// and the length of that name, or 0.
func predefinedAt(text []byte) (char rune, size int) {
	switch s := borrow.String(text); {
	case strings.HasPrefix(s, "amp;"):
		return '&', 3
	case strings.HasPrefix(s, "lt;"):
		return '<', 2
	case strings.HasPrefix(s, "gt;"):
		return '>', 2
	case strings.HasPrefix(s, "quot;"):
		return '"', 4
	case strings.HasPrefix(s, "apos;"):
		return '\'', 4
	}
	return 0, 0
}
