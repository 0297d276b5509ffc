package python

import (
	"strings"

	"github.com/talstream/talstream/scope"
)

// shortList is the most items that are searched again each time, without an index.
const shortList = 32

// worthIndexing reports whether items will stay the same, and are too many to search each time.
func worthIndexing(items value, env *scope.Env) bool {
	if items.Kind() != scope.List && items.Kind() != scope.Node || isRange(items) || !items.Stable() {
		return false
	}
	if items.Stream() != nil {
		return true
	}
	beyond, err := items.Get(scope.IndexKey(shortList), env) // Len may read the whole list
	return err == nil && !isMissing(beyond)
}

// contains returns "item in container".
func contains(container, item value, env *scope.Env) (bool, error) {
	if it, ok := as[*iterator](container); ok && it.name == keysView {
		container = it.viewed
	}
	switch {
	case isText(container):
		if !isText(item) {
			return false, typeError(`"in" on text needs text on its left, not '%s'`, typeName(item)).
				WithHint("convert it with str(...)")
		}
		s, part, err := texts(container, item, env)
		return strings.Contains(s, part), err
	case container.Kind() == scope.Object:
		v, err := find(container, item, env)
		return !isMissing(v), err
	case isText(item) && worthIndexing(container, env):
		return containsIndexed(container, item, env)
	}
	i, err := position(container, item, bounds{stop: unbounded}, env)
	return i >= 0, err
}

// The label of the index that "in" builds, and its key for any number. Neither can be text of data.
const (
	byItself  = "\xff"
	anyNumber = "\xff"
)

func containsIndexed(list, item value, env *scope.Env) (bool, error) {
	table, err := env.Index(list, byItself, func() (map[string]value, error) { return indexTexts(list, env) })
	if err != nil {
		return false, err
	}
	if _, mixed := table[anyNumber]; mixed && item.Kind() == scope.Node {
		i, err := position(list, item, bounds{stop: unbounded}, env) // meeting a number is an error
		return i >= 0, err
	}
	text, err := item.Text(env)
	_, found := table[text]
	return found, err
}

func indexTexts(list value, env *scope.Env) (map[string]value, error) {
	table := make(map[string]value)
	for c := iterate(list); ; {
		switch item, err := c.next(env); {
		case isMissing(item):
			return table, err
		case isNumber(item):
			table[anyNumber] = missing
		case isText(item):
			text, err := item.Text(env)
			if err != nil {
				return nil, err
			}
			if _, seen := table[text]; !seen {
				table[strings.Clone(text)] = missing
			}
		}
	}
}

// position returns where item first is among items, from b.start up to b.stop, or -1.
func position(items, item value, b bounds, env *scope.Env) (int64, error) {
	if r, ok := as[*intRange](items); ok {
		if n, err := parsed(item); err == nil && isInt(n) {
			return r.position(n.Int()), nil
		}
	}
	c := iterate(items)
	for i := int64(0); i < b.stop; i++ {
		candidate, err := c.next(env)
		if isMissing(candidate) {
			return -1, err
		}
		if i >= b.start {
			if is, err := equalItems(item, candidate, env); err != nil || is {
				return i, err
			}
		}
	}
	return -1, nil
}

// lookup returns the first record whose field prints as a value.
func lookup(a args) (value, error) {
	env, records := a.env, a.at(0)
	if records.Kind() != scope.List && records.Kind() != scope.Node && !isIterator(records) {
		return missing, typeError("lookup() needs a list of records, not '%s'", typeName(records))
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
	var found value
	if key := scope.KeyOf(field); worthIndexing(records, env) {
		var table map[string]value
		table, err = env.Index(records, field, func() (map[string]value, error) { return indexRecords(records, key, env) })
		found = table[text]
	} else {
		err = eachField(records, key, env, func(record value, printed string) bool {
			if printed == text {
				found = record
			}
			return printed != text
		})
	}
	if isMissing(found) {
		found = scope.Nothing()
	}
	return found, err
}

func indexRecords(records value, field scope.Key, env *scope.Env) (map[string]value, error) {
	table := make(map[string]value)
	return table, eachField(records, field, env, func(record value, printed string) bool {
		if _, seen := table[printed]; !seen {
			table[strings.Clone(printed)] = record.Own()
		}
		return true
	})
}

// eachField visits the records that have a field, until visit returns false.
func eachField(records value, field scope.Key, env *scope.Env, visit func(record value, printed string) bool) error {
	for c := iterate(records); ; {
		record, err := c.next(env)
		if isMissing(record) {
			return err
		}
		v, err := record.Get(field, env)
		if err != nil {
			return err
		}
		if isMissing(v) {
			continue
		}
		if printed, err := v.Text(env); err != nil || !visit(record, printed) {
			return err
		}
	}
}
