package source

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
)

// The short cut from a record to the text of one of its fields; see scope.Record.

func (t *xmlTree) Field(at int64, path []scope.Key, asContent bool) (text string, form scope.Form) {
	nodes, node := t.Nodes, set(at).node()
steps:
	for i := range path {
		key := &path[i]
		if byte(key.Word) == '@' && i == len(path)-1 {
			if value, ok := t.PlainAttribute(node, key.Text[1:]); ok {
				return value, scope.Escaped
			}
			return "", scope.Declined
		}
		end := min(int(nodes[node].After), node+8*longSearch)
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

func (t *jsonTree) Field(at int64, path []scope.Key, _ bool) (text string, form scope.Form) {
	nodes, node := t.nodes, int(at)
steps:
	for i := range path {
		key := &path[i]
		end := min(int(nodes[node].after), node+longSearch)
		for node++; node < end && !nodes[node].keyIsEscaped; node = int(nodes[node].after) {
			if n := &nodes[node]; n.word == key.Word && int(n.keyLen) == len(key.Text) && (n.keyLen <= 8 || t.key(n) == key.Text) {
				continue steps
			}
		}
		return "", scope.Declined
	}
	if n := &nodes[node]; t.text[n.start] == '"' && !n.escaped {
		raw := t.raw(n)
		return raw[1 : len(raw)-1], scope.Literal
	}
	return "", scope.Declined
}
