// Package chars does what Python's str does with characters, on UTF-8.
package chars

import (
	"slices"
	"unicode"
)

// IsSpace reports whether strip and split take r for blank space.
func IsSpace(r rune) bool {
	if r < 0x85 {
		return '\t' <= r && r <= '\r' || 0x1C <= r && r <= ' '
	}
	return unicode.IsSpace(r)
}

// IsLineEnd reports whether splitlines breaks at r.
func IsLineEnd(r rune) bool {
	return '\n' <= r && r <= '\r' || 0x1C <= r && r <= 0x1E || r == 0x85 || r == 0x2028 || r == 0x2029
}

// otherDigits are the ranges of Unicode's Numeric_Type=Digit: superscripts, circled digits and the like.
var otherDigits = [][2]rune{
	{0xB2, 0xB3}, {0xB9, 0xB9}, {0x1369, 0x1371}, {0x19DA, 0x19DA}, {0x2070, 0x2070},
	{0x2074, 0x2079}, {0x2080, 0x2089}, {0x2460, 0x2468}, {0x2474, 0x247C}, {0x2488, 0x2490},
	{0x24EA, 0x24EA}, {0x24F5, 0x24FD}, {0x24FF, 0x24FF}, {0x2776, 0x277E}, {0x2780, 0x2788},
	{0x278A, 0x2792}, {0x10A40, 0x10A43}, {0x10E60, 0x10E68}, {0x11052, 0x1105A}, {0x1F100, 0x1F10A},
}

// IsDigit reports whether isdigit accepts r.
func IsDigit(r rune) bool {
	return unicode.IsDigit(r) || slices.ContainsFunc(otherDigits, func(d [2]rune) bool { return d[0] <= r && r <= d[1] })
}

// ASCIIDigit returns the ASCII form of a decimal digit of any script, and any other character as it is.
func ASCIIDigit(r rune) rune {
	if !unicode.IsDigit(r) {
		return r
	}
	zero := r // Unicode keeps the digits of a script together, in order
	for unicode.IsDigit(zero - 1) {
		zero--
	}
	return '0' + (r-zero)%10
}

// IsASCII reports whether each character of s is one byte.
func IsASCII(s string) bool { return asciiLen(s) == len(s) }
