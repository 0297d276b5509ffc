package source

import (
	"errors"
	"slices"
	"sync"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
)

// Tree gives the elements of a markup.Tree as values.
type Tree struct {
	markup.Tree
	File       string
	Namespaces *markup.Namespaces // in force around it

	settled bool

	mu      sync.Mutex
	longSet set // the last long set that was indexed
	long    []int32
}

// set is a place in a Tree: a node, and the later siblings before limit that belong with it.
type set int64

const (
	nodeBits = 29
	nodeMask = 1<<nodeBits - 1
	anyName  = 1 << (2 * nodeBits) // siblings belong whatever their names
)

func setOf(node, limit int32) set { return set(node) | set(limit)<<nodeBits }

func (s set) node() int    { return int(s & nodeMask) }
func (s set) limit() int32 { return int32(s >> nodeBits & nodeMask) }

// Element returns one node as a value, which is good until the tree is reused.
func (t *Tree) Element(node int) scope.Value { return scope.Of(scope.Node, (*xmlTree)(t), int64(node)) }

// Reset empties t for reuse.
func (t *Tree) Reset() {
	t.Tree.Reset()
	t.long = nil
}

// Origin returns the place and text of a node.
func (t *Tree) Origin(node int) scope.Origin {
	at := t.Place(node)
	return scope.Origin{File: t.File, Line: at.Line, Column: at.Column, Raw: t.Markup(node)}
}

// Place returns the position of a node.
func (t *Tree) Place(node int) fault.Position { return t.At.After(t.Tree.Text[:t.Nodes[node].Start]) }

// xmlTree is the scope.Element side of a Tree.
type xmlTree Tree

func (t *xmlTree) element(node int) scope.Value { return (*Tree)(t).Element(node) }

func (t *xmlTree) Get(at int64, key scope.Key, _ *scope.Env) (scope.Value, error) {
	node := set(at).node()
	n := &t.Nodes[node]
	switch {
	case key.Index >= 0:
		return t.nth(set(at), key.Index), nil
	case byte(key.Word) == '@':
		return t.attribute(node, key.Text[1:])
	}
	for child := int32(node + 1); child < n.After; {
		c := &t.Nodes[child]
		if t.Named(c, key.Text, key.Word) {
			return scope.Of(scope.Node, t, int64(setOf(child, n.After))), nil
		}
		child = c.After
	}
	switch {
	case key.Text == "name()":
		return scope.StringOf(t.Name(node)), nil
	case key.Text == "*" && int(n.After) > node+1:
		return scope.Of(scope.Node, t, int64(setOf(int32(node+1), n.After)|anyName)), nil
	}
	return scope.Value{}, nil
}

func (t *xmlTree) attribute(node int, name string) (scope.Value, error) {
	if name != "*" {
		value, ok, err := t.DTD.Attribute(t.Tag(node), int(t.Nodes[node].NameLen), name)
		if !ok || err != nil {
			return scope.Value{}, entityFault(err)
		}
		return scope.StringOf(value), nil
	}
	var all scope.Members
	found := false
	for name, literal := range t.DTD.Attributes(t.Tag(node)) {
		if _, isDeclaration := markup.Declares(name); !isDeclaration {
			value, err := t.DTD.Value(t.Name(node), name, literal)
			if err != nil {
				return scope.Value{}, entityFault(err)
			}
			all.Set(name, scope.StringOf(value).Own())
			found = true
		}
	}
	if !found {
		return scope.Value{}, nil
	}
	return all.Object(), nil
}

// entityFault makes a value that cannot be had the fault of the expression that asks for it.
func entityFault(err error) error {
	if e, ok := errors.AsType[markup.EntityError](err); ok {
		return scope.Faultf("ValueError", "%s", string(e))
	}
	return err
}

// after returns the member of s that follows node, or 0.
func (t *xmlTree) after(s set, node int) int {
	first := &t.Nodes[s.node()]
	for next := t.Nodes[node].After; next < s.limit(); next = t.Nodes[next].After {
		if s&anyName != 0 || t.Nodes[next].NameLen == first.NameLen && t.Name(int(next)) == t.Name(s.node()) {
			return int(next)
		}
	}
	return 0
}

// longSearch is how far members are counted off before they are indexed.
const longSearch = 32

func (t *xmlTree) nth(s set, i int) scope.Value {
	if i > longSearch {
		if all := t.all(s); i < len(all) {
			return t.element(int(all[i]))
		}
		return scope.Value{}
	}
	node := s.node()
	for ; i > 0; i-- {
		if node = t.after(s, node); node == 0 {
			return scope.Value{}
		}
	}
	return t.element(node)
}

func (t *xmlTree) all(s set) []int32 {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.long == nil || t.longSet != s {
		t.long, t.longSet = []int32{int32(s.node())}, s
		for node := t.after(s, s.node()); node != 0; node = t.after(s, node) {
			t.long = append(t.long, int32(node))
		}
	}
	return t.long
}

func (t *xmlTree) Len(at int64) (int, error) {
	s, n := set(at), 1
	for node := t.after(s, s.node()); node != 0; node = t.after(s, node) {
		if n++; n > longSearch {
			return len(t.all(s)), nil
		}
	}
	return n, nil
}

// at returns the member of a set at a cursor, which is the member before it and 1.
func (t *xmlTree) at(s set, cursor int64) (node int, ok bool) {
	if cursor == 0 {
		return s.node(), true
	}
	node = t.after(s, int(cursor-1))
	return node, node != 0
}

func (t *xmlTree) Next(at, cursor int64, _ *scope.Env) (scope.Value, int64, error) {
	node, ok := t.at(set(at), cursor)
	if !ok {
		return scope.Value{}, 0, nil
	}
	return t.element(node), int64(node) + 1, nil
}

func (t *xmlTree) Origin(at, cursor int64) scope.Origin {
	node, _ := t.at(set(at), cursor)
	return (*Tree)(t).Origin(node)
}

func (t *xmlTree) Text(at int64, env *scope.Env) (string, error) {
	content, plain := t.Content(set(at).node())
	if plain {
		return content, nil
	}
	text, err := t.DTD.AppendText(env.Scratch(), content)
	return env.Keep(text), entityFault(err)
}

func (t *xmlTree) AppendMarkup(dst []byte, at int64) ([]byte, error) {
	dst, err := t.AppendElement(dst, set(at).node(), t.Namespaces)
	return dst, entityFault(err)
}

func (t *xmlTree) Recycled() bool { return !t.settled }

func (t *xmlTree) Own(at int64) (scope.Container, int64) {
	if t.settled {
		return t, at
	}
	s := set(at)
	top := s.node()
	if s.limit() > 0 {
		top = int(t.Nodes[top].Parent)
		s = s&anyName | setOf(int32(s.node()-top), s.limit()-int32(top))
	} else {
		s = 0
	}
	own := &xmlTree{Tree: t.Copy(top), File: t.File, Namespaces: t.Around(top, t.Namespaces), settled: true}
	own.At = (*Tree)(t).Place(top)
	return own, int64(s)
}

func (t *xmlTree) Names(at int64) (names []string) {
	node := set(at).node()
	for child := node + 1; child < int(t.Nodes[node].After) && len(names) < maxNames; child = int(t.Nodes[child].After) {
		if !slices.Contains(names, t.Name(child)) {
			names = append(names, t.Name(child))
		}
	}
	for name := range t.DTD.Attributes(t.Tag(node)) {
		if _, isDeclaration := markup.Declares(name); !isDeclaration {
			names = append(names, "@"+name)
		}
	}
	return names
}
