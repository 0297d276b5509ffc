package markup

import (
	"bytes"
	"strings"
)

// This file ends a <head> whose end tag is left out. As in the standard, it ends at the first text
// or tag that belongs in the body. But a template may have such content as a placeholder, which is
// never written, so a head that does have an end tag runs up to that.

// headReach is how far past body content the end tag of a head is looked for.
const headReach = 64 << 10

// inOpenHead reports whether the innermost element is a head that body content would end.
func (s *HTMLScanner) inOpenHead() bool {
	return len(s.kinds) > 0 && s.kinds[len(s.kinds)-1].traits&endsAtBody != 0
}

// stepHead passes blank space directly inside a head, and ends the head if body content follows.
// It reports whether it has done so, or Short if the window has to be refilled first.
func (s *HTMLScanner) stepHead(b []byte, last bool) Match {
	rest := bytes.TrimLeft(b[s.Pos:], htmlSpace)
	s.Pos = len(b) - len(rest)
	if m := startsBody(rest); m == No || m == Short && last {
		return No
	} else if m == Short {
		return Short
	}
	reach := min(headReach, s.Limits.Record)
	switch m := hasHeadEnd(rest[:min(len(rest), reach)]); {
	case m == Yes:
		s.kinds[len(s.kinds)-1].traits &^= endsAtBody
		return No
	case m == Short && !last && len(rest) < reach:
		return Short
	}
	s.closeTo = len(s.open) - 1
	return Yes
}

// startsBody matches text or a tag that cannot stand in a head. It lets elements with a prefix
// by, since a template's own may stand anywhere.
func startsBody(b []byte) Match {
	switch {
	case len(b) > 0 && b[0] != '<':
		return Yes
	case len(b) < 2:
		return Short
	case b[1] == '!' || b[1] == '?':
		return No
	case b[1] != '/' && !isLetter(b[1]):
		return Yes
	}
	size := bytes.IndexAny(b[2:], htmlSpace+"/>")
	if size < 0 {
		return Short
	}
	name := strings.ToLower(string(b[1 : 2+size]))
	if name == "/body" || name == "/html" || name == "/br" || name[0] != '/' && !FitsHead(name) {
		return Yes
	}
	return No
}

// FitsHead reports whether an element, named in lower case, leaves an HTML head open.
func FitsHead(element string) bool {
	return htmlTraits[element]&inHead != 0 || strings.Contains(element, ":")
}

// hasHeadEnd reports whether b has a </head> before any <body> or other <head>.
func hasHeadEnd(b []byte) Match {
	for {
		i := bytes.IndexByte(b, '<')
		if i < 0 {
			return Short
		}
		switch b = b[i:]; {
		case matchTag(b, "</", "head") == Yes:
			return Yes
		case matchTag(b, "<", "body") == Yes, matchTag(b, "<", "head") == Yes:
			return No
		}
		b = b[1:]
	}
}
