package python

import (
	"strings"
	"unsafe"

	"github.com/talstream/talstream/eval/internal/python/chars"
	"github.com/talstream/talstream/eval/internal/python/syntax"
	"github.com/talstream/talstream/scope"
)

// words is the result of split() where that is only iterated over, as in ' '.join(s.split()). It
// makes no list. It is the first byte of the text, whose length is the place.
type words byte

var lazySplit = onText("", func(s string, _ args) (value, error) {
	return scope.Of(scope.List, (*words)(unsafe.StringData(s)), int64(len(s))), nil
})

// iterated compiles x as words, if it is a call of split without arguments.
func (c *compiler) iterated(x syntax.Expr) (code, bool) {
	if !isMethodCall(x, "split") {
		return nil, false
	}
	call := x.(*syntax.Call)
	return c.builtinCall(call, lazySplit, []syntax.Expr{call.Owner}), true
}

func (w *words) text(size int64) string { return unsafe.String((*byte)(w), size) }

func (w *words) Next(size, cursor int64, _ *scope.Env) (value, int64, error) {
	rest := w.text(size)[cursor:]
	start, end := chars.NextWord(rest)
	if start == end {
		return missing, 0, nil
	}
	return scope.StringOf(rest[start:end]), cursor + int64(end), nil
}

func (w *words) Get(size int64, key scope.Key, env *scope.Env) (word value, _ error) {
	for i, cursor := 0, int64(0); i <= key.Index && (i == 0 || !isMissing(word)); i++ {
		word, cursor, _ = w.Next(size, cursor, env)
	}
	return word, nil
}

func (w *words) Len(size int64) (n int, _ error) {
	for word, cursor, _ := w.Next(size, 0, nil); !isMissing(word); word, cursor, _ = w.Next(size, cursor, nil) {
		n++
	}
	return n, nil
}

func (w *words) Own(size int64) (scope.Container, int64) {
	return (*words)(unsafe.StringData(strings.Clone(w.text(size)))), size
}

// Recycled implements scope.Recycler: the text may be borrowed.
func (w *words) Recycled() bool { return true }

func (w *words) join(size int64, separator string, env *scope.Env) (value, error) {
	out := env.Scratch()
	for rest := w.text(size); len(out) <= env.Limit; {
		start, end := chars.NextWord(rest)
		if start == end {
			break
		}
		if len(out) > 0 {
			out = append(out, separator...)
		}
		out, rest = append(out, rest[start:end]...), rest[end:]
	}
	return kept(out, env)
}
