package tal

import (
	"strings"
	"unicode/utf8"

	"github.com/talstream/talstream/scope"
)

// literal is a stretch of the statements of a tag that a variable could stand in for.
type literal struct {
	kind     literalKind
	from, to int
}

type literalKind uint8

const (
	pathStep      literalKind = iota // offers/P1
	stringText                       // string:P1
	pythonText                       // offers['P1']
	pythonMember                     // offers.P1
	pythonInteger                    // offers[1]
)

// replace returns text with a variable in the place of l.
func (l literal) replace(text, variable string) string {
	switch l.kind {
	case pathStep:
		variable = "?" + variable
	case stringText:
		variable = "${" + variable + "}"
	case pythonText:
		l.from, l.to = l.from-1, l.to+1
	case pythonMember:
		l.from, variable = l.from-1, "["+variable+"]"
	}
	return text[:l.from] + variable + text[l.to:]
}

// value returns what the variable for l has to be.
func (l literal) value(text string) scope.Value {
	if l.kind == pythonInteger {
		return scope.IntOf(int64(scope.KeyOf(text[l.from:l.to]).Index))
	}
	return scope.StringOf(text[l.from:l.to])
}

// Classes of bytes.
const (
	inNumber = 1 << iota
	inIdentifier
	inWord
	mayLead // a literal may follow, or the context may change
)

var classes = func() (table [256]uint8) {
	for c := range table {
		switch {
		case c >= '0' && c <= '9':
			table[c] = inNumber | inIdentifier | inWord
		case c|0x20 >= 'a' && c|0x20 <= 'z', c == '_':
			table[c] = inIdentifier | inWord
		case c >= utf8.RuneSelf, c == '-':
			table[c] = inWord
		case c == '.':
			table[c] = inWord | mayLead
		case strings.ContainsRune(`"';:/[(,= &`, rune(c)):
			table[c] = mayLead
		}
	}
	return table
}()

func span(text string, i int, class uint8) int {
	for i < len(text) && classes[text[i]]&class != 0 {
		i++
	}
	return i
}

// findLiterals appends the literals in statements, which are written as in a tag. It only proposes:
// whether a variable does the same in that place is for the compiler to confirm. It reports false
// for statements whose quotes it cannot follow.
func findLiterals(found []literal, text string) (_ []literal, ok bool) {
	var delimiter byte // of the attribute's value
	python := false
	for i := 0; i < len(text)-1; i++ {
		c := text[i]
		if classes[c]&mayLead == 0 {
			continue
		}
		l := literal{from: i + 1, to: i + 1}
		switch isQuote := c == '"' || c == '\''; {
		case isQuote && (delimiter == 0 || delimiter == c):
			delimiter, python = delimiter^c, false
		case delimiter == 0:
		case c == '&':
			if next := text[i+1]; next == '#' || next == 'q' || strings.HasPrefix(text[i:], "&ap") {
				return found, false
			}
		case c == ';':
			python = python && i > 3 && strings.Contains(text[i-4:i], "&")
		case c == ':' && strings.HasSuffix(text[:i], "python"):
			python = true
		case !python && c == '/':
			if l.to = span(text, l.from, inWord); text[l.from:l.to] == "first" || text[l.from:l.to] == "last" {
				l.to = l.from // these group a loop only when they are written out
			}
		case !python && c == ':' && strings.HasSuffix(text[:i], "string"):
			l.kind, l.to = stringText, span(text, l.from, inWord)
		case !python:
		case isQuote:
			length := strings.IndexByte(text[l.from:], c)
			if length < 0 || strings.ContainsAny(text[l.from:][:length], `\;`+string(delimiter)) {
				return found, false
			}
			if classes[text[i-1]]&inIdentifier == 0 && span(text, l.from, inWord) == l.from+length {
				l.kind, l.to = pythonText, l.from+length
			}
			i += length + 1
		case c == '.':
			end := span(text, l.from, inIdentifier)
			if first := text[l.from]; (classes[text[i-1]]|classes[first])&inNumber == 0 && first != '_' && end < len(text) && text[end] != '(' && text[end] < utf8.RuneSelf {
				l.kind, l.to = pythonMember, end
			}
		default:
			if end := span(text, l.from, inNumber); end-l.from < 18 && text[l.from] != '0' && span(text, end, inWord) == end {
				l.kind, l.to = pythonInteger, end
			}
		}
		if l.to > l.from {
			found, i = append(found, l), max(i, l.to-1)
		}
	}
	return found, true
}
