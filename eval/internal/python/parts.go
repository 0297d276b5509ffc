package python

// To keep a value that an expression built on disk, the host takes it apart with its method Parts, and
// later has rebuild make it again.

import (
	"math"
	"slices"

	"github.com/talstream/talstream/scope"
)

// The forms of a value in parts. The host knows these bytes too.
const (
	listForm  = '['
	tupleForm = '('
	dictForm  = '{' // the keys, then the values
	rangeForm = 'r'
)

func (s *sequence) Parts() (form byte, parts []value) {
	if s.tuple {
		return tupleForm, s.items
	}
	return listForm, s.items
}

func (d *dict) Parts() (form byte, parts []value) { return dictForm, slices.Concat(d.keys, d.values) }

func (r *intRange) Parts() (form byte, parts []value) {
	return rangeForm, []value{scope.IntOf(r.start), scope.IntOf(r.stop), scope.IntOf(r.step), scope.IntOf(r.length)}
}

// unlimited is for values that have passed the limit once.
var unlimited = &scope.Shared{Limit: math.MaxInt}

func rebuild(form byte, parts []value) (value, error) {
	switch form {
	case rangeForm:
		return scope.Of(scope.List, &intRange{parts[0].Int(), parts[1].Int(), parts[2].Int(), parts[3].Int()}, 0), nil
	case dictForm:
		n := len(parts) / 2
		d, env := &dict{places: make(map[string]int, n)}, &scope.Env{Shared: unlimited}
		for i, key := range parts[:n] {
			if err := d.set(key, parts[n+i], env); err != nil {
				return missing, err
			}
		}
		return scope.Of(scope.Object, d, 0), nil
	}
	return sequenceOf(parts, form == tupleForm), nil
}
