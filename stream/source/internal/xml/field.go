package xml

import (
	"github.com/talstream/talstream/internal/xpath"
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
		first := node + 1
		for node = first; node < end; node = markup.Sibling(nodes, node) {
			if t.Named(&nodes[node], key.Text, key.Word) {
				if !xpath.IsPlain(key) && t.hasTwin(first, node) {
					break
				}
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
	if text, ok := t.SoleCDATA(node); ok {
		return text, scope.Literal
	}
	return "", scope.Declined
}

// hasTwin reports whether a sibling before a node may have its name under another prefix.
func (t *values) hasTwin(sibling, node int) bool {
	local := markup.Local(t.Name(node))
	for last := t.Name(node)[t.Nodes[node].NameLen-1]; sibling < node; sibling = markup.Sibling(t.Nodes, sibling) {
		if n := &t.Nodes[sibling]; t.Tree.Text[n.Start+n.NameLen] == last && xpath.HasLocal(t.Name(sibling), local) {
			return true
		}
	}
	return false
}
