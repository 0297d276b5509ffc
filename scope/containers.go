package scope

import (
	"strings"
	"unicode/utf8"
	"unsafe"
)

// text is the first byte of a string whose length is the place. A pointer fits an interface
// without an allocation; a string does not.
type text byte

func (t *text) str(n int64) string { return unsafe.String((*byte)(t), n) }

func (t *text) Get(int64, Key, *Env) (Value, error) { return Value{}, nil }

func (t *text) Len(n int64) (count int, _ error) {
	for rest := t.str(n); rest != ""; count++ {
		rest = rest[characterSize(rest):]
	}
	return count, nil
}

// characterSize takes the three bytes of half a surrogate pair for one character, so that whoever
// writes it can name it.
func characterSize(s string) int {
	if len(s) >= 3 && s[0] == 0xED {
		return 3
	}
	_, size := utf8.DecodeRuneInString(s)
	return size
}

func (t *text) Next(n, cursor int64, _ *Env) (Value, int64, error) {
	if cursor >= n {
		return Value{}, 0, nil
	}
	rest := t.str(n)[cursor:]
	size := characterSize(rest)
	return StringOf(rest[:size]), cursor + int64(size), nil
}

func (t *text) Own(n int64) (Container, int64) {
	return (*text)(unsafe.StringData(strings.Clone(t.str(n)))), n
}

type list struct{ items []Value }

// ListOf returns a List that keeps items.
func ListOf(items []Value) Value { return Of(List, &list{items}, 0) }

func (l *list) Get(_ int64, key Key, _ *Env) (Value, error) {
	if key.Index < 0 || key.Index >= len(l.items) {
		return Value{}, nil
	}
	return l.items[key.Index], nil
}

func (l *list) Len(int64) (int, error) { return len(l.items), nil }

func (l *list) Next(_, cursor int64, _ *Env) (Value, int64, error) {
	if cursor >= int64(len(l.items)) {
		return Value{}, 0, nil
	}
	return l.items[cursor], cursor + 1, nil
}

func (l *list) Own(int64) (Container, int64) {
	items := make([]Value, len(l.items))
	for i, item := range l.items {
		items[i] = item.Own()
	}
	return &list{items}, 0
}

// Members builds an Object, in the order in which names are first set.
type Members struct {
	entries []entry
	index   map[string]int // nil while a search is quicker

	kept    int // the number of entries at Checkpoint
	changes map[int]Value
}

// Checkpoint notes the members as they are, for Revert.
func (m *Members) Checkpoint() {
	m.kept = len(m.entries)
	clear(m.changes)
}

// Revert undoes every Set since Checkpoint.
func (m *Members) Revert() {
	for i, old := range m.changes {
		m.entries[i].value = old
	}
	for _, e := range m.entries[m.kept:] {
		delete(m.index, e.key.Str())
	}
	m.entries = m.entries[:m.kept]
}

const searchLimit = 8

func (m *Members) find(name string) int {
	if m.index != nil {
		return m.index[name] - 1
	}
	for i := range m.entries {
		if m.entries[i].key.Str() == name {
			return i
		}
	}
	return -1
}

// Set adds or replaces a member. It copies a new name, and keeps v as it is.
func (m *Members) Set(name string, v Value) {
	if i := m.find(name); i >= 0 {
		if _, changed := m.changes[i]; i < m.kept && !changed {
			if m.changes == nil {
				m.changes = map[int]Value{}
			}
			m.changes[i] = m.entries[i].value
		}
		m.entries[i].value = v
		return
	}
	name = strings.Clone(name)
	m.entries = append(m.entries, entry{StringOf(name), v})
	if m.index != nil {
		m.index[name] = len(m.entries)
	} else if len(m.entries) > searchLimit {
		m.index = make(map[string]int)
		for i, e := range m.entries {
			m.index[e.key.Str()] = i + 1
		}
	}
}

// Lookup returns a member, or the zero Value.
func (m *Members) Lookup(name string) Value {
	if i := m.find(name); i >= 0 {
		return m.entries[i].value
	}
	return Value{}
}

// Object returns the members as a value. It sees later calls of Set.
func (m *Members) Object() Value { return Of(Object, (*object)(m), 0) }

type object Members

func (o *object) Get(_ int64, key Key, _ *Env) (Value, error) {
	return (*Members)(o).Lookup(key.Text), nil
}

func (o *object) Len(int64) (int, error) { return len(o.entries), nil }

func (o *object) Next(_, cursor int64, _ *Env) (Value, int64, error) {
	if cursor >= int64(len(o.entries)) {
		return Value{}, 0, nil
	}
	return Of(Object, &o.entries[cursor], 0), cursor + 1, nil
}

func (o *object) Own(int64) (Container, int64) {
	var m Members
	for _, e := range o.entries {
		m.Set(e.key.Str(), e.value.Own())
	}
	return (*object)(&m), 0
}

type entry struct{ key, value Value }

// Entry returns an item of an Object: itself an Object, with a key and a value.
func Entry(key, value Value) Value { return Of(Object, &entry{key, value}, 0) }

// IsEntry reports whether v came from Entry.
func (v Value) IsEntry() bool {
	_, ok := v.ref.(*entry)
	return ok
}

// Pair returns the key and value of an Entry.
func (v Value) Pair() (key, value Value) {
	e := v.ref.(*entry)
	return e.key, e.value
}

func (e *entry) Get(_ int64, key Key, _ *Env) (Value, error) {
	switch key.Text {
	case "key", "Key", "name":
		return e.key, nil
	case "value", "Value":
		return e.value, nil
	}
	return Value{}, nil
}

func (e *entry) Len(int64) (int, error) { return 2, nil }

func (e *entry) Next(_, cursor int64, _ *Env) (Value, int64, error) {
	switch cursor {
	case 0:
		return Entry(StringOf("key"), e.key), 1, nil
	case 1:
		return Entry(StringOf("value"), e.value), 2, nil
	}
	return Value{}, 0, nil
}

func (e *entry) Own(int64) (Container, int64) { return &entry{e.key.Own(), e.value.Own()}, 0 }
