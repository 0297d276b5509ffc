package python

import (
	"strings"

	"github.com/talstream/talstream/eval/internal/python/syntax"
	"github.com/talstream/talstream/scope"
)

// What to write so that all elements count. $ stands for the operand.
const (
	searchAllHint = "to search the elements, write list($)"
	seekAllHint   = "to test each element, write any(x in ... for x in list($))"
	countAllHint  = "to count the elements, write len(list($))"
)

// warnOfSeveral wraps the code of x, an operand of "in" or len. They take a set of XML elements
// for the text of its first, which is seldom what is meant if there are more.
func (c *compiler) warnOfSeveral(x syntax.Expr, run code, operation, hint string) code {
	if isConstant(x) {
		return run
	}
	written, at := c.written(x), c.start(x)
	return func(env *scope.Env) (value, error) {
		v, err := run(env)
		if err != nil || v.Kind() != scope.Node {
			return v, err
		}
		if host, ok := env.Host.(warner); ok && hasSeveral(v, env) {
			f := valueError("%s is several elements, and %s looks only at the text of the first", written, operation)
			f.Hint, f.Offset = strings.ReplaceAll(hint+"; for the first alone, $[0]", "$", written), at
			host.Warn(f)
		}
		return v, nil
	}
}

// hasSeveral reports whether a set has a second element. For a stream, that is found out only once.
func hasSeveral(set value, env *scope.Env) bool {
	var facts *listFacts
	if set.Stream() != nil && set.Stable() {
		if state := stateOf(env); state != nil {
			if facts = state.history.facts(set); facts.counted.Load() {
				return facts.several.Load()
			}
		}
	}
	second, err := set.Get(scope.IndexKey(1), env)
	several := err == nil && !isMissing(second) // an error is for whoever needs that part of the data
	if facts != nil {
		facts.several.Store(several)
		facts.counted.Store(true)
	}
	return several
}
