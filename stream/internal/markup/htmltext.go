package markup

import (
	"bytes"
	"strings"
)

// This file finds the ends of what HTML does not read as markup: comments and raw text. Input may
// be cut anywhere, so each search also says when it cannot tell yet.

// Match is the answer to whether input that may be cut short starts with something.
type Match uint8

// The answers.
const (
	No Match = iota
	Yes
	Short // more input will tell
)

// matchText matches text, which is ASCII in lower case, in any case.
func matchText(b []byte, text string) Match {
	for i := range len(text) {
		if i == len(b) {
			return Short
		}
		if c := b[i]; c != text[i] && !(isLetter(c) && c|0x20 == text[i]) {
			return No
		}
	}
	return Yes
}

// matchTag matches an opener, "<" or "</", and then all of an element's name.
func matchTag(b []byte, opener, name string) Match {
	m := matchText(b, opener)
	if m == Yes {
		m = matchText(b[len(opener):], name)
	}
	switch end := len(opener) + len(name); {
	case m != Yes:
		return m
	case end == len(b):
		return Short
	case strings.IndexByte(htmlSpace+"/>", b[end]) >= 0:
		return Yes
	}
	return No
}

const htmlSpace = " \t\n\r\f"

// EmptyComment returns the size of the "<!-->" or "<!--->" that starts b, or 0.
func EmptyComment(b []byte) (size int, m Match) { return matchEither(b, "<!-->", "<!--->") }

// CommentCloser returns the size of the "-->" or "--!>" that starts b, or 0.
func CommentCloser(b []byte) (size int, m Match) { return matchEither(b, "-->", "--!>") }

func matchEither(b []byte, shorter, longer string) (size int, m Match) {
	for _, text := range [...]string{shorter, longer} {
		switch matchText(b, text) {
		case Yes:
			return len(text), Yes
		case Short:
			return 0, Short
		}
	}
	return 0, No
}

// CommentEnd returns the offset past the first closer in the content of an HTML comment, or -1.
func CommentEnd(content []byte) int {
	for at := 0; ; at++ {
		i := bytes.Index(content[at:], []byte("--"))
		if i < 0 {
			return -1
		}
		at += i
		if size, m := CommentCloser(content[at:]); m == Yes {
			return at + size
		}
	}
}

// RawText follows the content of an HTML element that only its own end tag can end.
// The zero value is text that nothing ends.
type RawText struct {
	element string
	escape  scriptEscape
}

// scriptEscape is how far a script is into the standard's escapes, which "-->" ends.
type scriptEscape uint8

const (
	unescaped     scriptEscape = iota
	escaped                    // after "<!--"
	doubleEscaped              // after "<script" in that, where "</script" only returns to escaped
)

// RawTextOf returns the state at the start of an element's content. The name is in lower case.
func RawTextOf(element string) RawText {
	if element == "plaintext" {
		return RawText{}
	}
	return RawText{element: element}
}

// Step reports whether the end tag starts b, which is not empty. After No, the caller passes one byte.
func (t *RawText) Step(b []byte) Match {
	if t.element == "" {
		return No
	}
	end := matchTag(b, "</", t.element)
	if t.element != "script" || end == Short || end == Yes && t.escape != doubleEscaped {
		return end
	}
	deeper, shallower, closed := No, end, No
	switch t.escape {
	case unescaped:
		deeper = matchText(b, "<!--")
	case escaped:
		deeper, closed = matchTag(b, "<", "script"), matchText(b, "-->")
	case doubleEscaped:
		closed = matchText(b, "-->")
	}
	switch {
	case deeper == Short || closed == Short:
		return Short
	case deeper == Yes:
		t.escape++
	case shallower == Yes:
		t.escape--
	case closed == Yes:
		t.escape = unescaped
	}
	return No
}

// Scan returns how much of b is known to be content, and whether the end tag follows that.
// It is the short cut for calling Step at every byte.
func (t *RawText) Scan(b []byte) (n int, ended bool) {
	for ; ; n++ {
		stops := "<"
		if t.escape != unescaped {
			stops = "<-"
		}
		i := bytes.IndexAny(b[n:], stops)
		if i < 0 {
			return len(b), false
		}
		n += i
		if m := t.Step(b[n:]); m != No {
			return n, m == Yes
		}
	}
}
