package charset

import (
	"github.com/talstream/talstream/internal/lazy"
)

// Span is a stretch of a document.
type Span struct{ Start, End int }

// Of returns the text of s in doc.
func (s Span) Of(doc []byte) string { return string(doc[s.Start:s.End]) }

// Replace returns a copy of doc with text in the place of each span. The spans are in order.
func Replace(doc []byte, text string, spans ...Span) []byte {
	var out []byte
	from := 0
	for _, s := range spans {
		out = append(append(out, doc[from:s.Start]...), text...)
		from = s.End
	}
	return append(out, doc[from:]...)
}

var declaration = lazy.Regexp(`^<\?xml\s+version\s*=\s*(?:"[^"<>]*"|'[^'<>]*')` +
	`(?:\s+encoding\s*=\s*("[A-Za-z][\w.-]*"|'[A-Za-z][\w.-]*'))?`)

// Declared finds the charset's name in the XML declaration that starts doc. If there is no
// well-formed name, the span is empty and follows the version. Without a version, ok is false.
func Declared(doc []byte) (name Span, ok bool) {
	m := declaration().FindSubmatchIndex(doc)
	switch {
	case m == nil:
		return Span{}, false
	case m[2] < 0:
		return Span{m[1], m[1]}, true
	}
	return Span{m[2] + 1, m[3] - 1}, true
}
