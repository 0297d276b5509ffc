package python

import (
	"strings"

	"github.com/talstream/talstream/eval/internal/python/layout"
	"github.com/talstream/talstream/scope"
)

// appendField appends {v!conversion:spec}.
func appendField(dst []byte, v value, conversion byte, spec string, env *scope.Env) (_ []byte, err error) {
	if conversion == 0 && spec == "" {
		conversion = 's'
	}
	if conversion != 0 {
		if v, err = textResult(converted(v, conversion, env)); err != nil {
			return dst, err
		}
	}
	if !isText(v) && !isNumber(v) {
		return dst, typeError("a value of type '%s' takes no format specification", typeName(v))
	}
	s := layout.Plain()
	if spec != "" {
		if s, err = layout.Parse(spec); err != nil {
			return dst, err
		}
	}
	return appendLaidOut(dst, v, &s, env)
}

// appendLaidOut appends text or a number, unless that would take dst past the limit.
func appendLaidOut(dst []byte, v value, s *layout.Spec, env *scope.Env) (_ []byte, err error) {
	least := max(s.Padding(), int64(s.MinDigits))
	if !isText(v) {
		least = max(least, int64(s.Precision))
	}
	if least >= layout.MaxCount || int64(len(dst))+least > int64(env.Limit) {
		return dst, env.TooBig()
	}
	switch v, err = parsed(v); {
	case err != nil:
	case isInt(v):
		dst, err = s.AppendInt(dst, v.Int())
	case v.Kind() == scope.Float:
		dst, err = s.AppendFloat(dst, v.Float())
	default:
		var text string
		if text, err = v.Text(env); err == nil {
			dst, err = s.AppendText(dst, text)
		}
	}
	if err == nil && len(dst) > env.Limit {
		return dst, env.TooBig()
	}
	return dst, err
}

func formatFunction(a *args) (value, error) {
	spec, err := a.textOr(1, "")
	if err != nil {
		return missing, err
	}
	var draft [draftSize]byte
	out, err := appendField(draft[:0], a.at(0), 0, spec, a.env)
	if err != nil {
		return missing, err
	}
	return copied(out, a.env)
}

func formatMethod(format string, a *args) (value, error) {
	var draft [draftSize]byte
	f := formatter{args: a}
	out, err := f.expand(draft[:0], format, 0)
	if err != nil {
		return missing, err
	}
	return copied(out, a.env)
}

// formatter is a call of str.format.
type formatter struct {
	*args
	automatic int  // fields numbered by their order
	manual    bool // some field had a number
}

// expand appends format with its fields filled in. level counts the fields around it.
func (f *formatter) expand(dst []byte, format string, level int) ([]byte, error) {
	for {
		i := strings.IndexAny(format, "{}")
		if i < 0 {
			return append(dst, format...), nil
		}
		dst, format = append(dst, format[:i]...), format[i:]
		if len(format) > 1 && format[1] == format[0] {
			dst, format = append(dst, format[0]), format[2:]
			continue
		}
		end := closingBrace(format)
		if end < 0 {
			return dst, valueError("the format has a single %c", format[0]).WithHint("write {{ or }} for a brace")
		}
		if level > 1 {
			return dst, valueError("the fields of the format are nested too deeply")
		}
		v, conversion, spec, err := f.field(format[1:end])
		if start := len(dst); err == nil && strings.Contains(spec, "{") {
			dst, err = f.expand(dst, spec, level+1)
			dst, spec = dst[:start], f.env.Keep(append(f.env.Scratch(), dst[start:]...))
		}
		if err == nil {
			dst, err = appendField(dst, v, conversion, spec, f.env)
		}
		if err != nil {
			return dst, err
		}
		format = format[end+1:]
	}
}

// closingBrace finds the end of the field that s starts with, or returns -1.
func closingBrace(s string) int {
	for i, depth := 0, 0; i < len(s) && s[0] == '{'; i++ {
		if s[i] == '{' {
			depth++
		} else if s[i] == '}' {
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

func cutBefore(s, delimiters string) (before, rest string) {
	if i := strings.IndexAny(s, delimiters); i >= 0 {
		return s[:i], s[i:]
	}
	return s, ""
}

// field reads what stands between the braces of a field.
func (f *formatter) field(text string) (v value, conversion byte, spec string, err error) {
	name, rest := cutBefore(text, ".[!:")
	v, err = f.argument(name)
	for err == nil && rest != "" && (rest[0] == '.' || rest[0] == '[') {
		v, rest, err = f.step(v, rest)
	}
	if len(rest) > 1 && rest[0] == '!' && strings.IndexByte("rsa", rest[1]) >= 0 {
		conversion, rest = rest[1], rest[2:]
	}
	spec, ok := strings.CutPrefix(rest, ":")
	if err == nil && !ok && rest != "" {
		err = valueError("{%s} is not a field of a format", abridged(text))
	}
	return v, conversion, spec, err
}

func (f *formatter) argument(name string) (value, error) {
	i, rest := layout.CutCount(name)
	switch {
	case rest != "":
		if v := f.keyword(name); !isMissing(v) {
			return v, nil
		}
		return missing, scope.Faultf("KeyError", "format() has no argument %q", abridged(name))
	case name == "":
		i = f.automatic
		f.automatic++
	default:
		f.manual = true
	}
	if f.manual && f.automatic > 0 {
		return missing, valueError("a format cannot mix {} with numbered fields")
	}
	if i >= f.count-1 {
		return missing, scope.Faultf("IndexError", "format() has no argument at position %d", i)
	}
	return f.at(i + 1), nil
}

// step follows the .name or [key] that path starts with.
func (f *formatter) step(owner value, path string) (v value, rest string, err error) {
	name, rest := cutBefore(path[1:], ".[!:")
	closed := true
	if path[0] == '[' {
		name, rest, closed = strings.Cut(path[1:], "]")
	}
	if name == "" || !closed {
		return missing, "", valueError("%q is not an attribute or an index in a format", abridged(path))
	}
	key := scope.StringOf(name)
	if i, other := layout.CutCount(name); path[0] == '[' && other == "" && i < layout.MaxCount {
		key = scope.IntOf(int64(i))
	}
	if v, err = subscript(owner, key, f.env); err == nil && isMissing(v) {
		err = noItem(owner, key, "the argument of format()", f.env)
	}
	return v, rest, err
}
