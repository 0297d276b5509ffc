package inspect

import (
	"strings"

	"github.com/tidwall/gjson"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/paths"
)

func (w *walk) jsonMember(i int, path *paths.Node) error {
	w.jsonValue(borrow.String(w.text.bytes(w.members.Offset(i), w.members.Size(i))), 0, path)
	return nil
}

// jsonValue counts what is inside the value at s[i], which has been checked, and returns where it ends.
func (w *walk) jsonValue(s string, i int, path *paths.Node) int {
	switch s[i] {
	case '[':
		for i = skipPunctuation(s, i+1); s[i] != ']'; {
			i = skipPunctuation(s, w.jsonValue(s, i, w.list.Add(path, paths.Any)))
		}
		return i + 1
	case '{':
		for i = skipPunctuation(s, i+1); s[i] != '}'; {
			end := stringEnd(s, i)
			i = skipPunctuation(s, w.jsonValue(s, skipPunctuation(s, end), w.list.Add(path, unquote(s[i:end]))))
		}
		return i + 1
	case '"':
		end := stringEnd(s, i)
		if !path.HasExample() && end-i > len(`""`) {
			path.Show(unquote(s[i:end]))
		}
		return end
	}
	end := i
	for end < len(s) && s[end] > ' ' && s[end] != ',' && s[end] != ']' && s[end] != '}' {
		end++
	}
	if !path.HasExample() && s[i] != 'n' { // null shows nothing of what may be there
		path.Show(s[i:end])
	}
	return end
}

func skipPunctuation(s string, i int) int {
	for s[i] <= ' ' || s[i] == ',' || s[i] == ':' {
		i++
	}
	return i
}

// stringEnd returns where the string that begins at s[i] ends.
func stringEnd(s string, i int) int {
	for {
		i += 1 + strings.IndexByte(s[i+1:], '"')
		backslashes := 0
		for s[i-1-backslashes] == '\\' {
			backslashes++
		}
		if backslashes%2 == 0 {
			return i + 1
		}
	}
}

func unquote(literal string) string {
	if strings.IndexByte(literal, '\\') < 0 {
		return literal[1 : len(literal)-1]
	}
	return gjson.Parse(literal).Str
}
