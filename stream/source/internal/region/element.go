package region

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// largeElement is an element, or a whole document, that is a region.
type largeElement struct {
	*region
	element format.Element
	all     scope.Value // its children
	held    scope.Value // itself, if it has been needed whole and is small
}

func (e *largeElement) Get(_ int64, key scope.Key, env *scope.Env) (scope.Value, error) {
	switch {
	case key.Index == 0:
		return e.value(), nil
	case key.Index > 0:
		return scope.Value{}, nil
	case key.Text == "*":
		return e.everyChild()
	case markup.IsName(key.Text):
		return e.member(key.Text)
	}
	return e.element.Tag().Get(key, env)
}

func (e *largeElement) cached(slot *scope.Value, make func() (v scope.Value, keep bool, err error)) (scope.Value, error) {
	e.memo.RLock()
	v := *slot
	e.memo.RUnlock()
	if v.Kind() != scope.Missing {
		return v, nil
	}
	v, keep, err := make()
	if keep {
		e.memo.Lock()
		*slot = v
		e.memo.Unlock()
	}
	return v, err
}

func (e *largeElement) everyChild() (scope.Value, error) {
	return e.cached(&e.all, func() (scope.Value, bool, error) {
		d, _ := e.demand.Member("*")
		e.reading.Lock()
		defer e.reading.Unlock()
		p := e.newPass(e.Start)
		defer p.stop()
		h, ok, err := p.walker.Next()
		if !ok {
			return scope.Value{}, false, err
		}
		return e.newSet("", e.Start, d, p.adopt(h, d).value()), true, nil
	})
}

// whole reads all of the element into memory.
func (e *largeElement) whole() (scope.Element, int64, error) {
	v, err := e.cached(&e.held, func() (scope.Value, bool, error) {
		if e.Single {
			root, err := e.everyChild()
			return root, err == nil, err
		}
		e.reading.Lock()
		defer e.reading.Unlock()
		v, size, err := e.element.Whole()
		return v, err == nil && size <= smallSize, err
	})
	if err != nil {
		return nil, 0, err
	}
	c, at := v.Container()
	return c.(scope.Element), at, nil
}

func (e *largeElement) Text(_ int64, env *scope.Env) (string, error) {
	held, at, err := e.whole()
	if err != nil {
		return "", err
	}
	return held.Text(at, env)
}

func (e *largeElement) AppendMarkup(dst []byte, _ int64) ([]byte, error) {
	held, at, err := e.whole()
	if err != nil {
		return dst, err
	}
	return held.AppendMarkup(dst, at)
}

func (e *largeElement) Len(int64) (int, error) { return 1, nil }

func (e *largeElement) Next(_, cursor int64, _ *scope.Env) (scope.Value, int64, error) {
	if cursor > 0 {
		return scope.Value{}, 0, nil
	}
	return e.value(), 1, nil
}

func (e *largeElement) Own(at int64) (scope.Container, int64) { return e, at }

func (e *largeElement) Names(int64) []string {
	return append(e.knownNames(), e.element.Tag().Names(nil)...)
}
