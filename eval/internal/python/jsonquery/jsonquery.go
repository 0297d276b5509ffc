// Package jsonquery runs GJSON queries. The library answers from broken JSON, recurses without
// limit, and lets a short path multiply its input; this package checks for all three.
package jsonquery

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/tidwall/gjson"

	"github.com/talstream/talstream/eval/internal/python/chars"
	"github.com/talstream/talstream/scope"
)

const (
	maxDepth = 1000
	maxPath  = 4 << 10
	// freeGrowth is the factor by which a path may multiply JSON of any size. Beyond it, the worst
	// case must stay within the limit.
	freeGrowth = 16
)

// Get returns what path finds in text. The result is valid JSON, or does not exist. In its strings,
// half a surrogate pair has its three-byte form. limit is the most bytes of a value.
func Get(text, path string, limit int) (gjson.Result, error) {
	size, err := validate(text)
	if err != nil {
		return gjson.Result{}, err
	}
	text = keepSurrogates(text)
	if err := checkPath(path, text); err != nil {
		return gjson.Result{}, err
	}
	if factor := growth(path, size); factor > freeGrowth && factor*float64(len(text)+len(path)) > float64(limit) {
		return gjson.Result{}, scope.Faultf("MemoryError", "the path of gjson() might build more than the limit of %d bytes", limit).
			WithHint("split it into several calls, or raise the limit with --max-record")
	}
	result := gjson.Get(text, path)
	if !result.Exists() {
		return result, nil
	}
	if _, err := validate(result.Raw); err != nil { // a literal in the path is copied unchecked
		return gjson.Result{}, invalid("the path of gjson() does not give valid JSON").WithHint("check its literals, which follow !")
	}
	return gjson.Parse(keepSurrogates(result.Raw)), nil
}

func invalid(format string, args ...any) *scope.Fault {
	return scope.Faultf("ValueError", format, args...)
}

// shape is the measures of JSON on which the growth of a modifier depends.
type shape struct{ depth, longestKey int }

func validate(text string) (s shape, _ error) {
	for i, depth, lastString := 0, 0, 0; i < len(text); i++ {
		switch text[i] {
		case '[', '{':
			depth++
			s.depth = max(s.depth, depth)
		case ']', '}':
			depth--
		case ':':
			s.longestKey = max(s.longestKey, lastString)
		case '"':
			start := i
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			lastString = i - start
		}
	}
	switch {
	case s.depth > maxDepth:
		return s, invalid("gjson() is given JSON that is nested more than %d deep", maxDepth)
	case gjson.Valid(text):
		return s, nil
	case strings.TrimSpace(text) == "":
		return s, invalid("gjson() is given empty text, which is not JSON").WithHint("if it may be empty, write gjson(x or None, ...)")
	}
	f := invalid("gjson() is given text that is not JSON")
	if cause, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage))); ok {
		f.Message += ": " + cause.Error() + ", at byte " + strconv.FormatInt(cause.Offset, 10)
	}
	return s, f
}

// checkPath refuses the modifiers whose result could be wrong, or of any size.
func checkPath(path, text string) error {
	switch i := chars.IndexSurrogate(text); {
	case len(path) > maxPath:
		return invalid("the path of gjson() is longer than %d bytes", maxPath)
	case count(path, "@fromstr") > 0:
		return invalid("gjson() does not allow @fromstr, which reads JSON without checking it").
			WithHint("call it twice: gjson(gjson(x, 'outer'), 'inner')")
	case count(path, "@pretty:") > 0:
		return invalid("gjson() does not allow options for @pretty").WithHint("the result is data, and has no layout")
	case i >= 0 && count(path, "@tostr") > 0:
		r, _ := chars.Decode(text[i:])
		return invalid("@tostr cannot encode %U, which is half a surrogate pair", r)
	}
	return nil
}

// count counts a modifier in a path. The end of a word, as in an email address, is not one.
func count(path, modifier string) (n int) {
	for {
		before, after, found := strings.Cut(path, modifier)
		if !found {
			return n
		}
		if before == "" {
			n++
		} else if c := before[len(before)-1]; c != '\\' && !('a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9') {
			n++
		}
		path = after
	}
}

// growth estimates from above the factor by which a path multiplies JSON. It does not parse the
// path: any comma after an opening bracket may add a copy to a multipath.
func growth(path string, s shape) float64 {
	factor, copies, depth := 1.0, 0.0, s.depth
	for i := range len(path) {
		switch c := path[i]; {
		case c == '[' || c == '{':
			factor, copies, depth = factor*max(copies, 1), 1, depth+1
		case c == ',' && copies > 0:
			copies++
		}
	}
	factor *= max(copies, 1)
	for _, m := range [...]struct {
		name   string
		growth int
	}{{"@tostr", 2}, {"@pretty", depth + 2}, {"@dig", depth + 1}, {"@group", s.longestKey/2 + 3}} {
		for range count(path, m.name) {
			factor *= float64(m.growth)
		}
	}
	return factor
}

// keepSurrogates replaces each escape for half a surrogate pair with its three-byte form, which
// the library passes on. It would decode the escape as U+FFFD. text is valid JSON.
func keepSurrogates(text string) string {
	var out []byte
	done := 0
	for at := 0; ; {
		i := strings.IndexByte(text[at:], '\\')
		if i < 0 {
			break
		}
		switch at += i; {
		case !utf16.IsSurrogate(escaped(text[at:])):
			at += len(`\n`)
		case utf16.DecodeRune(escaped(text[at:]), escaped(text[at+escapeSize:])) > 0xFFFF:
			at += 2 * escapeSize
		default:
			out = chars.Append(append(out, text[done:at]...), escaped(text[at:]))
			at += escapeSize
			done = at
		}
	}
	if done == 0 {
		return text
	}
	return string(append(out, text[done:]...))
}

const escapeSize = len(`\u0000`)

// escaped returns the code in the \u escape that s begins with, or 0.
func escaped(s string) rune {
	if !strings.HasPrefix(s, `\u`) {
		return 0
	}
	code, _ := strconv.ParseUint(s[len(`\u`):escapeSize], 16, 16) // the JSON is valid
	return rune(code)
}
