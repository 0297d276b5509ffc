package python

import (
	"fmt"
	"strings"
	"testing"
)

const unsupported = " is not supported in python: expressions"

func TestRefusedWhenCompiled(t *testing.T) {
	rows := []row{
		{"", "SyntaxError at 0: expected a value, but the expression ends"},
		{"1 +", "SyntaxError at 3: expected a value, but the expression ends"},
		{"n = 1", `SyntaxError at 2: expected an operator, found "="; compare with ==`},
		{"n && n", `SyntaxError at 2: expected an operator, found "&&"; write and`},
		{"e.@id", `SyntaxError at 2: expected a name, found "@"; write p['@name'] for an XML attribute`},
		{"len([1, 2", `SyntaxError at 4: "[" is never closed`},
		{"1 + 'a", "SyntaxError at 4: the string is never closed"},
		{"1 if n", `SyntaxError at 6: expected "else", but the expression ends`},
		{"007", "SyntaxError at 0: an integer cannot start with 0; drop the zero, or put text in quotes"},
		{"1__0", "SyntaxError at 0: 1__0 is not a number"},
		{`'\ud800'`, `SyntaxError at 1: \ud800 is not a character`},
		{`'\x4'`, `SyntaxError at 1: \x needs 2 hexadecimal digits`},
		{"f'a{n'", `SyntaxError at 3: "{" is never closed`},
		{"f'a{n +}'", "SyntaxError at 7: expected a value, but the expression ends"},
		{"99999999999999999999", "OverflowError at 0: the integer does not fit in 64 bits"},
		{"(lambda: 1)()", "SyntaxError at 1: a lambda without exactly one plain parameter" + unsupported + "; write lambda x: x.price"},
		{"[lambda x: x]", "SyntaxError at 1: lambda as a value" + unsupported + "; " + lambdaHint},
		{"p.get(lambda x: x)", "SyntaxError at 6: lambda as a value" + unsupported + "; " + lambdaHint},
		{"grouped(xs)", `TypeError at 0: grouped() needs the argument "key"`},
		{"import os", "SyntaxError at 0: import" + unsupported},
		{"__import__('os').system('x')", "SyntaxError at 0: __import__()" + unsupported},
		{"open('f')", "SyntaxError at 0: open()" + unsupported},
		{"open('f').read()", "SyntaxError at 0: open()" + unsupported},
		{"eval('1')", "SyntaxError at 0: eval()" + unsupported},
		{"modules['os'].getcwd()", "SyntaxError at 14: getcwd() of the module modules" + unsupported + "; " + modulesHint},
		{"n.__class__", "SyntaxError at 2: the attribute __class__" + unsupported + "; for a key of data, write x['__class__']"},
		{"(a := 1)", "SyntaxError at 3: the walrus operator :=" + unsupported + "; name a value with tal:define"},
		{"{1, 2}", "SyntaxError at 0: a set" + unsupported + "; use a list"},
		{"{x: 1 for x in xs}", "SyntaxError at 0: a dict comprehension" + unsupported + "; to find records by a field, use lookup()"},
		{"max(*xs)", "SyntaxError at 4: unpacking with *" + unsupported},
		{"n & 1", "SyntaxError at 2: the bitwise operator &" + unsupported},
		{"b'a'", "SyntaxError at 0: a bytes literal" + unsupported},
		{"2j", "SyntaxError at 0: a complex number" + unsupported},
		{"xs.append(1)", "SyntaxError at 3: the method append()" + unsupported + "; values cannot be changed; build a new one with +, sorted() or a comprehension"},
		{"name.uper()", "SyntaxError at 5: the method uper()" + unsupported + `; did you mean "upper"?`},
		{"sorted(xs, key=len)", "TypeError at 15: a key must be a lambda or None; write lambda x: len(x)"},
		{"sortd(xs)", `NameError at 0: unknown function "sortd"; did you mean "sorted"?`},
		{"len()", `TypeError at 0: len() needs the argument "x"`},
		{"name.upper(1)", "TypeError at 5: upper() has too many arguments"},
		{"round(1, places=2)", `TypeError at 9: round() has no keyword argument "places"`},
		{"round(1, number=2)", `TypeError at 9: round() is given "number" twice`},
		{"matches(name, 'a(?=b)')", "ValueError at 14: bad regular expression: invalid or unsupported Perl syntax: (?=; the syntax is RE2's, which has no lookaround and no backreferences"},
	}
	check(t, nil, newEnv(t), rows)
	for _, r := range rows {
		if _, err := Compile(r.source, 0, nil); err == nil {
			t.Errorf("%s compiles", r.source)
		}
	}
}

func TestDeepNesting(t *testing.T) {
	for _, step := range []string{"(", "[", "{1:", "-", "not ", "2**", "1 if 1 else ", "len(", "n.", "[1 for x in ", "[1 for ("} {
		_, err := Compile(strings.Repeat(step, 100000), 0, nil)
		if err == nil || err.Error() != "the expression is nested more than 200 deep" {
			t.Errorf("%q repeated: got %v", step, err)
		}
	}
}

func TestFailedEvaluation(t *testing.T) {
	const overflow = ": the integer does not fit in 64 bits"
	check(t, nil, newEnv(t), []row{
		{"1 + nmae", `NameError at 4: unknown name "nmae"; did you mean "name"?`},
		{"true", `NameError at 0: unknown name "true"; write True or False`},
		{"math.pi", `NameError at 0: unknown name "math"; ` + modulesHint},
		{"p.prise", `KeyError at 2: p has no "prise"; did you mean "price"?`},
		{"e['id']", `KeyError at 2: e has no "id"; did you mean "@id"?`},
		{"[x for x in p.tag]", `KeyError at 14: p has no "tag"; did you mean "tags"?`},
		{"p[0]", "KeyError at 2: p has no key 0"},
		{"p.none.a", `TypeError at 7: p.none is null, so it has no "a"`},
		{"name.upper", `TypeError at 5: name is text, so it has no "upper"; a method can only be called: upper(...)`},
		{"n.upper()", "AttributeError at 2: a value of type 'int' has no method upper(); for a method of text, convert it with str(...)"},
		{"hasattr(name, 'upper')", `TypeError at 0: hasattr() reaches only members of data, not the attribute "upper" of a 'str'`},
		{"xs[4]", "IndexError at 3: index 4 is out of range for xs"},
		{"xs[e.stock:]", "TypeError at 0: a bound of a slice must be an integer, not 'XML element'; convert it with int(...)"},
		{"e.price > 9", "TypeError at 8: cannot compare 'XML element' and 'int' with >; " + numberHint},
		{"3 == e.stock", "TypeError at 2: cannot compare 'int' and 'XML element' with ==; " + numberHint},
		{"e.stock in [n] * 40", "TypeError at 8: cannot compare 'XML element' and 'int' with ==; " + numberHint},
		{"name <= 1.5", "TypeError at 5: cannot compare 'str' and 'float' with <=; " + numberHint},
		{"e.price * 2", "TypeError at 8: cannot apply * to 'XML element' and 'int'; " + numberHint},
		{"e.price + 1", "TypeError at 8: cannot apply + to 'XML element' and 'int'; " + numberHint + "; to join them as text, use str(...)"},
		{"e.stock % 2", "TypeError at 8: the format has fewer fields than there are values; " + numberHint},
		{"round(e.price)", "TypeError at 0: round() needs a number, not 'XML element'; " + numberHint},
		{"'%.2f' % e.price", "TypeError at 7: %f needs a number, not 'XML element'; " + numberHint},
		{"f'{e.price:.2f}'", "ValueError at 2: unknown format code 'f' for a value of type 'str'; to format text as a number, convert it with float(...) or int(...)"},
		{"int(e.price)", `ValueError at 0: int() cannot read "10.50" as an integer; use float(...), or int(float(...)) to drop the fraction`},
		{"float(e.sale)", `ValueError at 0: float() cannot read "" as a number`},
		{"[x for x in p.none]", "TypeError at 12: a value of type 'NoneType' is not iterable; if it may be None, write (xs or [])"},
		{"[a for a, b in ['abc']]", "ValueError at 7: too many values to unpack (expected 2)"},
		{"[1 for a in xs if b for b in xs]", `UnboundLocalError at 18: "b" is used before its for`},
		{"p.keys()[0]", "TypeError at 9: a value of type 'dict_keys' is not subscriptable; " + iteratorHint},
		{"str(zip())", "TypeError at 0: a value of type 'zip' cannot be printed; " + iteratorHint},
		{"n is 7", `TypeError at 2: "is" compares only with None, True, False or default; compare values with ==`},
		{"sorted([1, float('nan')])", "ValueError at 0: NaN cannot be sorted, be a key, or be compared with NaN inside a list"},
		{"n / zero", "ZeroDivisionError at 2: division by zero"},
		{"9**9**9", "OverflowError at 1" + overflow},
		{"huge + 1", "OverflowError at 5" + overflow},
		{"2**62 + 2**62", "OverflowError at 6" + overflow},
		{"-(-2**62 * 2)", "OverflowError at 0" + overflow},
		{"(-2**62 * 2) // -1", "OverflowError at 13" + overflow},
		{"int(1e19)", "OverflowError at 0" + overflow},
	})
}

func tooBig(at int) string {
	return fmt.Sprintf("MemoryError at %d: the value is larger than the limit of %d bytes; raise the limit with --max-record", at, testLimit)
}

func TestLimit(t *testing.T) {
	var rows []row
	for source, at := range map[string]int{
		"'x' * 10**12":                                 4,
		"[0] * 10**18":                                 4,
		"[[0] * 2000] * 2000":                          13,
		"['x' * 60000 for i in xs]":                    0,
		"'%999999999d' % 1":                            14,
		"'%.*d' % (10**12, 1)":                         7,
		"f'{1.5:.999999999f}'":                         2,
		"format('', '99999999999999999999')":           0,
		"list(range(10**12))":                          0,
		"(x for x in range(10**12))":                   0,
		"json(range(10**12))":                          0,
		"''.zfill(10**12)":                             3,
		"('x' * 999).replace('', 'y' * 999)":           12,
		"('x' * 999).join('y' * 999)":                  12,
		"('x' * 60000).split('x')":                     14,
		"('{0}' * 999).format('x' * 999)":              14,
		"sub('x', 'y' * 999, 'x' * 999)":               0,
		"[s + s for s in ['x' * 60000]]":               3,
		"sum(([i] for i in range(10**9)), [0] * 2000)": 0,
	} {
		rows = append(rows, row{source, tooBig(at)})
	}
	check(t, nil, newEnv(t), rows)
}
