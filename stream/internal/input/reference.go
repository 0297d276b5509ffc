package input

import (
	"bytes"
	"errors"
	"html"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// entities is what a mender knows of a document's entities.
type entities struct {
	declared   map[string]bool
	held       int                    // bytes that declared takes, roughly
	incomplete bool                   // others may be declared out of sight
	external   func(name string) bool // reports those of an external DTD, if set
}

// forget starts on another document.
func (e *entities) forget() { *e = entities{external: e.external} }

func (e *entities) declare(name []byte) {
	const maxHeld, overhead = 2 << 20, 48
	if e.held += len(name) + overhead; e.held > maxHeld {
		e.incomplete = true
		return
	}
	if e.declared == nil {
		e.declared = map[string]bool{}
	}
	e.declared[string(name)] = true
}

func (e *entities) knows(name []byte) bool {
	switch string(name) {
	case "amp", "lt", "gt", "quot", "apos":
		return true
	}
	return e.declared[string(name)] || e.external != nil && e.external(string(name))
}

// nameLength returns how many bytes at the start of text could be part of a name.
func nameLength(text []byte) int {
	for n, c := range text {
		if !isLetter(c) && c < utf8.RuneSelf && !isIn("0123456789_:.-", c) {
			return n
		}
	}
	return len(text)
}

// isName reports whether text, which nameLength accepts, starts and goes on as a name does.
func isName(text []byte) bool {
	if len(text) == 0 || isIn("0123456789.-", text[0]) {
		return false
	}
	return !bytes.ContainsFunc(text, func(r rune) bool {
		return r >= utf8.RuneSelf && r != '·' && !unicode.In(r, unicode.L, unicode.M, unicode.Nd)
	})
}

// reference handles what starts with '&'.
func (m *mender) reference(view []byte) int {
	start := len("&")
	numeric := bytes.HasPrefix(view, []byte("&#"))
	if numeric {
		start = len("&#")
	}
	end := start + nameLength(view[start:])
	if end == len(view) && !m.final {
		return 0
	}
	if end < len(view) && view[end] == ';' {
		whole, name := view[:end+1], view[start:end]
		if numeric {
			if n, wait := m.surrogatePair(name, view, len(whole)); n > 0 || wait {
				return n
			}
		}
		if numeric && m.characterReference(whole, name) || !numeric && m.entityReference(whole, name) {
			return len(whole)
		}
	}
	m.counts.Ampersands.Add(1)
	m.out = append(m.out, "&amp;"...)
	return 1
}

// surrogatePair joins the reference view[:end], which has the given digits, with the next one, if they
// are the two halves of a character in UTF-16. It returns the length of both, or else 0.
func (m *mender) surrogatePair(digits, view []byte, end int) (n int, wait bool) {
	high, _ := parseCharacter(digits)
	if !utf16.IsSurrogate(high) {
		return 0, false
	}
	if yes, wait := m.starts(view[end:], "&#"); !yes {
		return 0, wait
	}
	start := end + len("&#")
	if end = start + nameLength(view[start:]); end == len(view) {
		return 0, !m.final
	}
	low, _ := parseCharacter(view[start:end])
	r := utf16.DecodeRune(high, low)
	if r == utf8.RuneError || view[end] != ';' {
		return 0, false
	}
	m.counts.Characters.Add(1)
	m.writeReference(r)
	return end + 1, false
}

func (m *mender) writeReference(r rune) {
	m.out = append(strconv.AppendInt(append(m.out, "&#"...), int64(r), 10), ';')
}

// parseCharacter reads what stands between "&#" and ";".
func parseCharacter(digits []byte) (r rune, ok bool) {
	base, valid := 10, "0123456789"
	if hex, ok := bytes.CutPrefix(digits, []byte("x")); ok {
		digits, base, valid = hex, 16, "0123456789abcdefABCDEF"
	}
	code, err := strconv.ParseUint(string(digits), base, 31) // too large a number gives the largest
	if errors.Is(err, strconv.ErrSyntax) || len(bytes.TrimLeft(digits, valid)) > 0 {
		return 0, false
	}
	return rune(code), true
}

// characterReference writes or drops a reference, and reports whether it is one.
func (m *mender) characterReference(whole, digits []byte) bool {
	r, ok := parseCharacter(digits)
	if !ok {
		return false
	}
	if isForbidden(r) {
		m.forbid(r)
	} else {
		m.keep(whole)
	}
	return true
}

// entityReference writes a reference or what HTML means by it, and reports whether it could.
func (m *mender) entityReference(whole, name []byte) bool {
	if m.knows(name) {
		m.keep(whole)
		return true
	}
	// A semicolon is left over if HTML knows only a prefix of the name, as in &notice;.
	if value := html.UnescapeString(string(whole)); value == ";" || !strings.HasSuffix(value, ";") {
		m.counts.Entities.Add(1)
		for _, r := range value {
			m.writeReference(r)
		}
		return true
	}
	if m.incomplete && isName(name) {
		m.keep(whole)
		return true
	}
	return false
}
