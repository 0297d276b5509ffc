package formats

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/stream/internal/vector"
)

// CSV has a header, ends its lines with a line feed, and quotes only where it must.
var CSV = register(tableFormat("csv", &Table{Delimiter: ',', EmptyRow: `""`, appendCell: appendCSV}, ".csv"))

var (
	needsQuotes   = vector.NewStops(',', '"', "\n\r")
	startsFormula = [256]bool{'=': true, '+': true, '-': true, '@': true, '\t': true, '\r': true}
)

func appendCSV(dst []byte, text string, guard bool) []byte {
	start := len(dst)
	if guard && text != "" && startsFormula[text[0]] && !isSignedNumber(text) {
		dst = append(dst, Guard)
	}
	if plain, n := needsQuotes.Append(dst, text); n == len(text) {
		return plain
	}
	dst = slices.Insert(dst, start, '"')
	for more := true; more; {
		var before string
		before, text, more = strings.Cut(text, `"`)
		if dst = append(append(dst, before...), '"'); more {
			dst = append(dst, '"')
		}
	}
	return dst
}

// isSignedNumber reports whether s is a sign, digits with an optional point, and an optional exponent.
func isSignedNumber(s string) bool {
	sign := func() bool {
		found := s != "" && (s[0] == '+' || s[0] == '-')
		if found {
			s = s[1:]
		}
		return found
	}
	digits := func() (n int) {
		for ; s != "" && '0' <= s[0] && s[0] <= '9'; s = s[1:] {
			n++
		}
		return n
	}
	if !sign() {
		return false
	}
	n := digits()
	if s = strings.TrimPrefix(s, "."); n+digits() == 0 {
		return false
	}
	if s != "" && s[0]|0x20 == 'e' {
		s = s[1:]
		sign()
		return digits() > 0 && s == ""
	}
	return s == ""
}
