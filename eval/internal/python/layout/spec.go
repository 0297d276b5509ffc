// Package layout writes text and numbers as Python's format specifications ask.
package layout

import (
	"strings"
	"unicode/utf8"

	"github.com/talstream/talstream/eval/internal/python/chars"
	"github.com/talstream/talstream/scope"
)

// Spec is [[fill]align][sign][z][#][0][width][group][.precision][type]. What is left out is zero,
// except that Precision and Fill are then -1.
type Spec struct {
	Fill               rune
	Align, Sign, Group byte
	NoMinusZero, Alt   bool
	Zero               bool
	Width, Precision   int
	Type               rune
	MinDigits          int // of an integer; only the % operator asks for it
}

// Plain returns the Spec of the empty string.
func Plain() Spec { return Spec{Fill: -1, Precision: -1} }

func invalid(format string, args ...any) *scope.Fault {
	return scope.Faultf("ValueError", format, args...)
}

// Parse reads a format specification.
func Parse(source string) (Spec, error) {
	const alignments = "<>=^"
	spec, s := Plain(), source
	accept := func(set string) (c byte) {
		if s != "" && strings.IndexByte(set, s[0]) >= 0 {
			c, s = s[0], s[1:]
		}
		return c
	}
	if r, size := chars.Decode(s); size < len(s) && strings.IndexByte(alignments, s[size]) >= 0 {
		spec.Fill, s = r, s[size:]
	}
	spec.Align, spec.Sign = accept(alignments), accept("+- ")
	spec.NoMinusZero, spec.Alt = accept("z") != 0, accept("#") != 0
	spec.Zero = spec.Fill < 0 && accept("0") != 0
	spec.Width, s = CutCount(s)
	spec.Group = accept(",_")
	if accept(".") != 0 {
		before := len(s)
		if spec.Precision, s = CutCount(s); len(s) == before {
			return spec, invalid("the format %q has no precision after its point", source)
		}
	}
	if s != "" {
		r, size := utf8.DecodeRuneInString(s)
		if spec.Type = r; size < len(s) || r == 0 {
			return spec, invalid("%q is not a format specification", source)
		}
	}
	if spec.Group != 0 && spec.Type != 0 && !strings.ContainsRune("deEfFgG%", spec.Type) &&
		!(spec.Group == '_' && strings.ContainsRune("boxX", spec.Type)) {
		return spec, invalid("cannot specify '%c' with '%c'", spec.Group, spec.Type)
	}
	return spec, nil
}

// MaxCount stands for any width or precision that is at least as large.
const MaxCount = 1<<31 - 1

// CutCount reads the digits, if any, that s starts with.
func CutCount(s string) (n int, rest string) {
	for ; s != "" && '0' <= s[0] && s[0] <= '9'; s = s[1:] {
		n = int(min(int64(n)*10+int64(s[0]-'0'), MaxCount))
	}
	return n, s
}

func (s *Spec) fill() rune {
	switch {
	case s.Fill >= 0:
		return s.Fill
	case s.Zero:
		return '0'
	}
	return ' '
}

// Padding returns the most bytes that the width can add.
func (s *Spec) Padding() int64 {
	var buf [utf8.UTFMax]byte
	return int64(s.Width) * int64(len(chars.Append(buf[:0], s.fill())))
}

func (s *Spec) pad(dst []byte, n int) []byte {
	for fill := s.fill(); n > 0; n-- {
		dst = chars.Append(dst, fill)
	}
	return dst
}

// margins shares out the width that length characters leave.
func (s *Spec) margins(length int, align byte) (left, right int) {
	spare := max(s.Width-length, 0)
	switch align {
	case '<':
		return 0, spare
	case '^':
		return spare / 2, spare - spare/2
	}
	return spare, 0
}

func (s *Spec) unknownType(of string) *scope.Fault {
	return invalid("unknown format code '%c' for a value of type '%s'", s.Type, of)
}

// AppendText appends formatted text.
func (s *Spec) AppendText(dst []byte, text string) ([]byte, error) {
	const hint = "to format text as a number, convert it with float(...) or int(...)"
	switch {
	case s.Type != 0 && s.Type != 's':
		return dst, s.unknownType("str").WithHint(hint)
	case s.Sign != 0 || s.Alt || s.NoMinusZero || s.Group != 0 || s.Align == '=':
		return dst, invalid("a sign, z, #, = or a separator is not allowed in the format of text").WithHint(hint)
	}
	if s.Precision >= 0 {
		text = text[:chars.Offset(text, int64(s.Precision))]
	}
	if s.Width == 0 {
		return append(dst, text...), nil
	}
	align := s.Align
	if align == 0 {
		align = '<'
	}
	left, right := s.margins(chars.Count(text), align)
	return s.pad(append(s.pad(dst, left), text...), right), nil
}
