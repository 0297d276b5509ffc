package chars

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
)

// mayExpand covers the characters whose upper or title case is several characters.
func mayExpand(r rune) bool {
	switch r {
	case 'ß', 'ŉ', 'ǰ', 0x390, 0x3B0, 0x587:
		return true
	}
	return 0x1E96 <= r && r <= 0x1E9A || 0x1F50 <= r && r <= 0x1FFC || 0xFB00 <= r && r <= 0xFB17
}

type expansion struct{ upper, title string }

// expansions is a table because a cases.Caser allocates and cannot be shared.
var expansions = sync.OnceValue(func() map[rune]expansion {
	upper, title := cases.Upper(language.Und), cases.Title(language.Und)
	table := make(map[rune]expansion)
	for r := range rune(0xFB18) {
		if mayExpand(r) {
			table[r] = expansion{upper.String(string(r)), title.String(string(r))}
		}
	}
	return table
})

// alphabets has the cases of the characters of two bytes, such as Greek and Cyrillic, which package
// unicode would search for.
var alphabets = sync.OnceValue(func() *[1 << 11]struct{ upper, lower rune } {
	table := new([1 << 11]struct{ upper, lower rune })
	for r := range rune(len(table)) {
		table[r].upper, table[r].lower = unicode.ToUpper(r), unicode.ToLower(r)
	}
	return table
})

// appendAlphabet appends, in one case, the run of such characters and spaces that s begins with, as
// far as each stays one character. It returns the length of that.
func appendAlphabet(dst []byte, s string, upper bool) ([]byte, int) {
	table, i := alphabets(), 0
	for ; i+1 < len(s); i++ {
		if s[i] == ' ' {
			dst = append(dst, ' ')
			continue
		}
		r := rune(s[i]&0x1F)<<6 | rune(s[i+1]&0x3F)
		other := table[r].lower
		if upper {
			other = table[r].upper
		}
		if s[i]-0xC2 >= 0xE0-0xC2 || utf8.RuneStart(s[i+1]) || other < utf8.RuneSelf || other >= rune(len(table)) || r == 'Σ' || mayExpand(r) {
			break
		}
		dst, i = append(dst, 0xC0|byte(other>>6), 0x80|byte(other&0x3F)), i+1
	}
	return dst, i
}

// AppendUpper appends s.upper().
func AppendUpper(dst []byte, s string) []byte {
	for size := 0; s != ""; s = s[size:] {
		if s[0] < utf8.RuneSelf {
			dst, size = appendRecased(dst, s, 'a')
			continue
		}
		if dst, size = appendAlphabet(dst, s, true); size > 0 {
			continue
		}
		var r rune
		if r, size = Decode(s); mayExpand(r) {
			dst = append(dst, expansions()[r].upper...)
		} else {
			dst = Append(dst, unicode.ToUpper(r))
		}
	}
	return dst
}

// AppendLower appends s.lower().
func AppendLower(dst []byte, s string) []byte {
	for i, size := 0, 0; i < len(s); i += size {
		if s[i] < utf8.RuneSelf {
			dst, size = appendRecased(dst, s[i:], 'A')
			continue
		}
		if dst, size = appendAlphabet(dst, s[i:], false); size > 0 {
			continue
		}
		var r rune
		r, size = Decode(s[i:])
		dst = appendLowerAt(dst, s, i, r)
	}
	return dst
}

// AppendCapitalized appends s.capitalize().
func AppendCapitalized(dst []byte, s string) []byte {
	for i, r := range All(s) {
		if i == 0 {
			dst = appendTitleOf(dst, r)
		} else {
			dst = appendLowerAt(dst, s, i, r)
		}
	}
	return dst
}

// AppendTitle appends s.title().
func AppendTitle(dst []byte, s string) []byte {
	inWord := false
	for i, r := range All(s) {
		if inWord {
			dst = appendLowerAt(dst, s, i, r)
		} else {
			dst = appendTitleOf(dst, r)
		}
		inWord = isCased(r)
	}
	return dst
}

func appendTitleOf(dst []byte, r rune) []byte {
	if mayExpand(r) {
		return append(dst, expansions()[r].title...)
	}
	return Append(dst, unicode.ToTitle(r))
}

// appendLowerAt appends the lower case of r, which is at s[i].
func appendLowerAt(dst []byte, s string, i int, r rune) []byte {
	switch r {
	case 'İ':
		return append(dst, "i\u0307"...)
	case 'Σ':
		before, _ := utf8.DecodeLastRuneInString(strings.TrimRightFunc(s[:i], isCaseIgnorable))
		after, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(s[i+len("Σ"):], isCaseIgnorable))
		if isCased(before) && !isCased(after) {
			return append(dst, "ς"...)
		}
	}
	return Append(dst, unicode.ToLower(r))
}

func isCased(r rune) bool {
	return unicode.IsLower(r) || unicode.IsUpper(r) ||
		r >= utf8.RuneSelf && unicode.In(r, unicode.Lt, unicode.Other_Lowercase, unicode.Other_Uppercase)
}

func isCaseIgnorable(r rune) bool {
	const withinWords = "'.:\u00B7\u0387\u055F\u05F4\u2018\u2019\u2024\u2027\uFE13\uFE52\uFE55\uFF07\uFF0E\uFF1A"
	return unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf, unicode.Lm, unicode.Sk) || strings.ContainsRune(withinWords, r)
}
