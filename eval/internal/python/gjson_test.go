package python

import (
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/talstream/talstream/scope"
)

const offers = `{"offers": [{"sku": "A", "price": 4.50}, {"sku": "B", "price": 12}, {"sku": "C\n", "price": 9e0}], "mail": "a@fromstr.example",
	"inner": "{\"n\": 1}", "twice": {"k": 1, "k": 2}, "cut": "\\ud83d \ud83d\ude00 \ud83d", "on": true}`

func TestGJSON(t *testing.T) {
	env := newEnv(t)
	bind(env, "cell", scope.StringOf(offers))
	bind(env, "element", node(offers))
	const tooMuch = "MemoryError at 0: the path of gjson() might build more than the limit of 65536 bytes; split it into several calls, or raise the limit with --max-record"
	check(t, nil, env, []row{
		{"json(gjson(cell, 'offers.#(price<10)#'))", `'[{"sku":"A","price":4.50},{"sku":"C\\n","price":9e0}]'`},
		{"gjson(element, 'offers.#'), gjson(cell, 'offers.#.sku|@reverse')[1], gjson(cell, '{on,twice}')", "(3, 'B', {'on': True, 'twice': {'k': 1}})"},
		{"json(gjson({'p': price}, 'p')), gjson(p, 'tags.0'), gjson((x for x in xs), '#'), gjson(7, '@this')", "('19.90', 'b', 4, 7)"},
		{"gjson(cell, 'x.y'), gjson(None, 'a'), gjson(p, 'none'), gjson(cell, '')", "(None, None, None, None)"},
		{`gjson(gjson(cell, 'inner'), 'n'), gjson(cell, '[mail].#(=="a@fromstr.example")'), gjson(cell, '@dig:sku|1')`, "(1, 'a@fromstr.example', 'B')"},
		{"gjson(cell, 'cut'), gjson([gjson(cell, 'cut')], '0')[-1]", `('\\ud83d 😀 \ud83d', '\ud83d')`},
		{"gjson(cell, 'cut.@tostr')", "ValueError at 0: @tostr cannot encode U+D83D, which is half a surrogate pair"},
		{`gjson('{"a": tru}', 'a')`, `ValueError at 0: gjson() is given text that is not JSON: invalid character '}' in literal true (expecting 'e'), at byte 10`},
		{"gjson('', 'a')", "ValueError at 0: gjson() is given empty text, which is not JSON; if it may be empty, write gjson(x or None, ...)"},
		{"gjson('[' * 1001 + ']' * 1001, 'a')", "ValueError at 0: gjson() is given JSON that is nested more than 1000 deep"},
		{"gjson(cell, '[!nan]')", "ValueError at 0: the path of gjson() does not give valid JSON; check its literals, which follow !"},
		{"gjson(cell, 'inner.@fromstr')", "ValueError at 0: gjson() does not allow @fromstr, which reads JSON without checking it; call it twice: gjson(gjson(x, 'outer'), 'inner')"},
		{`gjson(cell, '@pretty:{"indent":" "}')`, "ValueError at 0: gjson() does not allow options for @pretty; the result is data, and has no layout"},
		{"gjson(p, '[@this,@this].' * 60 + '#')", tooMuch},
		{"gjson(p, '@tostr|' * 60 + '@this')", tooMuch},
		{"gjson(p, '@dig:@this|' * 60 + '#')", tooMuch},
	})
}

// The result is data that JSON can hold, or there is a fault.
func FuzzGJSON(f *testing.F) {
	for path := range strings.FieldsSeq(`offers.#(sku%"A*")#.price {a:on,"b":!1,twice}.@keys offers|@flatten|@join|@tostr @dig:k {offers}.@group.@pretty ..0.cut`) {
		f.Add(offers, path)
	}
	e, err := Compile("gjson(text, query)", 0, nil)
	if err != nil {
		f.Fatal(err)
	}
	env := newEnv(f)
	f.Fuzz(func(t *testing.T, text, path string) {
		defer env.Pop(env.Mark())
		bind(env, "text", scope.StringOf(text))
		bind(env, "query", scope.StringOf(path))
		v, err := e.Eval(env)
		if _, isFault := err.(*scope.Fault); isFault {
			return
		}
		if out, printErr := v.AppendJSON(nil, env); err != nil || printErr == nil && !gjson.ValidBytes(out) {
			t.Fatalf("got %s, %v", out, err)
		}
	})
}
