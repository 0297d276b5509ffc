package python

import (
	"github.com/talstream/talstream/eval/internal/python/syntax"
	"github.com/talstream/talstream/scope"
)

// What TAL's statements borrow from Python.

// Equal is the == of Python.
func Equal(a, b scope.Value, env *scope.Env) (bool, error) { return equal(a, b, env) }

// Unpack appends the items of v, which must be exactly n. An entry gives its key and its value.
func Unpack(dst []scope.Value, v scope.Value, n int, env *scope.Env) ([]scope.Value, error) {
	var items cursor
	switch {
	case v.IsEntry():
		items = iterate(pair(v.Pair()))
	case !v.Iterable() && !isIterator(v):
		return dst, typeError("a value of type '%s' cannot be unpacked", typeName(v))
	default:
		items = iterate(v)
	}
	for count := 0; ; count++ {
		item, err := items.next(env)
		switch {
		case err != nil:
			return dst, err
		case isMissing(item) && count < n:
			return dst, valueError("too few values to unpack: expected %d, found %d", n, count)
		case isMissing(item):
			return dst, nil
		case count == n:
			return dst, valueError("too many values to unpack: expected %d", n)
		}
		dst = append(dst, items.lasting(item))
	}
}

// pathOf returns the keys of an expression that is only a name and constant members, or else nil.
func pathOf(x syntax.Expr) []scope.Key {
	var owner syntax.Expr
	var name string
	switch x := x.(type) {
	case *syntax.Name:
		return []scope.Key{scope.KeyOf(x.Text)}
	case *syntax.Attribute:
		owner, name = x.Owner, x.Name.Text
	case *syntax.Index:
		owner = x.Owner
		name, _ = literalText(x.Key)
	}
	if name != "" {
		if keys := pathOf(owner); keys != nil {
			return append(keys, nameKey(name))
		}
	}
	return nil
}
