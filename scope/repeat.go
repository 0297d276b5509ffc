package scope

import (
	"slices"
	"strings"
)

// Repeat returns the built-in name repeat.
func (e *Env) Repeat() Value { return Of(Object, (*repeats)(e), 0) }

// Loop returns the loop that v, a member of repeat, describes, or nil.
func (v Value) Loop() *Loop {
	p, _ := v.ref.(*properties)
	return (*Loop)(p)
}

// repeats has a member for each running loop, and the properties of the innermost.
type repeats Env

func (r *repeats) Get(_ int64, key Key, env *Env) (Value, error) {
	for i := len(r.loops) - 1; i >= 0; i-- {
		if r.loops[i].name.Is(key) {
			return Of(Object, (*properties)(r.loops[i]), 0), nil
		}
	}
	if len(r.loops) == 0 {
		return Value{}, nil
	}
	return (*properties)(r.loops[len(r.loops)-1]).Get(0, key, env)
}

func (r *repeats) Len(int64) (int, error) { return len(r.loops), nil }

func (r *repeats) Next(_, cursor int64, _ *Env) (Value, int64, error) {
	if cursor >= int64(len(r.loops)) {
		return Value{}, 0, nil
	}
	l := r.loops[cursor]
	return Entry(StringOf(l.name.Text), Of(Object, (*properties)(l), 0)), cursor + 1, nil
}

func (r *repeats) Own(at int64) (Container, int64) {
	var m Members
	for _, l := range r.loops {
		m.Set(l.name.Text, Of(Object, (*properties)(l), 0).Own())
	}
	return (*object)(&m), 0
}

type properties Loop

// The properties that follow from the index alone come first.
var propertyNames = []string{
	"index", "number", "even", "odd", "start", "letter", "Letter", "roman", "Roman",
	"first", "end", "last", "length",
}

const positional = 9

// Positional reports whether a property of a loop follows from the index alone.
func Positional(property string) bool {
	return property == "parity" || slices.Contains(propertyNames[:positional], property)
}

var parities = [2]string{"even", "odd"}

// flag returns a boolean property as the dialect has it.
func (l *Loop) flag(is bool) Value {
	if l.rules.Words {
		return IntOf(BoolOf(is).Int())
	}
	return BoolOf(is)
}

func (p *properties) Get(_ int64, key Key, env *Env) (Value, error) {
	l := (*Loop)(p)
	if l.concealed != nil {
		return Value{}, l.concealed
	}
	switch key.Text {
	case "index":
		return IntOf(int64(l.index)), nil
	case "number":
		return IntOf(int64(l.index + 1)), nil
	case "even", "odd":
		switch is := key.Text == parities[l.index&1]; {
		case !l.rules.Words:
			return BoolOf(is), nil
		case is:
			return StringOf(parities[l.index&1]), nil
		}
		return StringOf(""), nil
	case "parity":
		switch l.rules.Parity {
		case ParityOfIndex:
			return StringOf(parities[l.index&1]), nil
		case ParityOfNumber:
			return StringOf(parities[(l.index+1)&1]), nil
		}
	case "first", "last", "start", "end":
		last := key.Text == "last" || key.Text == "end"
		if l.rules.Grouped && (key.Text == "first" || key.Text == "last") {
			is, err := l.Boundary(last, nil, env)
			return BoolOf(is), err
		}
		if !last {
			return l.flag(l.index == 0), nil
		}
		next, err := l.peek(env)
		return l.flag(next.Kind() == Missing), err
	case "length":
		n, err := l.Len()
		return IntOf(int64(n)), err
	case "letter":
		return StringOf(letter(l.index, 'a')), nil
	case "Letter":
		return StringOf(letter(l.index, 'A')), nil
	case "roman":
		return StringOf(strings.ToLower(roman(l.index + 1))), nil
	case "Roman":
		return StringOf(roman(l.index + 1)), nil
	}
	return Value{}, nil
}

func (p *properties) Len(int64) (int, error) { return len(propertyNames), nil }

func (p *properties) Names(int64) []string { return propertyNames }

func (p *properties) Next(_, cursor int64, env *Env) (Value, int64, error) {
	if cursor >= int64(len(propertyNames)) {
		return Value{}, 0, nil
	}
	name := propertyNames[cursor]
	v, err := p.Get(0, KeyOf(name), env)
	return Entry(StringOf(name), v), cursor + 1, err
}

func (p *properties) Own(int64) (Container, int64) {
	var m Members
	for _, name := range propertyNames[:positional] {
		v, _ := p.Get(0, KeyOf(name), nil) // these cannot fail
		m.Set(name, v)
	}
	if v, _ := p.Get(0, KeyOf("parity"), nil); v.Kind() != Missing {
		m.Set("parity", v)
	}
	return (*object)(&m), 0
}

func (p *properties) Recycled() bool { return true }

func letter(index int, a byte) string {
	var b []byte
	for ; index >= 0; index = index/26 - 1 {
		b = append(b, a+byte(index%26))
	}
	slices.Reverse(b)
	return string(b)
}

var numerals = [...]struct {
	value int
	text  string
}{
	{1000, "M"}, {900, "CM"}, {500, "D"}, {400, "CD"}, {100, "C"}, {90, "XC"},
	{50, "L"}, {40, "XL"}, {10, "X"}, {9, "IX"}, {5, "V"}, {4, "IV"}, {1, "I"},
}

func roman(n int) string {
	var b strings.Builder
	for _, numeral := range numerals {
		for ; n >= numeral.value; n -= numeral.value {
			b.WriteString(numeral.text)
		}
	}
	return b.String()
}
