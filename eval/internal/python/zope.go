package python

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/eval/internal/python/syntax"
	"github.com/talstream/talstream/scope"
)

// testFunction is Zope's test(condition, value, ..., otherwise).
func testFunction(a *args) (value, error) {
	for i := 0; i+1 < a.count; i += 2 {
		if is, err := truth(a.at(i), a.env); err != nil || is {
			return a.at(i + 1), err
		}
	}
	if a.count%2 == 1 {
		return a.at(a.count - 1), nil
	}
	return scope.Nothing(), nil
}

var talesFunctions = []string{"path", "string", "exists", "nocall"}

func (c *compiler) talesCall(x *syntax.Call) code {
	if len(x.Args) != 1 || x.Keywords != nil {
		return c.fail(x.Name, typeError("%s() takes one argument", x.Name.Text))
	}
	source, ok := literalText(x.Args[0])
	if !ok {
		return c.computedTALESCall(x)
	}
	at := c.start(x.Args[0])
	inner, err := c.TALES(x.Name.Text, source)
	if err != nil {
		return c.fail(x, moved(err, at))
	}
	c.uses = append(c.uses, inner.Uses()...)
	if e, ok := inner.(interface{ CallsFuncs() bool }); ok && e.CallsFuncs() {
		c.callsFuncs = true
		c.impure++
	}
	if strings.Contains(source, "local:") || strings.Contains(source, "global:") || strings.Contains(source, "var:") {
		c.impure++ // these may read a variable other than the one that its name finds
	}
	return func(env *scope.Env) (value, error) { return evalInner(inner, at, env) }
}

// A computed expression can compute itself again, so a private variable counts how deep they are.
var computedDepth = privateKey("", -1)

const maxComputedDepth = 16

func (c *compiler) computedTALESCall(x *syntax.Call) code {
	prefix, argument, at := x.Name.Text, c.expr(x.Args[0]), c.start(x.Args[0])
	c.uses = append(c.uses, scope.Use{})
	tales := c.TALES
	programs := &cache[Expression]{build: func(source string) (Expression, error) { return tales(prefix, source) }}
	return func(env *scope.Env) (value, error) {
		v, err := argument(env)
		if err != nil {
			return missing, err
		}
		depth := env.Local(computedDepth).Int()
		if depth >= maxComputedDepth {
			return missing, scope.At(scope.Faultf("RecursionError", "%s() is nested more than %d deep", prefix, maxComputedDepth), at)
		}
		if !isText(v) {
			return missing, scope.At(typeError("%s() needs text, not '%s'", prefix, typeName(v)), at)
		}
		source, err := v.Text(env)
		if err != nil {
			return missing, err
		}
		inner, err := programs.get(source)
		if err != nil {
			return missing, moved(err, at)
		}
		defer env.Pop(env.Mark())
		env.Push(computedDepth, scope.IntOf(depth+1))
		return evalInner(inner, at, env)
	}
}

func evalInner(inner Expression, at int, env *scope.Env) (value, error) {
	v, err := inner.Eval(env)
	if isMissing(v) {
		v = scope.Nothing()
	}
	return v, moved(err, at)
}

// moved places a fault whose offset is in some other text.
func moved(err error, at int) error {
	if f, ok := err.(*scope.Fault); ok {
		placed := *f
		placed.Offset = at
		return &placed
	}
	return err
}

// isLoopCall reports whether a method call has the form of repeat['x'].index() or .first('a/b').
func isLoopCall(x *syntax.Call) bool {
	name := x.Name.Text
	if name == "first" || name == "last" {
		return len(x.Args) <= 1 && x.Keywords == nil
	}
	return x.Args == nil && (scope.Positional(name) || name == "end" || name == "length")
}

func (c *compiler) loopCall(x *syntax.Call) code {
	owner, key := c.expr(x.Owner), nameKey(x.Name.Text)
	written, at := c.written(x.Owner), c.start(x.Name)
	c.extendUse(x, x.Owner, key.Text)
	var path func(*scope.Env) ([]scope.Key, error)
	if x.Args != nil {
		path = c.groupPath(x)
	}
	return func(env *scope.Env) (value, error) {
		o, err := owner(env)
		if err != nil {
			return missing, err
		}
		if o.Loop() == nil && (path != nil || o != env.Repeat()) {
			return missing, scope.At(typeError("%s is not a loop, so %s() cannot be called like this", written, key.Text), at)
		}
		if path != nil {
			keys, err := path(env)
			if err != nil {
				return missing, err
			}
			is, err := o.Loop().Boundary(key.Text == "last", keys, env)
			return scope.BoolOf(is), scope.At(err, at)
		}
		v, err := o.Get(key, env)
		if err == nil && isMissing(v) {
			err = o.NoMember(written, key.Text, env)
		}
		return v, scope.At(err, at)
	}
}

// groupPath compiles the argument of first or last.
func (c *compiler) groupPath(x *syntax.Call) func(*scope.Env) ([]scope.Key, error) {
	if text, ok := literalText(x.Args[0]); ok {
		c.extendUse(x, x, pathSteps(text)...)
		keys := pathKeys(text)
		return func(*scope.Env) ([]scope.Key, error) { return keys, nil }
	}
	c.endUse(x)
	argument, at := c.expr(x.Args[0]), c.start(x.Args[0])
	return func(env *scope.Env) ([]scope.Key, error) {
		v, err := argument(env)
		if err != nil {
			return nil, err
		}
		if !isText(v) && !isNone(v) {
			return nil, scope.At(typeError("a path must be text, not '%s'", typeName(v)), at)
		}
		text, err := v.Text(env)
		return pathKeys(text), err
	}
}

func pathSteps(path string) []string {
	return slices.DeleteFunc(strings.Split(path, "/"), func(step string) bool { return step == "" })
}

func pathKeys(path string) (keys []scope.Key) {
	for _, step := range pathSteps(path) {
		keys = append(keys, scope.KeyOf(step))
	}
	return keys
}
