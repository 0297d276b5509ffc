package xml

import (
	"iter"
	"slices"

	"github.com/talstream/talstream/internal/xpath"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/keyed"
	"github.com/talstream/talstream/stream/internal/markup"
)

// URI implements xpath.Scoped.
func (t *values) URI(at int64, prefix string) string {
	node := set(at).node()
	return t.Around(node, t.Namespaces).Within(t.Tag(node), t.DTD).URIOf(prefix)
}

// attributeByNamespace finds an attribute whose name is bound, or is not written as it is asked for.
func (t *values) attributeByNamespace(node int, text string, env *scope.Env) (scope.Value, error) {
	step := xpath.Of(text)
	if step == nil || step.Descendant || step.Tests != nil {
		return scope.Value{}, nil
	}
	if v, err := t.attribute(node, step.Name.Written); v.Kind() != scope.Missing || err != nil {
		return v, err
	}
	for name := range t.DTD.Attributes(t.Tag(node)) {
		if _, declares := markup.Declares(name); !declares && step.Name.May(name) && step.In(env).Name.Matches(name, t.element(node), true) {
			return t.attribute(node, name)
		}
	}
	return scope.Value{}, nil
}

func (t *values) membersOf(s set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for member := s.node(); yield(member); {
			if member = t.after(s, member); member == 0 {
				return
			}
		}
	}
}

func (t *values) childrenOf(s set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for member := range t.membersOf(s) {
			for child, end := member+1, int(t.Nodes[member].After); child < end; child = markup.Sibling(t.Nodes, child) {
				if !yield(child) {
					return
				}
			}
		}
	}
}

// mixed stands for children whose names differ only in their prefixes.
const mixed set = -1

// spelling returns the children of the members of s that have a local name: 0 for none, or mixed.
func (t *values) spelling(s set, local string) (found set) {
	patience := t.wide.patience()
	for child := range t.childrenOf(s) {
		if xpath.HasLocal(t.Name(child), local) {
			found = t.respelt(s, found, child)
		}
		if patience--; patience < 0 {
			return t.indexedSpelling(s, local)
		}
	}
	return found
}

// respelt adds a child to what spelling has found.
func (t *values) respelt(s, found set, child int) set {
	switch {
	case found == 0:
		return s.below(child, 0)
	case found != mixed && t.SameName(&t.Nodes[found.node()], &t.Nodes[child]):
		return found
	}
	return mixed
}

// take takes a step that is more than a name.
func (t *values) take(s set, key scope.Key, env *scope.Env) (scope.Value, error) {
	step := xpath.Of(key.Text)
	if step == nil {
		return scope.Value{}, nil
	}
	if name := &step.Name; !step.Descendant && step.Tests == nil && name.Prefix() != "" {
		// Nearly always one prefix is in use, and then the set needs no list.
		if found := t.spelling(s, name.Local); found == 0 {
			return scope.Value{}, nil
		} else if found != mixed && (name.Prefix() == "*" || name.Written == t.Name(found.node())) {
			return scope.Of(scope.Node, t, int64(found)), nil
		}
	}
	var few [16]int32
	members := few[:0]
	for member := range t.membersOf(s) {
		members = append(members, int32(member))
	}
	return t.takeFrom(members, step.In(env), env)
}

// takeFrom takes a step from members, which are in document order and may lie inside each other.
func (t *values) takeFrom(members []int32, step *xpath.Step, env *scope.Env) (scope.Value, error) {
	var few [16]int32
	found, covered := few[:0], int32(0)
	for _, member := range members {
		if step.Descendant && member < covered {
			continue
		}
		covered = t.Nodes[member].After
		for node := member + 1; node < covered; node++ {
			if step.Name.May(t.Name(int(node))) {
				if ok, err := step.Accepts(t.element(int(node)), env, false); err != nil {
					return scope.Value{}, err
				} else if ok {
					found = append(found, node)
				}
			}
			if !step.Descendant {
				node = t.Nodes[node].After - 1
			}
		}
	}
	switch slices.Sort(found); len(found) {
	case 0:
		return scope.Value{}, nil
	case 1:
		return t.element(int(found[0])), nil
	}
	return (&list{t, slices.Clone(found)}).value(), nil
}

// Walk implements xpath.Walker.
func (t *values) Walk(found []scope.Value, at int64, route xpath.Route, states xpath.States, env *scope.Env) (_ []scope.Value, err error) {
	node := int(at)
	states, ends, err := route.Advance(states, t.Name(node), t.element(node), env)
	if ends {
		found = append(found, t.element(node))
	}
	for child := node + 1; child < int(t.Nodes[node].After) && states != 0 && err == nil; child = markup.Sibling(t.Nodes, child) {
		found, err = t.Walk(found, int64(child), route, states, env)
	}
	return found, err
}

// list is a set of elements that cannot be packed. Its place is its first member, so what speaks
// only of that is inherited.
type list struct {
	*values
	nodes []int32
}

func (l *list) value() scope.Value { return scope.Of(scope.Node, l, int64(l.nodes[0])) }

func (l *list) Get(at int64, key scope.Key, env *scope.Env) (scope.Value, error) {
	if key.Index >= 0 {
		member, _, err := l.Next(at, int64(key.Index), env)
		return member, err
	}
	if step := xpath.Of(key.Text); step != nil {
		return l.takeFrom(l.nodes, step.In(env), env)
	}
	return l.values.Get(at, key, env)
}

func (l *list) Len(int64) (int, error) { return len(l.nodes), nil }

func (l *list) Next(_, cursor int64, _ *scope.Env) (scope.Value, int64, error) {
	if cursor >= int64(len(l.nodes)) {
		return scope.Value{}, 0, nil
	}
	return l.element(int(l.nodes[cursor])), cursor + 1, nil
}

func (l *list) Origin(_, cursor int64) scope.Origin {
	return (*Tree)(l.values).Origin(int(l.nodes[cursor]))
}

func (l *list) Field(int64, []scope.Key, bool) (string, scope.Form) { return "", scope.Declined }

func (l *list) Store(int64) (keyed.Record, bool) { return keyed.Record{}, false }

func (l *list) Own(at int64) (scope.Container, int64) {
	if l.settled {
		return l, at
	}
	top := l.nodes[0]
	for l.Nodes[top].After <= l.nodes[len(l.nodes)-1] {
		top = l.Nodes[top].Parent
	}
	own := &list{l.copyOf(int(top)), slices.Clone(l.nodes)}
	for i := range own.nodes {
		own.nodes[i] -= top
	}
	return own, at - int64(top)
}
