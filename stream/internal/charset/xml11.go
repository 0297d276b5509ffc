package charset

import (
	"bytes"

	"github.com/talstream/talstream/internal/lazy"
)

var version11 = lazy.Regexp(`^<\?xml\s+version\s*=\s*(?:"1\.1"|'1\.1')`)

// DeclaresXML11 reports whether doc starts with an XML declaration of version 1.1.
func DeclaresXML11(doc []byte) bool { return version11().Match(doc) }

// lineEnds11 are the line ends that XML 1.1 has and XML 1.0 has not, with what XML 1.0 reads alike.
var lineEnds11 = [...]struct{ from, to string }{
	{"\r\u0085", "\r\n"}, {"\r\u2028", "\n\n"}, {"\u0085", "\n"}, {"\u2028", "\n"},
}

// AppendLineEnds10 appends src, a piece of an XML 1.1 document in UTF-8, with line feeds for the
// U+0085 and U+2028 that end its lines. Whichever of these is met later is then a character of some
// value. It returns how much of src it has used: the rest may be the start of a line end.
func AppendLineEnds10(dst, src []byte, atEOF bool) (_ []byte, used int) {
next:
	for used < len(src) {
		if c := src[used]; c == '\r' || c == "\u0085"[0] || c == "\u2028"[0] {
			for _, end := range lineEnds11 {
				switch rest := src[used:]; {
				case bytes.HasPrefix(rest, []byte(end.from)):
					dst, used = append(dst, end.to...), used+len(end.from)
					continue next
				case !atEOF && bytes.HasPrefix([]byte(end.from), rest):
					return dst, used
				}
			}
		}
		dst = append(dst, src[used])
		used++
	}
	return dst, used
}
