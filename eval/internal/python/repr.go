package python

import (
	"strconv"

	"github.com/talstream/talstream/eval/internal/python/chars"
	"github.com/talstream/talstream/scope"
)

// Str returns Python's str(v). A Number prints as Python would print it once parsed.
func Str(v scope.Value, env *scope.Env) (string, error) {
	if isText(v) {
		return v.Text(env)
	}
	return repr(v, env)
}

func repr(v value, env *scope.Env) (string, error) {
	if isScalar(v) {
		return env.Keep(appendScalar(env.Scratch(), v)), nil
	}
	b, err := appendRepr(nil, v, env)
	if err == nil && len(b) > env.Limit {
		return "", env.TooBig()
	}
	return string(b), err
}

// converted returns str(v), repr(v) or ascii(v), as the letter s, r or a asks.
func converted(v value, letter byte, env *scope.Env) (string, error) {
	if letter == 's' {
		return Str(v, env)
	}
	s, err := repr(v, env)
	if err != nil || letter == 'r' {
		return s, err
	}
	return env.Keep(chars.AppendASCII(env.Scratch(), s)), nil
}

func isScalar(v value) bool { return isNone(v) || isNumber(v) }

func appendScalar(dst []byte, v value) []byte {
	switch n, err := parsed(v); {
	case err != nil:
		return append(dst, v.Str()...) // an integer too long to parse
	case n.Kind() == scope.Int:
		return strconv.AppendInt(dst, n.Int(), 10)
	case n.Kind() == scope.Float:
		return scope.AppendFloat(dst, n.Float())
	case isNone(n):
		return append(dst, "None"...)
	case n.Int() != 0:
		return append(dst, "True"...)
	}
	return append(dst, "False"...)
}

func appendRepr(dst []byte, v value, env *scope.Env) ([]byte, error) {
	if isScalar(v) {
		return appendScalar(dst, v), nil
	}
	switch v.Kind() {
	case scope.String, scope.Node:
		text, err := v.Text(env)
		return chars.AppendRepr(dst, text), err
	case scope.List, scope.Object:
		if r, ok := as[*intRange](v); ok {
			return r.appendRepr(dst), nil
		}
		return appendItems(dst, v, env)
	case scope.Default:
		return dst, typeError("default cannot be printed")
	}
	return dst, typeError("a value of type '%s' cannot be printed", typeName(v)).WithHint(listHintFor(v))
}

func (r *intRange) appendRepr(dst []byte) []byte {
	dst = strconv.AppendInt(append(dst, "range("...), r.start, 10)
	dst = strconv.AppendInt(append(dst, ", "...), r.stop, 10)
	if r.step != 1 {
		dst = strconv.AppendInt(append(dst, ", "...), r.step, 10)
	}
	return append(dst, ')')
}

func appendItems(dst []byte, v value, env *scope.Env) ([]byte, error) {
	brackets, isObject := "[]", v.Kind() == scope.Object
	if isObject {
		brackets = "{}"
	} else if isTuple(v) {
		brackets = "()"
	}
	dst = append(dst, brackets[0])
	for c, count := entries(v), 0; ; count++ {
		item, err := c.next(env)
		if isMissing(item) {
			if count == 1 && isTuple(v) {
				dst = append(dst, ',')
			}
			return append(dst, brackets[1]), err
		}
		if count > 0 {
			dst = append(dst, ", "...)
		}
		if isObject {
			key, member := item.Pair()
			if dst, err = appendRepr(dst, key, env); err != nil {
				return dst, err
			}
			dst, item = append(dst, ": "...), member
		}
		if dst, err = appendRepr(dst, item, env); err != nil {
			return dst, err
		}
		if len(dst) > env.Limit {
			return dst, env.TooBig()
		}
	}
}
