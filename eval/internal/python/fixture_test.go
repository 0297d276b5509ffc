package python

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/talstream/talstream/scope"
)

type host map[string]value

func (h host) Resolve(name scope.Key) (value, error) { return h[name.Text], nil }
func (h host) Names() []string                       { return slices.Sorted(maps.Keys(h)) }
func (h host) Hint(string) string                    { return "" }

func fromJSON(r gjson.Result) value {
	switch {
	case r.IsArray():
		var items []value
		for _, item := range r.Array() {
			items = append(items, fromJSON(item))
		}
		return scope.ListOf(items)
	case r.IsObject():
		var m scope.Members
		for key, member := range r.ForEach {
			m.Set(key.Str, fromJSON(member))
		}
		return m.Object()
	case r.IsBool():
		return scope.BoolOf(r.Bool())
	case r.Type == gjson.Number:
		return scope.NumberOf(r.Raw)
	case r.Type == gjson.String:
		return scope.StringOf(r.Str)
	}
	return scope.Nothing()
}

// elements is a set of XML elements.
type elements struct {
	texts    []string
	children map[string]value // of the first
}

func node(texts ...string) value { return scope.Of(scope.Node, &elements{texts: texts}, 0) }

func (e *elements) Get(_ int64, key scope.Key, env *scope.Env) (value, error) {
	if key.Index < 0 {
		return e.children[key.Text], nil
	}
	item, _, err := e.Next(0, int64(key.Index), env)
	return item, err
}

func (e *elements) Next(_, cursor int64, _ *scope.Env) (value, int64, error) {
	if cursor >= int64(len(e.texts)) {
		return missing, 0, nil
	}
	return node(e.texts[cursor]), cursor + 1, nil
}

// Text uses the scratch buffer, as an element with references to decode does.
func (e *elements) Text(_ int64, env *scope.Env) (string, error) {
	return env.Keep(append(env.Scratch(), e.texts[0]...)), nil
}

func (e *elements) Len(int64) (int, error)             { return len(e.texts), nil }
func (e *elements) Own(int64) (scope.Container, int64) { return e, 0 }
func (e *elements) Names(int64) []string               { return slices.Sorted(maps.Keys(e.children)) }
func (e *elements) AppendMarkup(dst []byte, _ int64) ([]byte, error) {
	return dst, errors.ErrUnsupported
}

// feed is a Stream that makes its items on demand, and counts what is asked of it.
type feed struct {
	scope.Container // nil, since a Stream is never asked for Next
	length          int
	item            func(i int) (value, error)
	passes, batches int
}

const batchLength = 10

func (f *feed) value() value            { return scope.Of(scope.List, f, 0) }
func (f *feed) Len(int64) (int, error)  { return f.length, nil }
func (f *feed) Any(int64) (bool, error) { return f.length > 0, nil }

func (f *feed) Open(_ int64, reversed bool) (scope.Cursor, error) {
	f.passes++
	return &feedBatch{feed: f, first: -batchLength, reversed: reversed}, nil
}

// feedBatch is a Batch, and as a Cursor the last batch that was read.
type feedBatch struct {
	feed     *feed
	first    int
	reversed bool
}

func (b *feedBatch) Fill(scope.Batch) (scope.Batch, error) {
	if b.first += batchLength; b.first >= b.feed.length {
		return nil, nil
	}
	b.feed.batches++
	batch := *b
	return &batch, nil
}

func (b *feedBatch) Item(i int) (value, error) {
	if b.reversed {
		return b.feed.item(b.feed.length - 1 - b.first - i)
	}
	return b.feed.item(b.first + i)
}

func (b *feedBatch) Len() int                { return min(batchLength, b.feed.length-b.first) }
func (b *feedBatch) Origin(int) scope.Origin { return scope.Origin{} }
func (b *feedBatch) Streamed() bool          { return false }

const testLimit = 1 << 16

// newEnv returns an environment with the variables of data.json, and a few that JSON cannot hold.
func newEnv(t testing.TB) *scope.Env {
	t.Helper()
	data, err := os.ReadFile("testdata/data.json")
	if err != nil {
		t.Fatal(err)
	}
	names := host{
		"default": scope.TheDefault(),
		"huge":    scope.NumberOf("123456789012345678901234567890"),
		"e": scope.Of(scope.Node, &elements{[]string{"Größe"}, map[string]value{
			"price": node("10.50"), "stock": node("3"), "sale": node(""), "tag": node("b", "a", "c"),
			"g:id": node("A-1"), "@id": scope.StringOf("7"),
		}}, 0),
	}
	for key, member := range gjson.ParseBytes(data).ForEach {
		names[key.Str] = fromJSON(member)
	}
	env := &scope.Env{Shared: &scope.Shared{Limit: testLimit}, Host: names}
	names["repeat"] = env.Repeat()
	return env
}

func bind(env *scope.Env, name string, v value) { env.Push(scope.KeyOf(name), v) }

func evaluate(source string, cfg *Config, env *scope.Env) (value, error) {
	e, err := Compile(source, 0, cfg)
	if err != nil {
		return missing, err
	}
	return e.Eval(env)
}

// outcome returns the repr of an expression's value, or all that a user would learn of its error.
func outcome(source string, cfg *Config, env *scope.Env) string {
	v, err := evaluate(source, cfg, env)
	text := ""
	if err == nil {
		text, err = repr(v, env)
	}
	if f, ok := err.(*scope.Fault); ok {
		return strings.TrimSuffix(fmt.Sprintf("%s at %d: %s; %s", f.Type, f.Offset, f.Message, f.Hint), "; ")
	} else if err != nil {
		return err.Error()
	}
	return text
}

type row struct{ source, want string }

func check(t *testing.T, cfg *Config, env *scope.Env, rows []row) {
	t.Helper()
	for _, r := range rows {
		mark := env.Mark()
		if got := outcome(r.source, cfg, env); got != r.want {
			t.Errorf("%s\n got %s\nwant %s", abridged(r.source), got, r.want)
		}
		if env.Mark() != mark {
			t.Errorf("%s left variables on the stack", abridged(r.source))
		}
	}
}
