package render

import (
	"github.com/talstream/talstream/eval"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/tal"
)

// A tal:switch is two locals, under names that no expression can have.
var (
	switchValue = scope.KeyOf(" switch")
	switchOpen  = scope.KeyOf(" open") // true until a case has matched
)

// switched is instance for an element that has a switch.
func (r *Renderer) switched(el *tal.Element, content Content) error {
	v, err := el.Switch.Eval(&r.Env)
	if err != nil {
		return r.failed(el, el.Switch, err)
	}
	defer r.Env.Pop(r.Env.Mark())
	r.Env.Push(switchValue, v)
	r.Env.Push(switchOpen, scope.BoolOf(true))
	return r.general(el, content)
}

// matches reports whether an element's case is the first of its switch to match.
func (r *Renderer) matches(el *tal.Element) (is bool, _ error) {
	open := r.Env.Local(switchOpen)
	if open.Kind() == scope.Missing {
		f := scope.Faultf("SyntaxError", "this case is in no switch")
		return false, r.failed(el, el.Case, f.WithHint("put tal:switch on an element around it"))
	}
	if open.Int() == 0 {
		return false, nil
	}
	v, err := el.Case.Eval(&r.Env)
	if is = v.Kind() == scope.Default; err == nil && !is {
		is, err = eval.Equal(v, r.Env.Local(switchValue), &r.Env)
	}
	if err != nil {
		return false, r.failed(el, el.Case, err)
	}
	if is {
		r.Env.Rebind(switchOpen, scope.BoolOf(false))
	}
	return is, nil
}
