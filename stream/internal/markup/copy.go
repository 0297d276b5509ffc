package markup

import (
	"slices"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// AppendElement appends a node so that it stands alone.
func (t *Tree) AppendElement(dst []byte, node int, outer *Namespaces) ([]byte, error) {
	return t.AppendElementFor(dst, node, outer, nil)
}

// AppendElementFor appends a node so that it means the same where other declarations are in force:
// without need of the DTD, and with those from outside it that its names use and that are missing there.
func (t *Tree) AppendElementFor(dst []byte, node int, outer, there *Namespaces) ([]byte, error) {
	return t.appendCopy(dst, t.Markup(node), t.Around(node, outer), there)
}

// AppendContent is AppendElementFor with what is between the tags of a node.
func (t *Tree) AppendContent(dst []byte, node int, outer, there *Namespaces) ([]byte, error) {
	content, _, _ := t.Content(node)
	return t.appendCopy(dst, content, t.Around(node, outer).Within(t.Tag(node), t.DTD), there)
}

func (t *Tree) appendCopy(dst []byte, content string, source, there *Namespaces) (_ []byte, err error) {
	start := len(dst)
	if dst, err = t.DTD.AppendDetached(dst, content); err != nil || there.Covers(source) && there.URIOf("") == source.URIOf("") {
		return dst, err
	}
	// What is missing goes on each element at the top, for all that is inside it.
	type insertion struct {
		at   int
		text []byte
	}
	var insertions []insertion
	var open []*Namespaces // what the copy itself declares, at each depth
	var added *Namespaces
	for at, tag := range Tags(borrow.String(dst[start:])) {
		if Nesting(tag) < 0 {
			open = open[:len(open)-1]
			continue
		}
		var own *Namespaces
		if len(open) > 0 {
			own = open[len(open)-1]
		} else {
			insertions, added = append(insertions, insertion{at: start + at + 1 + len(TagName(tag))}), there
		}
		own = own.Within(tag, nil)
		for prefix := range Prefixes(tag, nil) {
			uri := source.URIOf(prefix)
			if _, declared := own.Lookup(prefix); !declared && added.URIOf(prefix) != uri && (uri != "" || prefix == "") {
				top := &insertions[len(insertions)-1]
				top.text, added = AppendDeclaration(top.text, prefix, uri), added.Bind(prefix, uri)
			}
		}
		if Nesting(tag) > 0 {
			open = append(open, own)
		}
	}
	if len(insertions) == 1 {
		return slices.Insert(dst, insertions[0].at, insertions[0].text...), nil
	}
	plain, from := slices.Clone(dst[start:]), 0
	dst = dst[:start]
	for _, in := range insertions {
		dst, from = append(append(dst, plain[from:in.at-start]...), in.text...), in.at-start
	}
	return append(dst, plain[from:]...), nil
}

// Copier is a scope.Element that can be copied to a place where some namespaces are declared.
type Copier interface {
	// AppendCopy appends the element, or with inner only its content.
	AppendCopy(dst []byte, at int64, inner bool, there *Namespaces) ([]byte, error)
}
