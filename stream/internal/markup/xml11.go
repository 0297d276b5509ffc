package markup

import (
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/fault"
)

// A document that declares XML 1.1 is read as XML 1.0. Where that fails for something that
// only 1.1 allows, the hint says so.

const (
	xml11ControlHint = "only XML 1.1 allows it, and documents are read as XML 1.0 whatever they declare; --repair removes such characters"
	xml11LineEndHint = "only XML 1.1 ends lines with U+0085 or U+2028, and documents are read as XML 1.0 whatever they declare"
)

// allowsControl reports whether the document declares XML 1.1, and r is a control that it may then refer to.
func (d *DTD) allowsControl(r rune) bool { return d != nil && d.xml11 && 0 < r && r < ' ' }

// endsLine reports whether the document declares XML 1.1, and text starts with a line end that only it has.
func (d *DTD) endsLine(text []byte) bool {
	r, _ := utf8.DecodeRune(text)
	return d != nil && d.xml11 && (r == 0x85 || r == 0x2028)
}

// unexpected describes a fault at Buf[i], where blank space might have been right.
func (s *Scanner) unexpected(i int, hint, format string, args ...any) *fault.Error {
	if s.DTD.endsLine(s.Buf[i:]) {
		hint = xml11LineEndHint
	}
	return s.Errorf(i, format, args...).WithHint(hint)
}
