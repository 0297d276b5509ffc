package json

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// Field is the short cut from a record to the text of one of its fields; see scope.Record.
func (t *tree) Field(at int64, path []scope.Key, _ bool) (text string, form scope.Form) {
	nodes, node := t.nodes, int(at)
steps:
	for i := range path {
		key := &path[i]
		end := min(int(nodes[node].after), node+format.LongSearch)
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
