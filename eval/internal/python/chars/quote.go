package chars

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// AppendRepr appends repr(s).
func AppendRepr(dst []byte, s string) []byte {
	quote := byte('\'')
	if strings.Contains(s, "'") && !strings.Contains(s, `"`) {
		quote = '"'
	}
	dst = append(dst, quote)
	for _, r := range All(s) {
		switch {
		case r == rune(quote) || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r == '\t' || r == '\n' || r == '\r':
			dst = append(dst, '\\', "tn  r"[r-'\t'])
		case unicode.IsPrint(r):
			dst = utf8.AppendRune(dst, r)
		default:
			dst = appendEscape(dst, r)
		}
	}
	return append(dst, quote)
}

// AppendASCII appends s with escapes for all that is not ASCII, which turns repr(x) into ascii(x).
func AppendASCII(dst []byte, s string) []byte {
	for _, r := range All(s) {
		if r < utf8.RuneSelf {
			dst = append(dst, byte(r))
		} else {
			dst = appendEscape(dst, r)
		}
	}
	return dst
}

func appendEscape(dst []byte, r rune) []byte {
	letter, digits := byte('U'), 8
	if r <= 0xFF {
		letter, digits = 'x', 2
	} else if r <= 0xFFFF {
		letter, digits = 'u', 4
	}
	dst = append(dst, '\\', letter)
	for i := digits - 1; i >= 0; i-- {
		dst = append(dst, "0123456789abcdef"[r>>(4*i)&15])
	}
	return dst
}

// AppendURLQuoted appends urllib.parse.quote(s, safe).
func AppendURLQuoted(dst []byte, s, safe string) []byte {
	const hex = "0123456789ABCDEF"
	for {
		i := 0
		for i < len(s) && unreserved[s[i]] {
			i++
		}
		if dst = append(dst, s[:i]...); i == len(s) {
			return dst
		}
		if c := s[i]; c < utf8.RuneSelf && strings.IndexByte(safe, c) >= 0 {
			dst = append(dst, c)
		} else {
			dst = append(dst, '%', hex[c>>4], hex[c&15])
		}
		s = s[i+1:]
	}
}

// unreserved has the bytes that a URL never quotes.
var unreserved = func() (set [256]bool) {
	for c := range set {
		set[c] = 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '_' || c == '.' || c == '-' || c == '~'
	}
	return set
}()
