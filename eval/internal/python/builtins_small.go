package python

import (
	"unicode/utf16"
	"unicode/utf8"

	"github.com/talstream/talstream/eval/internal/python/chars"
	"github.com/talstream/talstream/scope"
)

func chrFunction(a *args) (value, error) {
	n, err := a.integerOr(0, 0)
	switch {
	case err != nil:
		return missing, err
	case n < 0 || n > utf8.MaxRune:
		return missing, valueError("chr() needs a number from 0 to 0x10FFFF")
	case utf16.IsSurrogate(rune(n)):
		return missing, valueError("chr() cannot make half of a surrogate pair")
	}
	return scope.StringOf(string(rune(n))), nil
}

func ordFunction(a *args) (value, error) {
	text, err := a.text(0)
	if err != nil {
		return missing, err
	}
	if n := chars.Count(text); n != 1 {
		return missing, typeError("ord() needs one character, not %d", n)
	}
	r, size := utf8.DecodeRuneInString(text)
	if size != len(text) {
		return missing, valueError("ord() cannot take half of a surrogate pair")
	}
	return scope.IntOf(int64(r)), nil
}

func tupleFunction(a *args) (value, error) {
	if isMissing(a.at(0)) {
		return sequenceOf(nil, true), nil
	}
	s, err := collect(a.at(0), a.env)
	s.tuple = true
	return s.value(), err
}

func dictFunction(a *args) (value, error) {
	if a.count > 1 {
		return missing, typeError("dict() has too many arguments")
	}
	d := &dict{places: map[string]int{}}
	if a.count == 1 {
		if err := d.update(a.at(0), a.env); err != nil {
			return missing, err
		}
	}
	for _, name := range a.keywords {
		if err := d.set(scope.StringOf(name), a.keyword(name), a.env); err != nil {
			return missing, err
		}
	}
	return scope.Of(scope.Object, d, 0), nil
}

// update adds the members of an object, or else pairs.
func (d *dict) update(from value, env *scope.Env) error {
	if from.Kind() == scope.Object {
		for entry, err := range from.All(env) {
			if err == nil {
				key, v := entry.Pair()
				err = d.set(key, v, env)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	pairs, err := collect(from, env)
	for i := 0; err == nil && i < len(pairs.items); i++ {
		var pair []value
		if pair, err = Unpack(nil, pairs.items[i], 2, env); err == nil {
			err = d.set(pair[0], pair[1], env)
		}
	}
	return err
}
