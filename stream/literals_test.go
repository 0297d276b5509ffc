package stream

import (
	"fmt"
	"strings"
	"testing"
)

// Statements that differ only in a literal share one compiled pattern, and a small element that
// recurs is compiled once. Both happen only while a document is run as it is read, which a window
// of a given size forces. The plain way compiles every tag as written.

var streamedWays = []way{{window: 4096}, {window: 50, jobs: 3, piped: true}}

// checkAgainstPlain requires that every way gives what the plain one does, and returns that.
func checkAgainstPlain(t *testing.T, s scenario, ways ...way) string {
	t.Helper()
	s.want = s.run(way{plain: true})
	checkLarge(t, s, ways...)
	return s.want
}

var literalData = []string{
	"d.json\n" + `{"o": {"a": "A", "b": "B<", "c": 3, "d": null, "0": "zero", "1": "one", "01": "padded", "é": "E", "a-b": "dash", "a.b": "dot",
		"keys": "K", "items": "I", "upper": "U", "class": "C", "None": "N", "length": "L", "first": "F", "year": "Y"},
		"xs": ["p", "q", "r"], "s": "text", "k": "a", "n": 7, "a": "top", "rows": [{"a": 1, "b": 1}, {"a": 1, "b": 2}],
		"lists": {"a": [1, 2], "b": [], "c": ["x"], "d": null}}`,
	"x=x.xml\n" + `<r a="1" b="2" xmlns:g="urn:g"><a>A</a><b>B1</b><b>B2</b><c/><g:a>G</g:a><name>N</name><text>T</text><upper>U</upper><keys>K</keys></r>`,
	"t=t.csv\na,b,1,upper\nA,B,one,U\nC,D,two,V\n",
}

// checkLiterals puts each word in turn in the place of # in an element that follows three others of its form.
func checkLiterals(t *testing.T, form string, usual, odd []string) {
	t.Helper()
	fill := func(words ...string) (markup string) {
		for _, word := range words {
			markup += "\n " + strings.ReplaceAll(form, "#", word)
		}
		return markup
	}
	for _, dialect := range []Dialect{Native, Zope} {
		for _, word := range odd {
			s := scenario{doc: "<l>" + fill(usual...) + fill(word, usual[0]) + "</l>", data: literalData, opts: Options{Dialect: dialect}}
			if got, want := s.run(streamedWays[0]), s.run(way{plain: true}); got != want {
				t.Errorf("%s, %s with %q:\n got %q\nwant %q", dialect, form, word, got, want)
			}
		}
	}
}

var (
	usualWords = []string{"a", "b", "c"}
	oddSteps   = []string{"d", "missing", "0", "1", "01", "-1", "é", "a-b", "a.b", "keys", "length", "first", "name", "index", "default", "..", "99999999999999999999"}
	oddMembers = []string{"d", "missing", "keys", "items", "upper", "name", "text", "year", "index", "key", "class", "None", "if", "_a", "a1"}
)

// caught gives an element that prints an expression, or else the type and the text of its failure.
func caught(expression string) string {
	return `<i tal:on-error="string:${error/type}: ${error/value}" tal:content="` + expression + `"/>`
}

func TestPathsThatDifferInAStep(t *testing.T) {
	for _, expression := range []string{
		"o/#", "o/# | string:none", "o/#/#", "xs/#", "s/#", "x/r/#", "structure x/r/#", "x/r/#/0", "x/r/#/name()", "x/r/#()", "x/r/@#", "x/r/#:a", "x/r/g:#",
		"t/0/#", "t/#/a", "here/#", "options/#", "nothing/#", "exists:o/#", "not:o/#", "nocall:o/#", "o/?k/#", "o/?#", "repeat/#",
		"string:#", "string:# and #", "string:${o/#}", "string:$o/#", "string:$o/#.", "string:$s/#", "string:http://host/#", "string:#$s", "string:$$o/#",
		"string:${s}/#", "string:string:#", "string:$string:#", "string:python:o.#", "cdata string:#", "o/missing | string:#", "o/ #",
	} {
		checkLiterals(t, `<i tal:content="`+expression+`"/>`, usualWords, oddSteps[:3])
		checkLiterals(t, `<p tal:on-error="error/value"><i tal:content="`+expression+`"/></p>`, usualWords, oddSteps)
	}
}

func TestPythonThatDiffersInALiteral(t *testing.T) {
	for _, expression := range []string{
		"o['#']", "o.get('#')", "'#'", "'#' 'z'", "'z' '#'", "r'#'", "f'#'", "f'{o.#}'", "'''#'''", "'#'.upper()", "'#' in o", "'#' * 2", "{'#': 1}", "x.r['#']",
		"path('#')", "path('o/#')", "string('#')", "exists('#')", "matches(s, '#')", "format(n, '#')", "lookup(rows, '#', 1)", "getattr(o, '#', 0)", "'#' % ()",
		"[v + '#' for v in xs]", "'a' in ['#', 'z']", "s.split('#')", "s is '#'",
	} {
		checkLiterals(t, `<p tal:on-error="error/value"><i tal:content="python:`+expression+`"/></p>`, usualWords, []string{"d", "missing", "0", "é", "a-b", "a.b", "upper"})
	}
	for _, expression := range []string{
		"xs[#]", "xs[-#]", "xs[:#]", "o[#]", "# + 1", "n // #", "#.5", "1.#", "1e#", "# .real", "0x#", "#_0", "n&lt;#", "n &gt; #", "round(1.25, #)", "2 ** #", "-#", "t[#].a",
		"x.r.b[#]", "[v * # for v in xs]", "n in (#, 2)", "'a #'", "# if n else 0", "n is #", "[i for i in range(#)]",
	} {
		checkLiterals(t, `<p tal:on-error="error/value"><i tal:content="python:`+expression+`"/></p>`, []string{"1", "2", "3"},
			[]string{"0", "7", "007", "10"})
	}
	checkLiterals(t, `<i tal:content="python:# + 1"/>`, []string{"1", "2", "3"}, []string{"4294967297", "99999999999999999", "9999999999999999999"})
}

func TestPythonThatDiffersInAMember(t *testing.T) {
	for _, expression := range []string{"o.#", "o.# or 'no'", "x.r.#", "t[0].#", "here.#", "[r.# for r in rows]", "o.#.upper()", "s.#", "xs.#", "n.#", "o.# ()", "o. #", "o.#[0]"} {
		checkLiterals(t, `<p tal:on-error="error/value"><i tal:content="python:`+expression+`"/></p>`, usualWords, oddMembers)
	}
}

func TestStatementsThatDifferInALiteral(t *testing.T) {
	for _, form := range []string{
		`<i tal:define="v o/#; w string:#" tal:attributes="k v; l w"><j tal:content="o/# | v"/><j tal:content="w"/></i>`,
		`<i tal:define="global g o/#"/><j tal:content="g"/>`,
		`<i tal:condition="o/#">kept</i>`,
		`<i tal:omit-tag="o/#">kept</i>`,
		`<i k="old" tal:attributes="k o/# | default; l python:o['#']"/>`,
		`<i tal:attributes="k python:n&lt;9; l o/#; m string:#;;#"/>`,
		`<tal:i replace="o/#"/>`,
		`<i tal:content='python:o["#"]'/>`,
		`<i tal:content="python:o[&quot;#&quot;]"/>`,
		`<i tal:comment="see o/#" tal:content="o/#"/>`,
		`<i tal:repeat="v lists/#" tal:content="string:${v} ${o/#}"/>`,
		`<i tal:repeat="v reversed:lists/#"><j tal:content="o/#"/></i>`,
		`<i tal:repeat="v x/r/#" tal:content="v"/>`,
		`<i tal:repeat="v lists/#; w xs" tal:content="w"/>`,
		`<i tal:repeat="v rows" tal:content="repeat/v/first/# | string:-"/>`,
		`<i tal:repeat="v rows" tal:content="repeat/v/# | string:-"/>`,
		`<i tal:repeat="v rows" tal:content="v/# | o/#"/>`,
		`<i tal:repeat="v t" tal:content="v/# | o/#"/>`,
		`<i tal:on-error="o/#"><j tal:content="missing"/></i>`,
		`<i tal:on-error="string:# ${error/value}" tal:content="lists/#/x"/>`,
		`<i tal:on-error="string:#" tal:content="o/#"/>`,
		`<i tal:content="o/#"/><j tal:replace="structure string:#"/>`,
		caught("o/#"), caught("python:o.#"),
	} {
		checkLiterals(t, form, usualWords, []string{"d", "missing", "0", "length", "end", "index"})
	}
}

// Repeated content that is new each time is compiled with patterns, from the ninth such content on.
func TestLiteralsInsideRepeatedContent(t *testing.T) {
	for _, inner := range []string{
		`<j tal:content="o/#"/>`, `<j tal:content="python:o['#']"/>`, `<j tal:define="w o/#"><k tal:attributes="a w; b string:#" tal:content="v"/></j>`,
		`<j tal:repeat="w lists/#" tal:content="string:$w${o/#}"/>`, `<j tal:content="repeat/v/# | o/#"/>`, `<j tal:content="python:[w + '#' for w in xs]"/>`,
	} {
		for _, list := range []string{"xs", "t"} {
			for _, last := range []string{"a", "missing", "length", "end"} {
				var doc strings.Builder
				for i := range 30 {
					word := []string{"a", "b", "c", "d"}[i/2%4]
					if i >= 28 {
						word = last
					}
					// Blank space makes the statements differ, so that they are not found as they are.
					element := strings.Replace(strings.ReplaceAll(inner, "#", word), " ", strings.Repeat(" ", 1+i/8), 1)
					fmt.Fprintf(&doc, "\n<i tal:repeat='v %s'>%d\n  %s</i>", list, i, element)
				}
				checkAgainstPlain(t, scenario{doc: "<l>" + doc.String() + "</l>", data: literalData}, streamedWays...)
			}
		}
	}
}

func TestAnElementThatRecursUnderChangingVariables(t *testing.T) {
	rows := "rows=r.ndjson\n" + strings.Repeat(`{"a": 1}`+"\n", 50)
	for _, recurring := range []string{
		`<i tal:content="python:60 // v"/>`,
		`<i tal:content="v"/><i tal:replace="python:60 // v"/>`,
		"<i tal:define='w v'>é\n  <j tal:content='w'/> <j tal:attributes='k python:60 // w'/></i>",
		"\n  <i tal:repeat='w xs'>\n   <j tal:content='python:w * (6 // v)'/></i>",
		`<i tal:repeat="r rows" tal:content="python:r.a // v"/>`,
		`<i tal:repeat="r rows"><j tal:content="python:r.a // v"/></i>`,
		`<i tal:on-error="string:failed" tal:content="python:60 // v"/>`,
		`<q tal:on-error="string:${error/lineno | nothing} ${error/value}"><i tal:content="python:60 // v"/></q>`,
		`]]<i tal:replace="structure python:'&gt;' * v"/>`,
		`<i xmlns:g="urn:g" tal:define="w v"><g:j tal:content="python:60 // w"/></i>`,
		`<i tal:define="w v"><j tal:content="python:60 // w"/>&e;</i>`,
	} {
		for _, last := range []int{5, 0} {
			var doc strings.Builder
			for i := range 14 {
				v := 1 + i
				if i == 12 {
					v = last
				}
				fmt.Fprintf(&doc, "%s<p tal:define='v python:%d'>%s</p>", strings.Repeat("\n ", i%3), v, recurring)
			}
			s := scenario{doc: `<!DOCTYPE l [<!ENTITY e "E">]><l>` + doc.String() + "</l>", data: []string{literalData[0], rows}}
			if want := checkAgainstPlain(t, s, streamedWays...); last != 0 && !strings.HasSuffix(want, "</l>") {
				t.Errorf("%s: %s", recurring, want)
			}
		}
	}
}
