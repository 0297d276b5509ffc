package eval

import (
	"strings"

	"github.com/talstream/talstream/scope"
)

// negation is not:.
type negation struct {
	inner node
	opts  *Options
}

func (n negation) eval(env *scope.Env, _ purpose) (scope.Value, error) {
	v, err := n.inner.eval(env, forTest)
	if err != nil {
		return v, err
	}
	is, err := v.Truth(env)
	if n.opts.PythonFirst {
		return scope.BoolOf(!is), err
	}
	return n.opts.truth(!is), err
}

// existence is exists:.
type existence struct {
	inner node
	opts  *Options
}

func (e existence) eval(env *scope.Env, _ purpose) (scope.Value, error) {
	for n := e.inner; n != nil; {
		p, isPath := n.(*path)
		if !isPath {
			_, err := n.eval(env, forValue)
			if f, ok := err.(*scope.Fault); ok && (isMissing(f) || e.opts.PythonFirst && f.Type == "TypeError") {
				break
			}
			return e.opts.truth(true), err
		}
		if _, taken, err := p.walk(env); taken == len(p.steps) || err != nil {
			return e.opts.truth(true), err
		}
		n = p.otherwise
	}
	return e.opts.truth(false), nil
}

func isMissing(f *scope.Fault) bool {
	return f.Type == "NameError" || f.Type == "KeyError" || f.Type == "IndexError" || f.Type == "AttributeError"
}

// structure is structure:.
type structure struct{ inner node }

func (s structure) eval(env *scope.Env, why purpose) (scope.Value, error) {
	v, err := s.inner.eval(env, why)
	if v.Kind() != scope.Missing {
		v = v.AsMarkup()
	}
	return v, err
}

// tokens is tokens:.
type tokens struct {
	inner  node
	offset int
}

func (t tokens) eval(env *scope.Env, why purpose) (scope.Value, error) {
	v, err := t.inner.eval(env, why)
	if err != nil || v.Kind() == scope.Default {
		return v, err
	}
	text, err := v.Text(env)
	var items []scope.Value
	for token := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(blanks+"\f", r) }) {
		items = append(items, scope.StringOf(token))
	}
	return scope.ListOf(items), scope.At(err, t.offset)
}

// load is load:, which asks the built-in container for a file.
type load struct {
	file   node
	offset int
}

func (l load) eval(env *scope.Env, _ purpose) (scope.Value, error) {
	name, err := l.file.eval(env, forValue)
	if err != nil {
		return name, err
	}
	v, err := env.Host.Resolve(scope.KeyOf("CONTEXTS"))
	for _, key := range [...]string{"container", name.Str()} {
		if err == nil {
			v, err = v.Get(scope.KeyOf(key), env)
		}
	}
	if err == nil && v.Kind() == scope.Missing {
		err = scope.Faultf("KeyError", "there is no file %q", name.Str()).
			WithHint("files are read from the template's folder and from --include folders")
	}
	return v, scope.At(err, l.offset)
}
