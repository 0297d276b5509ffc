package python

import (
	"github.com/tidwall/gjson"

	"github.com/talstream/talstream/eval/internal/python/jsonquery"
	"github.com/talstream/talstream/scope"
)

// gjsonFunction is gjson(value, path). Text is taken for JSON, and any other value is written as JSON.
func gjsonFunction(a *args) (value, error) {
	path, err := a.text(1)
	if err != nil {
		return missing, err
	}
	v, err := settle(a.at(0), a.env)
	if err != nil || isNone(v) {
		return v, err
	}
	text, err := v.Text(a.env)
	if err != nil {
		return missing, err
	}
	result, err := jsonquery.Get(text, path, a.env.Limit)
	if err != nil {
		return missing, err
	}
	return dataOf(result, a.env)
}

// dataOf converts valid JSON. As in a file of data, a number stays as it was written, and the first
// of two members with one key counts.
func dataOf(r gjson.Result, env *scope.Env) (v value, err error) {
	switch {
	case r.Type == gjson.Null:
		return scope.Nothing(), nil
	case r.Type == gjson.Number:
		return scope.NumberOf(r.Raw), nil
	case r.Type == gjson.String:
		return scope.StringOf(r.Str), nil
	case r.IsBool():
		return scope.BoolOf(r.Bool()), nil
	case r.IsArray():
		list := new(sequence)
		r.ForEach(func(_, item gjson.Result) bool {
			if v, err = dataOf(item, env); err == nil {
				err = list.add(v, env)
			}
			return err == nil
		})
		return list.value(), err
	}
	d := &dict{places: map[string]int{}}
	r.ForEach(func(key, member gjson.Result) bool {
		if earlier, _ := d.Get(0, nameKey(key.Str), env); !isMissing(earlier) {
			return true
		}
		if v, err = dataOf(member, env); err == nil {
			err = d.set(scope.StringOf(key.Str), v, env)
		}
		return err == nil
	})
	return scope.Of(scope.Object, d, 0), err
}
