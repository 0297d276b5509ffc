package stream

import (
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestNamesKeepTheirNamespace(t *testing.T) {
	const g = ` xmlns:g="urn:g"`
	check(t, []scenario{
		{name: "a dropped tag", doc: `<r><tal:b xmlns:g="urn:g" xmlns:h="urn:h"><g:a><g:b/></g:a><c g:k="1"/><d/></tal:b><e/></r>`,
			want: `<r><g:a` + g + `><g:b/></g:a><c` + g + ` g:k="1"/><d/><e/></r>`},
		{name: "what is in scope is not declared again", doc: `<r` + g + `><tal:b` + g + `><g:a/></tal:b><i tal:replace="structure d/g:x"/></r>`,
			data: []string{"d.xml\n<d" + g + "><g:x/></d>"}, want: `<r` + g + `><g:a/><g:x/></r>`},
		{name: "a copy stays out of the default namespace", doc: `<r xmlns="urn:r" tal:content="structure d/*"/>`,
			data: []string{"d.xml\n<d" + g + "><g:x><y/></g:x></d>"}, want: `<r xmlns="urn:r"><g:x` + g + ` xmlns=""><y/></g:x></r>`},
		{name: "a copy behind a referent", doc: `<r xmlns="urn:r"><i tal:replace="structure referent:c"/><tal:b define="referent c d/y"/></r>`,
			data: []string{"d.xml\n<d><y/></d>"}, want: `<r xmlns="urn:r"><y xmlns=""/></r>`},
		{name: "an attribute that is a referent", doc: `<r><tal:b` + g + `><a k='">' tal:attributes="g:n referent:n | string:'&gt;; g:m string:1"/></tal:b></r>`,
			want: `<r><a` + g + ` k='">' g:n="'&gt;" g:m="1"/></r>`},
		{name: "output that is taken back", doc: `<r><tal:b` + g + `><a tal:on-error="string:no"><g:b><c tal:content="x"/></g:b></a><g:b/></tal:b></r>`,
			want: `<r><a>no</a><g:b` + g + `/></r>`},
		{name: "comments and sections are not tags", doc: `<r><tal:b` + g + `><!--<g:a>--><![CDATA[<g:a>]]><?p <g:a>?><g:a/></tal:b></r>`,
			want: `<r><!--<g:a>--><![CDATA[<g:a>]]><?p <g:a>?><g:a` + g + `/></r>`},
		{name: "a slot is filled from outside its macro", files: map[string]string{"m.xml": `<m xmlns:g="urn:m" metal:define-macro="m"><s metal:define-slot="s"/></m>`},
			doc: `<r` + g + `><u metal:use-macro="container/m.xml/macros/m"><g:f metal:fill-slot="s"/></u></r>`, want: `<r` + g + `><m xmlns:g="urn:m"><g:f` + g + `/></m></r>`},
		{name: "a declaration that a statement sets", doc: `<r tal:attributes="xmlns:g string:urn:g"><g:a tal:content="string:1"/></r>`, want: `<r` + g + `><g:a>1</g:a></r>`},
		{name: "a rule moves a feed into a namespace", doc: `<r><a/><b><c/></b></r>`, want: `<r xmlns="urn:n"><a/><c/></r>`,
			rules: `<tal:rule match="/r" attributes="xmlns string:urn:n"/><tal:rule match="b" omit-tag=""/>`},
		{name: "a rule takes a feed out of its namespace", doc: `<r xmlns="urn:n"` + g + `><a/><g:b/></r>`, want: `<r><a/><g:b` + g + `/></r>`,
			rules: `<tal:rule match="/r" attributes="xmlns nothing; xmlns:g nothing"/>`},
		{name: "a new name in a default namespace", doc: `<r><a><b/></a></r>`, rules: `<tal:rule xmlns="urn:n" match="a" rename="n"/>`, want: `<r><n xmlns="urn:n"><b xmlns=""/></n></r>`},
		{name: "a prefix that the tag uses for something else", doc: `<r xmlns:g="urn:f"><g:a g:k="1"><g:b/></g:a></r>`,
			rules: `<tal:rule` + g + ` match="/r/*" attributes="g:k string:2"/>`, want: `<r xmlns:g="urn:f"><g:a xmlns:g1="urn:g" g:k="1" g1:k="2"><g:b/></g:a></r>`},
		{name: "an attribute under another prefix", doc: `<r xmlns:f="urn:g"><a f:k="1" f:l="1"/></r>`,
			rules: `<tal:rule` + g + ` match="a" attributes="g:k string:2; g:l nothing"/>`, want: `<r xmlns:f="urn:g"><a f:k="2"/></r>`},
		{name: "a prefix of the feed", doc: `<r` + g + `><a/></r>`, rules: `<tal:rule match="a" rename="g:a" action="after"><g:b/></tal:rule>`, want: `<r` + g + `><g:a/><g:b/></r>`},
		{name: "a prefix that nothing binds", doc: `<r><g:a tal:content="string:1"/></r>`,
			want: "<r><g:a>1</g:a></r>\n" + `warning t.xml:1:4: g:a is written, and nothing binds its prefix to a namespace (declare it in the template, with xmlns:g="URI")`},
		{name: "a computed name", doc: `<r><tal:b` + g + `><a tal:tag="string:g:x">t</a></tal:b><tal:c tag="string:y"/><d tal:tag="default"/></r>`,
			want: `<r><g:x` + g + `>t</g:x><y/><d/></r>`},
	})
}

// In the documents that are drawn here, the local part of each name says which namespace it is in.

type declared map[string]string

func (d declared) name(t *rapid.T, isElement bool) string {
	prefix := pick(t, "", "p", "q")
	switch {
	case prefix != "" && d[prefix] != "":
		return prefix + ":in-" + d[prefix]
	case !isElement:
		return "in-"
	}
	if uri, ok := d[""]; ok {
		return "in-" + uri
	}
	return "joins"
}

// declare draws the declarations of a tag, and returns what is in force inside it.
func (d declared) declare(t *rapid.T) (attributes string, inner declared) {
	inner = maps.Clone(d)
	for _, prefix := range []string{"", "p", "q"} {
		if uri := pick(t, "none", "none", "none", "a", "b", ""); uri != "none" && (uri != "" || prefix == "") {
			attributes += " " + strings.TrimSuffix("xmlns:"+prefix, ":") + `="` + uri + `"`
			inner[prefix] = uri
		}
	}
	return attributes, inner
}

func (d declared) element(t *rapid.T, depth int, statements func(declared) string) string {
	attributes, inner := d.declare(t)
	name := inner.name(t, true)
	text := "<" + name + attributes + " " + inner.name(t, false) + `=""` + statements(inner) + ">"
	for range rapid.IntRange(0, depth).Draw(t, "") {
		text += inner.element(t, depth-1, statements)
	}
	return text + "</" + name + ">"
}

func checkNamespaces(t *rapid.T, s scenario) {
	s.opts.Fragment = true
	want := s.run(way{plain: true})
	for _, w := range []way{{}, drawWay(t)} {
		if got := s.run(w); got != want {
			t.Fatalf("%+v\n%+v:\n got %s\nwant %s", s, w, got, want)
		}
	}
	output, _, _ := strings.Cut(want, "\nwarning ")
	if output != "" && output[0] != '<' {
		t.Fatalf("%+v\n%s", s, want)
	}
	for decoder := xml.NewDecoder(strings.NewReader(output)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return
		} else if err != nil {
			t.Fatalf("%+v\n%s: %v", s, output, err)
		}
		start, _ := token.(xml.StartElement)
		names, seen := []xml.Name{start.Name}, map[xml.Name]bool{}
		for _, a := range start.Attr {
			if names = append(names, a.Name); seen[a.Name] {
				t.Fatalf("%+v\n%s: %v is there twice", s, output, a.Name)
			}
			seen[a.Name] = true
		}
		for _, name := range names {
			if uri, ok := strings.CutPrefix(name.Local, "in-"); ok && name.Space != uri {
				t.Fatalf("%+v\n%s: %s is in %q", s, output, name.Local, name.Space)
			}
		}
	}
}

func TestEveryNameReadsBackInItsNamespace(t *testing.T) {
	plain := func(declared) string { return "" }
	t.Run("templates", rapid.MakeCheck(func(t *rapid.T) {
		statements := func(more ...string) func(declared) string {
			return func(d declared) string {
				return pick(t, append(more, "", "", ` tal:omit-tag=""`, ` tal:repeat="i python:[1, 2]" tal:omit-tag="repeat/i/odd"`,
					` tal:attributes="`+d.name(t, false)+` string:1"`, ` tal:tag="string:`+d.name(t, true)+`"`, ` tal:content="structure here/*/*/0 | here/*"`,
					` tal:replace="structure here/*" tal:attributes="`+d.name(t, false)+` string:1"`)...)
			}
		}
		attributes, inMacro := declared{}.declare(t)
		macro := "<x" + attributes + `><tal:m metal:define-macro="m">` + inMacro.element(t, 2, statements(` metal:define-slot="s"`)) + "</tal:m></x>"
		checkNamespaces(t, scenario{
			doc:   declared{}.element(t, 3, statements(` metal:use-macro="container/m.xml/macros/m"`, ` metal:fill-slot="s"`)),
			files: map[string]string{"m.xml": macro}, data: []string{"d.xml\n" + declared{"": ""}.element(t, 2, plain)},
		})
	}))
	t.Run("rules", rapid.MakeCheck(func(t *rapid.T) {
		s := scenario{doc: declared{"": ""}.element(t, 4, plain)}
		for range rapid.IntRange(1, 3).Draw(t, "rules") {
			attributes, d := declared{}.declare(t)
			s.rules += fmt.Sprintf(`<tal:rule%s match="%s"%s>%s</tal:rule>`, attributes, pick(t, "*", "/*", "*/*/*", "in-a", "in-"),
				pick(t, "", ` omit-tag=""`, ` rename="`+d.name(t, true)+`"`, ` attributes="`+d.name(t, false)+` string:1"`, ` content="structure node"`)+
					` action="`+pick(t, "before", "append", "append", "replace")+`"`,
				pick(t, "", d.element(t, 1, func(declared) string { return pick(t, "", ` tal:omit-tag=""`, ` tal:content="structure node"`) })))
		}
		checkNamespaces(t, s)
	}))
}
