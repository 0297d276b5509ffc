package keyed

import (
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
)

// elements is a set of XML elements that were kept one by one, and so no longer share a tree.
type elements struct{ members []scope.Value }

// element is the container of one of them.
type element interface {
	scope.Element
	markup.Copier
	fileRecord
}

func elementsOf(members []scope.Value) scope.Value {
	if len(members) == 0 {
		return scope.Value{}
	}
	return scope.Of(scope.Node, &elements{members}, 0)
}

func (e *elements) first() (element, int64) {
	c, at := e.members[0].Container()
	return c.(element), at
}

// Get looks for children in every member, and for an attribute or the name in the first.
func (e *elements) Get(_ int64, key scope.Key, env *scope.Env) (scope.Value, error) {
	if key.Index >= 0 {
		member, _, err := e.Next(0, int64(key.Index), env)
		return member, err
	}
	if strings.HasPrefix(key.Text, "@") || key.Text == "name()" {
		return e.members[0].Get(key, env)
	}
	var children []scope.Value
	for _, member := range e.members {
		set, err := member.Get(key, env)
		if err != nil || set.Kind() != scope.Node && set.Kind() != scope.Missing {
			return set, err
		}
		if set.Kind() == scope.Missing {
			continue
		}
		for child, err := range set.All(env) {
			if err != nil {
				return scope.Value{}, err
			}
			children = append(children, child)
		}
	}
	return elementsOf(children), nil
}

func (e *elements) Len(int64) (int, error) { return len(e.members), nil }

func (e *elements) Next(_, cursor int64, _ *scope.Env) (scope.Value, int64, error) {
	if cursor >= int64(len(e.members)) {
		return scope.Value{}, 0, nil
	}
	return e.members[cursor], cursor + 1, nil
}

func (e *elements) Own(int64) (scope.Container, int64) { return e, 0 }

func (e *elements) Text(_ int64, env *scope.Env) (string, error) { return e.members[0].Text(env) }

func (e *elements) AppendCopy(dst []byte, _ int64, inner bool, there *markup.Namespaces) ([]byte, error) {
	first, at := e.first()
	return first.AppendCopy(dst, at, inner, there)
}

func (e *elements) AppendMarkup(dst []byte, _ int64) ([]byte, error) {
	return e.AppendCopy(dst, 0, false, nil)
}

func (e *elements) AppendInnerMarkup(dst []byte, _ int64) ([]byte, error) {
	return e.AppendCopy(dst, 0, true, nil)
}

func (e *elements) FileName(int64) string {
	first, at := e.first()
	return first.FileName(at)
}

// Names implements scope.Namer.
func (e *elements) Names(int64) []string { return e.members[0].Names(nil) }
