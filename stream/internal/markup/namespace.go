package markup

import (
	"slices"
	"strings"
)

// Declares returns the prefix that an attribute of this name declares: "" for the default namespace.
func Declares(attribute string) (prefix string, ok bool) {
	if attribute == "xmlns" {
		return "", true
	}
	return strings.CutPrefix(attribute, "xmlns:")
}

// Prefix returns the part of a name before its colon, or "".
func Prefix(name string) string { return name[:max(strings.IndexByte(name, ':'), 0)] }

// Namespaces is the declarations in force somewhere, innermost first. A nil *Namespaces has none.
type Namespaces struct {
	Prefix, URI string
	Outer       *Namespaces
}

// Within returns the declarations in force inside an element with this start tag.
func (n *Namespaces) Within(tag string, dtd *DTD) *Namespaces {
	element := TagName(tag)
	if !strings.Contains(tag, "xmlns") && dtd.attributesOf(element) == nil {
		return n
	}
	for name, literal := range dtd.Attributes(tag) {
		if prefix, ok := Declares(name); ok {
			uri, err := dtd.Value(element, name, literal)
			if err != nil {
				uri = literal
			}
			n = &Namespaces{strings.Clone(prefix), strings.Clone(uri), n}
		}
	}
	return n
}

// Lookup returns the URI of a prefix.
func (n *Namespaces) Lookup(prefix string) (uri string, ok bool) {
	for ; n != nil; n = n.Outer {
		if n.Prefix == prefix {
			return n.URI, true
		}
	}
	return "", false
}

// Equal reports whether two lists have the same declarations in the same order.
func (n *Namespaces) Equal(other *Namespaces) bool {
	for ; n != other; n, other = n.Outer, other.Outer {
		if n == nil || other == nil || n.Prefix != other.Prefix || n.URI != other.URI {
			return false
		}
	}
	return true
}

// Around returns the declarations in force outside a node, given those in force outside t.
func (t *Tree) Around(node int, outer *Namespaces) *Namespaces {
	parent := int(t.Nodes[node].Parent)
	if parent < 0 {
		return outer
	}
	return t.Around(parent, outer).Within(t.Tag(parent), t.DTD)
}

// AppendElement appends a node so that it means the same anywhere: without need of the DTD, and
// with those declarations from outside it that its names use.
func (t *Tree) AppendElement(dst []byte, node int, outer *Namespaces) ([]byte, error) {
	start := len(dst)
	dst, err := t.DTD.AppendDetached(dst, t.Markup(node))
	if outer = t.Around(node, outer); outer == nil || err != nil {
		return dst, err
	}
	settled := map[string]bool{}
	for name := range t.DTD.Attributes(t.Tag(node)) {
		if prefix, ok := Declares(name); ok {
			settled[prefix] = true
		}
	}
	var declarations []byte
	need := func(prefix string) {
		if settled[prefix] {
			return
		}
		settled[prefix] = true
		if uri, _ := outer.Lookup(prefix); uri != "" && err == nil {
			declarations, err = AppendAttribute(declarations, strings.TrimSuffix("xmlns:"+prefix, ":"), uri)
		}
	}
	for _, tag := range Tags(t.Markup(node)) {
		if Nesting(tag) < 0 {
			continue
		}
		need(Prefix(TagName(tag)))
		for name, literal := range t.DTD.Attributes(tag) {
			if prefix := Prefix(name); prefix != "" {
				need(prefix)
			}
			if strings.HasSuffix(name, ":type") { // xsi:type names a type by its prefix
				need(Prefix(literal))
			}
		}
	}
	return slices.Insert(dst, start+1+int(t.Nodes[node].NameLen), declarations...), err
}
