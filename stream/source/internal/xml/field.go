package xml

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
)

// Field is the short cut from a record to the text of one of its fields; see scope.Record.
func (t *values) Field(at int64, path []scope.Key, asContent bool) (text string, form scope.Form) {
	nodes, node := t.Nodes, set(at).node()
steps:
	for i := range path {
		key := &path[i]
		if byte(key.Word) == '@' && i == len(path)-1 {
			if t.hasWideTag(node) {
				return "", scope.Declined
			}
			if value, ok := t.PlainAttribute(node, key.Text[1:]); ok {
				return value, scope.Escaped
			}
			return "", scope.Declined
		}
		end := min(int(nodes[node].After), node+t.wide.patience())
		for node++; node < end; node = markup.Sibling(nodes, node) {
			if t.Named(&nodes[node], key.Text, key.Word) {
				continue steps
			}
		}
		return "", scope.Declined
	}
	switch text, plain, escaped := t.Content(node); {
	case escaped && asContent:
		return text, scope.Escaped
	case plain:
		return text, scope.Literal
	}
	return "", scope.Declined
}
