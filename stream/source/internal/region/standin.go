package region

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
)

// standIn gives a set or an element that is not in memory the methods that speak of its first
// element as a whole. They go to the value that the function returns.
type standIn func() (scope.Value, error)

func (s standIn) Text(_ int64, env *scope.Env) (string, error) {
	v, err := s()
	if err != nil {
		return "", err
	}
	return v.Text(env)
}

func (s standIn) AppendCopy(dst []byte, _ int64, inner bool, there *markup.Namespaces) ([]byte, error) {
	v, err := s()
	if c, at := v.Container(); c != nil && err == nil {
		return c.(markup.Copier).AppendCopy(dst, at, inner, there)
	}
	return dst, err
}

func (s standIn) AppendMarkup(dst []byte, at int64) ([]byte, error) {
	return s.AppendCopy(dst, at, false, nil)
}

func (s standIn) AppendInnerMarkup(dst []byte, at int64) ([]byte, error) {
	return s.AppendCopy(dst, at, true, nil)
}

func standInFor(v scope.Value) standIn { return func() (scope.Value, error) { return v, nil } }
