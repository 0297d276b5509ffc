package engine

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"github.com/talstream/talstream/eval"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/source"
)

// AdaptFuncs checks the caller's functions, and wraps each for package eval.
func AdaptFuncs(m map[string]any) (map[string]eval.Func, error) {
	funcs := map[string]eval.Func{}
	for name, f := range m {
		v := reflect.ValueOf(f)
		if !eval.IsIdentifier(name) || v.Kind() != reflect.Func || v.IsNil() {
			return nil, fault.Usagef("Funcs[%q] must be a function, under a name that is an identifier", name)
		}
		if t := v.Type(); t.NumOut() != 1 && (t.NumOut() != 2 || t.Out(1) != reflect.TypeFor[error]()) {
			return nil, fault.Usagef("function %s must return a value, or a value and an error", name)
		}
		funcs[name] = goFunc{name, v}.call
	}
	return funcs, nil
}

type goFunc struct {
	name string
	reflect.Value
}

func (f goFunc) call(args []scope.Value, env *scope.Env) (v scope.Value, err error) {
	t := f.Type()
	fixed, atLeast := t.NumIn(), ""
	if t.IsVariadic() {
		fixed, atLeast = fixed-1, "at least "
	}
	if len(args) < fixed || len(args) > fixed && !t.IsVariadic() {
		return v, scope.Faultf("TypeError", "%s() takes %s%d arguments, not %d", f.name, atLeast, fixed, len(args))
	}
	in := make([]reflect.Value, len(args))
	for i, arg := range args {
		want := t.In(min(i, t.NumIn()-1))
		if i >= fixed {
			want = want.Elem()
		}
		if in[i], err = f.argument(i, arg, want, env); err != nil {
			return v, err
		}
	}
	defer func() {
		if p := recover(); p != nil {
			err = f.failed(fmt.Errorf("panic: %v", p))
		}
	}()
	out := f.Call(in)
	if len(out) == 2 && !out[1].IsNil() {
		return v, f.failed(out[1].Interface().(error))
	}
	text, err := json.Marshal(out[0].Interface())
	if err != nil {
		return v, f.failed(err)
	}
	return source.JSON(text), nil
}

func (f goFunc) argument(i int, arg scope.Value, want reflect.Type, env *scope.Env) (reflect.Value, error) {
	target := reflect.New(want)
	if want == reflect.TypeFor[string]() && (arg.Kind() == scope.String || arg.Kind() == scope.Node) {
		text, err := arg.Text(env)
		return reflect.ValueOf(strings.Clone(text)), err
	}
	text, err := arg.AppendJSON(nil, env)
	if err == nil && json.Unmarshal(text, target.Interface()) != nil {
		err = scope.Faultf("TypeError", "argument %d of %s() is %s that does not fit Go's %s", i+1, f.name, arg.Kind(), want)
	}
	return target.Elem(), err
}

func (f goFunc) failed(cause error) error {
	failure := scope.Faultf("RuntimeError", "%s(): %v", f.name, cause)
	failure.Err = cause
	return failure
}
