package stream

import (
	"encoding/xml"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	// The same cases on every run, unless the command line asks for others.
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.checks", "300")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

func pick(t *rapid.T, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "") }

// element draws well-formed markup. statements draws what goes in each start tag besides attributes.
func element(t *rapid.T, depth int, statements func(*rapid.T) string) string {
	name := pick(t, "a", "b", "g:p", "é", "eight888", "a-name-of-more-than-sixteen")
	tag := "<" + name + pick(t, "", "", ` k="v"`, ` k = 'a"&lt;>' l=""`, ` xmlns:g="urn:g"`) + statements(t) + pick(t, "", "", " ")
	if depth == 0 || rapid.IntRange(0, 5).Draw(t, "") == 0 {
		return tag + "/>"
	}
	tag += ">"
	for range rapid.IntRange(0, 4).Draw(t, "") {
		if rapid.Bool().Draw(t, "") {
			tag += element(t, depth-1, statements)
		} else {
			tag += pick(t, "text", "\n  ", "\r\n", "東😀", "&amp;&#x41;", "x]]", " >", "<!-- c -->", "<![CDATA[<]]]>", "<?p >?>", "1")
		}
	}
	return tag + "</" + name + pick(t, ">", ">", " >")
}

func noStatements(*rapid.T) string { return "" }

func drawWay(t *rapid.T) way {
	return way{
		piped: rapid.Bool().Draw(t, "piped"), compiled: rapid.Bool().Draw(t, "compiled"),
		window: rapid.IntRange(0, 80).Draw(t, "window"), jobs: rapid.IntRange(1, 3).Draw(t, "jobs"),
	}
}

// wellFormed has another parser read a fragment.
func wellFormed(text string) error {
	for d := xml.NewDecoder(strings.NewReader("<r>" + text + "</r>")); ; {
		if _, err := d.Token(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func TestADocumentWithoutStatementsIsCopied(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		doc := pick(t, "", "<?xml version='1.0'?>\n", "<!DOCTYPE a [<!-- ]> -->]>") + element(t, 4, noStatements) + pick(t, "", "\n<!---->")
		if got := (scenario{doc: doc}).run(drawWay(t)); got != doc {
			t.Fatalf("got %s\nwant %s", got, doc)
		}
	})
}

func TestAnyTextReadsBackOrIsRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.SampledFrom([]rune("<>&\"']\r\n\t x\uFFFD")))).Draw(t, "text")
		const doc = `<r tal:attributes="a here"><t tal:content="here"/><c tal:content="cdata here"/></r>`
		var out strings.Builder
		_, err := Transform(t.Context(), &out, strings.NewReader(doc), nil, FromValue("", text))
		forbidden := strings.ContainsFunc(text, func(r rune) bool {
			return r < ' ' && !strings.ContainsRune("\t\n\r", r) || r == 0xFFFE || r == 0xFFFF
		})
		if forbidden != (err != nil) {
			t.Fatalf("error: %v", err)
		}
		var back struct {
			A string `xml:"a,attr"`
			T string `xml:"t"`
			C string `xml:"c"`
		}
		if err := xml.Unmarshal([]byte(out.String()), &back); !forbidden && (err != nil || back.A != text || back.T != text || back.C != text) {
			t.Fatalf("%s reads back as %q, %v", out.String(), back, err)
		}
	})
}

func someStatements(t *rapid.T, prefix string, values, lists []string) (statements string) {
	value := func() string { return pick(t, values...) }
	for _, draw := range []func() string{
		func() string { return `define="` + pick(t, "", "", "global ") + "v " + value() + `"` },
		func() string { return `condition="` + pick(t, "", "not:") + value() + `"` },
		func() string { return `repeat="v ` + pick(t, "", "", "reversed:") + pick(t, lists...) + `"` },
		func() string {
			return pick(t, "content", "replace") + `="` + pick(t, "", "", "structure ", "cdata ") + value() + `"`
		},
		func() string { return `attributes="k ` + value() + pick(t, "", "; m "+value()) + `"` },
		func() string { return `omit-tag="` + pick(t, "", value()) + `"` },
		func() string { return `on-error="string:!"` },
	} {
		if rapid.IntRange(0, 5).Draw(t, "") == 5 {
			statements += " " + prefix + draw()
		}
	}
	return statements
}

// Of a template that is streamed, only the tags with statements are checked for their prefixes.
var unboundPrefix = regexp.MustCompile(`\nwarning [^\n]*nothing binds its prefix[^\n]*`)

func agree(t *rapid.T, s scenario) {
	want := unboundPrefix.ReplaceAllString(s.run(way{plain: true}), "")
	for _, w := range []way{{}, drawWay(t), drawWay(t)} {
		if got := unboundPrefix.ReplaceAllString(s.run(w), ""); got != want {
			t.Fatalf("%+v\n%+v:\n got %s\nwant %s", s, w, got, want)
		}
	}
	if output, _, _ := strings.Cut(want, "\nwarning "); !strings.HasPrefix(want, "t.xml:") && !strings.HasPrefix(want, "r.xml:") {
		if err := wellFormed(strings.Split(output, "\nrejected ")[0]); err != nil {
			t.Fatalf("%+v\n%s: %v", s, want, err)
		}
	}
}

func TestShortCutsAndCutsChangeNothing(t *testing.T) {
	values := []string{"v | s", "v | nothing", "s", "n", "no", "nil", "tail", "default", "nothing", "string:]${n}&gt;", "attrs/k | default",
		"repeat/v/number | nil", "repeat/v/end | no", "x/a/b | nothing", "x/a/@k | tail", "v/b | n", "x/a/*/b | s", "x/a/*/*/1 | n", "python:1/2", "missing"}
	lists := []string{"xs", "o", "nil", "x/a/*", "x/a/b", "x/a/*/*", "x/a/a/b", "v/* | xs", "python:[]"}
	rapid.Check(t, func(t *rapid.T) {
		part := element(t, 3, func(t *rapid.T) string {
			return someStatements(t, "tal:", values, lists) + pick(t, "", "", "", "", "", ` metal:define-macro="m"`)
		})
		s := scenario{doc: "<l>" + strings.Repeat(part, rapid.IntRange(1, 4).Draw(t, "times")) + "</l>", skip: rapid.IntRange(0, 4).Draw(t, "") == 4}
		s.data = []string{model, "x=x.xml\n<a k='1'>" + element(t, 2, noStatements) + "<b>t</b>" + element(t, 2, noStatements) + "</a>"}
		s.opts.Dialect = Dialect(pick(t, "native", "native", "zope"))
		agree(t, s)
	})
}

func TestRulesGiveTheSameStreamedAndHeld(t *testing.T) {
	values := []string{"node", "node/@k | nothing", "node/name()", "v | default", "node/b", "string:]]", "nothing"}
	lists := []string{"node/*", "python:[1, 2]", "elements"}
	rapid.Check(t, func(t *rapid.T) {
		s := scenario{doc: element(t, 4, noStatements), skip: rapid.IntRange(0, 4).Draw(t, "") == 4}
		for range rapid.IntRange(1, 3).Draw(t, "rules") {
			s.rules += fmt.Sprintf(`<tal:rule match="%s"%s%s`, pick(t, "a", "b|é", "*", "a/*", "/*/b", "*[@k]", "g:p"), someStatements(t, "", values, lists),
				pick(t, "/>", ` rename="z"/>`, `><t tal:content="node/name()"/></tal:rule>`, ` action="append">></tal:rule>`, ` action="before">]]</tal:rule>`))
		}
		agree(t, s)
	})
}

// A tree is drawn as XML or JSON with few names, and a template reads random paths in it. Small
// windows make most of it regions, and make a pipe forget early.

func drawXML(t *rapid.T, depth int, serial *int) (content string) {
	for range rapid.IntRange(0, 2*depth).Draw(t, "") {
		name := pick(t, "a", "b", "c")
		*serial++
		content += fmt.Sprintf(`<%s k="%d">%[2]d%s</%[1]s>`, name, *serial, drawXML(t, depth-1, serial))
	}
	return content
}

func drawJSON(t *rapid.T, depth int, serial *int) string {
	var members []string
	isList := rapid.Bool().Draw(t, "")
	if *serial++; depth == 0 {
		return fmt.Sprintf(`"%d"`, *serial)
	}
	for range rapid.IntRange(0, 4).Draw(t, "") {
		member := drawJSON(t, depth-1, serial)
		if !isList {
			member = pick(t, `"a":`, `"b":`, `"c":`) + member
		}
		members = append(members, member)
	}
	if isList {
		return "[" + strings.Join(members, ",") + "]"
	}
	return "{" + strings.Join(members, ",") + "}"
}

func drawReads(t *rapid.T, depth int, roots, steps []string) (markup string) {
	for range rapid.IntRange(1, 3).Draw(t, "") {
		path, name := pick(t, roots...), fmt.Sprint("v", depth)
		for range rapid.IntRange(0, 2).Draw(t, "") {
			path += "/" + pick(t, steps...)
		}
		inner := ""
		if depth > 0 {
			inner = drawReads(t, depth-1, append([]string{name, name}, roots...), steps)
		}
		markup += pick(t,
			`<i tal:repeat="`+name+` `+path+` | python:[]">`+inner+`</i>`,
			`<i tal:repeat="`+name+` `+pick(t, "", "", "reversed:")+path+` | python:[]"><n tal:replace="`+pick(t, name, name, "repeat/"+name+"/length")+`"/></i>`,
			`<d tal:define="`+name+` `+path+` | nothing">`+inner+`</d>`,
			`<t tal:content="`+path+` | string:-"/>`,
			`<c tal:condition="`+path+` | nothing"/>`)
	}
	return markup
}

func TestForgettingAPipeLosesNothingThatIsRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s scenario
		if serial := 0; rapid.Bool().Draw(t, "XML") {
			s.data = []string{"d.xml\n<r>" + drawXML(t, 4, &serial) + "</r>"}
			s.doc = drawReads(t, 2, []string{"r", "r", "r", "here"}, []string{"a", "a", "b", "b", "c", "*", "0", "1", "@k"})
		} else {
			s.data = []string{"d.json\n" + drawJSON(t, 5, &serial)}
			s.doc = drawReads(t, 2, []string{"here"}, []string{"a", "a", "b", "c", "0", "0", "1", "value"})
		}
		if s.doc = "<l>" + s.doc + "</l>"; rapid.IntRange(0, 4).Draw(t, "") == 4 {
			s.data = append(s.data, s.data[0])
		}
		want := s.run(way{})
		w := way{piped: true, compiled: true, window: rapid.IntRange(1, 40).Draw(t, "window"), jobs: rapid.IntRange(1, 2).Draw(t, "jobs")}
		if got := s.run(w); got != want {
			t.Fatalf("%s\n%s\n%+v:\n got %s\nwant %s", s.doc, s.data, w, got, want)
		}
	})
}
