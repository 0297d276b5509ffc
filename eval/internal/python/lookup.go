package python

import (
	"slices"

	"github.com/talstream/talstream/eval/internal/python/syntax"
	"github.com/talstream/talstream/scope"
)

// incompleteKey is in the index of a field if not all records could be read.
const incompleteKey = reserved

// lookupFunction has no run, since its records are not always a value: lookupCall compiles it.
var lookupFunction = define("records field value", nil)

func (c *compiler) lookupCall(x *syntax.Call, s *site, slots []int) code {
	var records *searchOperand
	codes := make([]code, len(x.Args))
	for i, arg := range x.Args {
		if slots[i] == 0 {
			records = c.searchOperand(arg)
		} else {
			codes[i] = c.expr(arg)
		}
	}
	recordsArg, at := slices.Index(slots, 0), c.start(x.Name)
	return func(env *scope.Env) (v value, err error) {
		var h haystack
		a := args{site: s, env: env}
		for i, run := range codes {
			if i == recordsArg {
				h, err = records.eval(env)
			} else if v, err = run(env); err == nil {
				a.set(slots[i], v)
			}
			if err != nil {
				return missing, err
			}
		}
		if v, err = lookup(&h, &a); isMissing(v) {
			v = scope.Nothing()
		}
		return v, scope.At(err, at)
	}
}

// lookup returns the first record whose field prints as a value, or missing.
func lookup(h *haystack, a *args) (found value, err error) {
	env := a.env
	if kind := h.items.Kind(); h.unbuilt == nil && kind != scope.List && kind != scope.Node && !isIterator(h.items) {
		return missing, typeError("lookup() needs a list of records, not '%s'", typeName(h.items))
	}
	field, err := a.text(1)
	if err != nil {
		return missing, err
	}
	wanted, err := settle(a.at(2), env)
	if err != nil {
		return missing, err
	}
	text, err := wanted.Text(env)
	if err != nil {
		return missing, err
	}
	if x, ok := h.index(env); ok && field != byItself && text != incompleteKey {
		if found, decided, err := x.lookup(h, field, text, env); decided || err != nil {
			return found, err
		}
	}
	key := scope.KeyOf(field)
	err = h.scan(false, env, func(item value) (bool, error) {
		printed, record, err := printedField(item, key, env)
		if printed == text {
			found = record
		}
		return !isMissing(found), err
	})
	return found, err
}

// lookup finds a record, unless a scan might end in an error.
func (x index) lookup(h *haystack, field, text string, env *scope.Env) (found value, decided bool, err error) {
	if found, err = x.find(h, field, text, env); err != nil || !isMissing(found) && !h.isUnbuiltList() {
		return found, true, err
	}
	mark, err := x.find(h, field, incompleteKey, env)
	return found, isMissing(mark), err
}

// printedField returns the text of a field and its record, which is missing if it has no such field.
func printedField(record value, field scope.Key, env *scope.Env) (string, value, error) {
	v, err := record.Get(field, env)
	if err != nil || isMissing(v) {
		return "", missing, err
	}
	text, err := v.Text(env)
	return text, record, err
}

// addRecords fills the index of a field.
func (h *haystack) addRecords(field scope.Key, add addFunc, env *scope.Env) error {
	complete, err := h.fill(add, env, func(item value) (string, value, error) { return printedField(item, field, env) })
	if err != nil || complete {
		return err
	}
	return add(incompleteKey, scope.Nothing())
}
