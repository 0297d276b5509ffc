package python

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/talstream/talstream/scope"
)

func TestBeyondCPython(t *testing.T) {
	env := newEnv(t)
	for _, name := range []string{"list", "date", "min"} {
		bind(env, name, scope.StringOf(name))
	}
	check(t, nil, env, []row{
		{"p.name, p.tags[0], p.get('none', 1), getattr(p, 'nope', 2), hasattr(p, 'stock')", "('Ünï code', 'b', None, 2, True)"},
		{"{'class': 1, 'items': 2}.class + {'items': 2}.items", "3"},
		{"'name' in p.keys(), 'none' not in p.keys(), 'nope' in p.keys()", "(True, False, False)"},
		{"'a' in xs.keys()", "AttributeError at 10: a value of type 'list' has no method keys()"},
		{"list(date), min(min)", "(['d', 'a', 't', 'e'], 'i')"},
		{"\n 1 +\r\n2 # three\n", "3"},
		{"'a\nb' '''c\r\nd'''", `'a bc\nd'`},
		{"(None or default) is default, bool(default)", "(True, True)"},
		{"x * 2 for x in xs", `SyntaxError at 6: expected an operator, found "for"`},
		{"(x * 2 for x in xs)", "[6, 2, 4, 2]"},
		{"[enumerate('a'), p.keys()][0]", "[(0, 'a')]"},
		{"[n for n in (x + n for x in xs)]", "[10, 8, 9, 8]"},
		{"[a + b for a, b in zip((x for x in xs), (x for x in xs[1:]))]", "[4, 3, 3]"},
		{"[(a, c) for a, (b, c) in [(1, 'xy')]]", "[(1, 'y')]"},
		{"str(huge), f'{huge}', int(huge), float(huge) > 1e29, huge == huge, huge > id, 1e40 > huge",
			"('123456789012345678901234567890', '123456789012345678901234567890', 123456789012345678901234567890, True, True, True, True)"},
		{"len(range(10**12)), range(10**12)[-1], 10**11 in range(0, 10**12, 2)", "(1000000000000, 999999999999, True)"},
		{"test(0, 'a', 1, 'b'), test(0, 'a', 'c'), test(0, 'a'), test(0, 1, 0, 2, 0, 3, 4)", "('b', 'c', None, 4)"},
		{"0" + strings.Repeat(" + 1", 100000), "100000"},
		{"0" + strings.Repeat(" or 0", 100000), "0"},
		{strings.Repeat("(", 200) + "1" + strings.Repeat(")", 200), "1"},
	})
}

func TestElementsActAsText(t *testing.T) {
	check(t, nil, newEnv(t), []row{
		{"float(e.price) * int(e.stock), str(e['g:id']), e['@id'], len(e), e[1:3], e.upper()", "(31.5, 'A-1', '7', 5, 'rö', 'GRÖSSE')"},
		{"e.stock == '3', e.stock < e.price, e.stock + e.price, e.stock == None", "(True, False, '310.50', False)"},
		{"'%s|%5s' % (e.stock, e.tag), f'{e.stock:0>3}{e!r}', '{0.price}'.format(e)", `('3|    b', "003'Größe'", '10.50')`},
		{"'.5' in e.price, e.stock in '123', e.stock in ['3'], {'3': 'y'}[e.stock], {e.stock: 1}", "(True, True, True, 'y', {'3': 1})"},
		{"bool(e.sale), e.sale or 'no', e.get('nope'), e.get('stock'), hasattr(e, 'sale')", "(False, 'no', None, '3', True)"},
		{"','.join(e.tag), sorted(e.tag), e.tag[1], e.tag[-1], max(e.tag)", "('b,a,c', ['a', 'b', 'c'], 'a', 'c', 'c')"},
		{"[t for t in e.nope], [t for t in e['no'].pe[0]], ''.join(e.nope), max(e.nope, default=0)", "([], [], '', 0)"},
	})
}

func TestResultsServePathsAndPrinting(t *testing.T) {
	env := newEnv(t)
	for _, c := range []struct{ source, step, want string }{
		{"price", "", "19.90"},
		{"huge", "", "123456789012345678901234567890"},
		{"(1, 'a', range(2), {1: None, 'k': (price,)})", "", `[1,"a",[0,1],{"1":null,"k":[19.90]}]`},
		{"zip(xs, 'ab')", "1", `[1,"b"]`},
		{"{'key': n}", "key", "7"},
		{"{1: 'one'}", "1", "one"},
		{"range(5, 9)", "2", "7"},
	} {
		v, err := evaluate(c.source, nil, env)
		if v = v.Own(); err == nil && c.step != "" {
			v, err = v.Get(scope.KeyOf(c.step), env)
		}
		if got, textErr := v.Text(env); got != c.want || err != nil || textErr != nil {
			t.Errorf("%s/%s = %s, %v, %v; want %s", c.source, c.step, got, err, textErr, c.want)
		}
	}
}

func TestLoops(t *testing.T) {
	env := newEnv(t)
	items, _ := evaluate("[{'a': {'b': k}} for k in 'xxy']", nil, env)
	loop, _ := env.Begin(scope.KeyOf("x"), items, false, scope.LoopRules{})
	for range 2 {
		if _, _, err := loop.Advance(env); err != nil {
			t.Fatal(err)
		}
	}
	check(t, nil, env, []row{
		{"repeat['x'].index, repeat['x'].index(), repeat.x.Roman(), repeat.number(), repeat.x.length()", "(1, 1, 'II', 2, 3)"},
		{"repeat['x'].first('a/b'), repeat['x'].last('a' + '/b'), repeat['x'].last()", "(False, True, False)"},
		{"p.index()", "TypeError at 2: p is not a loop, so index() cannot be called like this"},
	})
}

// nested compiles the argument of path() and its like as Python.
func nested() *Config {
	cfg := new(Config)
	cfg.TALES = func(_, source string) (Expression, error) { return Compile(source, 0, cfg) }
	return cfg
}

func TestZopeFunctions(t *testing.T) {
	env := newEnv(t)
	bind(env, "again", scope.StringOf("path(again)"))
	check(t, nested(), env, []row{
		{"path('n') + nocall('p.' + 'stock')", "19"},
		{"[path('n') for n in 'a']", "[7]"},
		{"1 + path('1/0')", "ZeroDivisionError at 9: division by zero"},
		{"1 + exists('(')", `SyntaxError at 11: "(" is never closed`},
		{"string(1)", "TypeError at 7: string() needs text, not 'int'"},
		{"path(again)", "RecursionError at 5: path() is nested more than 16 deep"},
	})
}

func TestCallersFunctions(t *testing.T) {
	cfg := &Config{Funcs: map[string]Func{
		"len":  func(args []value, _ *scope.Env) (value, error) { return scope.ListOf(args), nil },
		"fail": func([]value, *scope.Env) (value, error) { return missing, valueError("no") },
	}}
	check(t, cfg, newEnv(t), []row{
		{"len(1, (x for x in 'a'))", "[1, ['a']]"},
		{"1 + fail()", "ValueError at 4: no"},
		{"len(a=1)", "TypeError at 4: len() takes no keyword arguments"},
	})
	for source, want := range map[string]bool{"len(xs)": true, "str(len)": false} {
		if e, err := Compile(source, 0, cfg); err != nil || e.CallsFuncs() != want {
			t.Errorf("%s: CallsFuncs is not %v (%v)", source, want, err)
		}
	}
}

func TestUses(t *testing.T) {
	for source, want := range map[string]string{
		"1 + len('a')":                                             "",
		"a.b['c'][0].get('d', z).e":                                "a/b/c/0/d/e z",
		"a.b.upper().c + a.b[1:].c":                                "a/b a/b",
		"a.b[k].c, a.get(k.j), a[-1].b":                            "a/b/? k a/? k/j a/?",
		"[x.a + y for x in x.b for y in x.c]":                      "x/b",
		"repeat['x'].index()":                                      "repeat/x/index",
		"repeat.x.first('a/b'), r.last(k)":                         "repeat/x/first/a/b r/last/? k",
		"path('a.b'), f'{c.d:{w}}', string(s)":                     "a/b c/d w s *",
		"getattr(a, 'b', d).c, getattr(a, k), hasattr(a.b, 'c').d": "a/b/c d a/? k a/b/c",
		"'k' in a.keys(), 'k' not in a.b.keys(), 'k' in a":         "a/k a/b/k a",
		"file_of(a.b).c":                                           "a/b/name()",
		"(a or b).c, '%s' % (d.e,)":                                "a b d/e",
	} {
		e, err := Compile(source, 0, nested())
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, use := range e.Uses() {
			path := strings.Join(append([]string{use.Root}, use.Steps...), "/")
			if use.Keyed {
				path += "/?"
			} else if use.Root == "" {
				path = "*"
			}
			got = append(got, path)
		}
		if diff := cmp.Diff(want, strings.Join(got, " ")); diff != "" {
			t.Errorf("%s:\n%s", source, diff)
		}
	}
}

func TestOffsetIsAdded(t *testing.T) {
	for source, want := range map[string]int{"1 + )": 104, "1 + open()": 104, "1 + nope": 104, "f'{1/0}'": 104} {
		e, err := Compile(source, 100, nil)
		if err == nil {
			_, err = e.Eval(newEnv(t))
		}
		if f, ok := errors.AsType[*scope.Fault](err); !ok || f.Offset != want {
			t.Errorf("%s: %#v is not at %d", source, err, want)
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	const source = "[(path('n + ' + str(i))) for i in range(99) if matches('7', str(i)) and str(i) in [str(j) for j in range(40)]]"
	e, err := Compile(source, 0, nested())
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	shared := newEnv(t).Shared
	for range 4 {
		env := newEnv(t)
		env.Shared = shared
		group.Go(func() {
			v, err := e.Eval(env)
			if got, _ := v.Text(env); err != nil || got != "[14]" {
				t.Errorf("got %s, %v", got, err)
			}
		})
	}
	group.Wait()
}

func TestNoAllocation(t *testing.T) {
	env := newEnv(t)
	for _, source := range []string{
		"1 < n <= 9 and p.none is None or not xs",
		"(price * n - 1) / 3 // 1 % 5 ** 1.5",
		"int(e.stock) > 0 and float(e.price) < p.price",
		"round(price * 1.2, 2) + abs(-n) + min(n, 3) + max(xs) + sum(xs) + len(name)",
		"e.upper() + name.lower().title().strip()[1:3].replace('r', 'x').zfill(9)",
		"e['@id'] in ('7', 'b') and name.startswith(('g', 'h')) and 'ö' in name and name.find('e') > xs[-1]",
		"{'3': 'few'}.get(e.stock, p.get('name'))",
		"'%s: %.2f %05d' % (name, price, n) + '%s' % n",
		"f'{name:>9} {price:,.2f} {n} {price:g}' + str(price) + '{} {:3}'.format(n, e)",
		"', '.join(p.tags) + url_quote(name)",
		"date('2026-03-01T09:05:00+01:00', 'rfc822') + date(86400)",
		"lookup(xs, 'id', name)",
		"money(price * 1.1) + money(n) + money(number('€ 1.234,50')) + date('1.7.26', parse='%d.%m.%y', zone='Europe/Berlin')",
	} {
		e, err := Compile(source, 0, nil)
		if err != nil {
			t.Fatal(err)
		}
		if n := testing.AllocsPerRun(100, func() { _, err = e.Eval(env) }); n != 0 || err != nil {
			t.Errorf("%s: %v allocations, error %v", source, n, err)
		}
	}
}

func TestHalfASurrogatePairIsOneCharacter(t *testing.T) {
	env := newEnv(t)
	bind(env, "s", scope.StringOf("a\xed\xa0\xbdB"))
	bind(env, "other", scope.StringOf("\xed\xb8\x80"))
	check(t, nil, env, []row{
		{"len(s), s[:2], s[-2], s[-2:], s[::-1], list(s), max(s)", `(3, 'a\ud83d', '\ud83d', '\ud83dB', 'B\ud83da', ['a', '\ud83d', 'B'], '\ud83d')`},
		{"s.upper(), s.lower(), s.title(), s[1:].capitalize()", `('A\ud83dB', 'a\ud83db', 'A\ud83dB', '\ud83db')`},
		{"s.find('B'), s.count(''), s.replace('', '-'), s.zfill(4)", `(2, 4, '-a-\ud83d-B-', '0a\ud83dB')`},
		{`s.strip('aB' + other), s.strip('aB\ufffd'), s.strip(s), s.rstrip(s[1:])`, `('\ud83d', '\ud83d', '', 'a')`},
		{"f'{s:.2}|{s:>4}|{s!a}', '%c%.2s' % (other, s), format(1, other + '>2')", `("a\ud83d| a\ud83dB|'a\\ud83dB'", '\ude00a\ud83d', '\ude001')`},
		{`sub('(.)', r'\1 ', s), sub('[^ -~]', '?', s), matches(s, '^...$'), json([s])`, `('a \ud83d B ', 'a?B', True, '["a\ud83dB"]')`},
		{"url_quote(s)", "UnicodeEncodeError at 0: url_quote() cannot encode U+D83D, which is half a surrogate pair; " +
			"the text was probably cut in the middle of a character before it was written as JSON"},
	})
}
