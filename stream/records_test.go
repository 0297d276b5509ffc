package stream

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// A record of more than four windows is not held, but read on demand. So in these ways nearly
// every record is large, and in the plain way, with the usual window, none is.
var largeRecordWays = []way{{window: 8}, {window: 8, piped: true, compiled: true}, {window: 16, piped: true, jobs: 3}, {window: 40, piped: true, compiled: true, jobs: 2}}

func recordsIn(format string, spoil *strings.Replacer) (path, data string) {
	var b strings.Builder
	for i := range 6 {
		pad := strings.Repeat("pad ", []int{60, 0, 90}[i%3])
		if format == "xml" {
			fmt.Fprintf(&b, "\n<p n='%d'><id>%[1]d</id><pad>%s</pad><c><v>1%[1]d1</v></c><c><v>1%[1]d2</v><w>%[2]s</w></c><o><k>K%[1]d</k></o><kind>%[3]d</kind></p>", i, pad, i/2)
		} else {
			fmt.Fprintf(&b, `{"id": %d, "pad": ["%s"], "c": [{"v": 1%[1]d1}, {"v": 1%[1]d2, "w": "%[2]s"}], "o": {"k": "K%[1]d"}, "kind": %[3]d}`+"\n", i, pad, i/2)
		}
	}
	switch text := spoil.Replace(b.String()); format {
	case "xml":
		return "r/p", "d.xml\n<r>" + text + "</r>"
	case "json":
		return "r/p", "d.json\n" + `{"r": {"p": [` + strings.ReplaceAll(strings.TrimSpace(text), "\n", ",\n") + "]}}"
	default:
		return "here", "d.ndjson\n" + text
	}
}

func TestLargeRecordsGiveWhatHeldOnesDo(t *testing.T) {
	for _, c := range []struct{ name, body, after string }{
		{"nothing read", `x`, ""},
		{"members in order", `<j tal:replace="string:${p/id} ${p/o/k} ${p/kind}"/>`, ""},
		{"members out of order", `<j tal:replace="string:${p/kind} ${p/o/k} ${p/id} ${p/c/0/v}"/>`, ""},
		{"a missing member", `<j tal:replace="p/none | p/id"/>`, ""},
		{"the whole", `<j tal:replace="p/id"/><j tal:replace="p"/>`, ""},
		{"a computed key", `<j tal:repeat="k python:['kind', 'id']" tal:replace="p/?k"/>`, ""},
		{"an inner loop", `<j tal:repeat="c p/c" tal:content="string:${c/v} ${p/id} ${p/kind}"/>`, ""},
		{"two inner loops", `<j tal:repeat="c p/c" tal:content="c/v"/><j tal:repeat="c reversed:p/c" tal:content="c/v"/>`, ""},
		{"a loop in a loop over the same", `<j tal:repeat="c p/c"><k tal:repeat="d p/c" tal:replace="string:${c/v}${d/v}"/></j>`, ""},
		{"Python", `<j tal:replace="python:[int(c.v) for c in p.c] + [len(list(p.c))]"/>`, ""},
		{"the record in a global", `<j tal:replace="last/o/k | nothing"/><j tal:define="global last p"/>`, `<z tal:content="last/c/1/v"/>`},
		{"a member in a global", `<j tal:condition="repeat/p/start" tal:define="global o p/o"/><j tal:condition="repeat/p/start"><k tal:define="global cs p/c"/></j>`,
			`<z tal:content="o/k"/><z tal:repeat="c cs" tal:content="c/v"/>`},
		{"a list of records in a global", `<j tal:define="global all python:all + [p]"/>`, `<z tal:repeat="q all" tal:content="q/kind"/>`},
		{"end", `<j tal:replace="p/id"/><j tal:condition="repeat/p/end" tal:content="p/o/k"/><j tal:replace="p/kind"/>`, ""},
		{"end before an inner loop", `<j tal:replace="repeat/p/end"/><j tal:repeat="c p/c" tal:content="string:${c/v} ${repeat/c/end} ${repeat/p/end}"/>`, ""},
		{"length", `<j tal:replace="string:${repeat/p/length} ${p/kind}"/>`, ""},
		{"groups", `<j tal:replace="string:${repeat/p/first/kind} ${p/id} ${repeat/p/last/kind} ${p/o/k} ${repeat/p/last/o/k}"/>`, ""},
		{"a referent", `<j tal:replace="referent:k"/><j tal:define="referent k p/o/k"/>`, ""},
		{"a failure that is caught", `<j tal:on-error="p/id"><k tal:repeat="c p/c" tal:content="python:1 // (int(c.v) - 121)"/></j><j tal:replace="p/kind"/>`, ""},
		{"a failure", `<j tal:replace="python:1 // (int(p.id) - 2)"/>`, ""},
	} {
		for _, format := range []string{"ndjson", "json", "xml"} {
			t.Run(c.name+" in "+format, func(t *testing.T) {
				path, data := recordsIn(format, strings.NewReplacer())
				s := scenario{doc: `<l tal:define="global all python:[]"><i tal:repeat="p ` + path + `">` + c.body + "</i>" + c.after + "</l>", data: []string{data}}
				if want := checkAgainstPlain(t, s, largeRecordWays...); strings.HasSuffix(want, "</l>") == (c.name == "a failure") {
					t.Error(want)
				}
				s.skip, s.opts.Memory = true, 1
				checkAgainstPlain(t, s, largeRecordWays...)
			})
		}
	}
}

func TestLargeRecordsThatAreBad(t *testing.T) {
	for name, spoil := range map[string]*strings.Replacer{
		"in what is read":     strings.NewReplacer(`"id": 2`, `"id": ?`, "<id>2", "<id>&"),
		"behind what is read": strings.NewReplacer(`"K2"`, `K2`, "K2<", "&no;<"),
		"first and last":      strings.NewReplacer(`"K0"`, `K0`, "K0<", "&<", `"K5"`, `K5`, "K5<", "&<"),
		"for the template":    strings.NewReplacer(`"id": 2`, `"id": "x"`, "<id>2", "<id>x", `"id": 3`, `"id": "x"`, "<id>3", "<id>x"),
	} {
		for _, format := range []string{"ndjson", "json", "xml"} {
			t.Run(name+" in "+format, func(t *testing.T) {
				path, data := recordsIn(format, spoil)
				ways := []scenario{{doc: `<l><i tal:repeat="p ` + path + `" tal:content="python:int(p.id)"/></l>`, data: []string{data}}}
				if format == "xml" {
					ways = append(ways, scenario{doc: strings.TrimPrefix(data, "d.xml\n"), rules: `<tal:rule match="p" attributes="n python:int(node.id)"/>`})
				}
				for _, s := range ways {
					s.skip = true
					for _, s.opts.OmitRaw = range []bool{false, true} {
						if want := checkAgainstPlain(t, s, largeRecordWays...); !strings.Contains(want, "\nrejected ") {
							t.Errorf("nothing was rejected: %s", want)
						}
					}
				}
			})
		}
	}
}

func TestRulesOnLargeElements(t *testing.T) {
	_, data := recordsIn("xml", strings.NewReplacer("<o>", "<o g:a='&e;'>", "K3", "&e;<![CDATA[<]]>"))
	doc := "<!DOCTYPE r [<!ENTITY e 'E'>]>" + strings.Replace(strings.TrimPrefix(data, "d.xml\n"), "<r>", "<r xmlns:g='urn:g'>", 1)
	for _, rules := range []string{
		`<tal:rule match="p" condition="python:int(node.kind) != 1"/>`,
		`<tal:rule match="p" attributes="k node/o/k; id node/id"/><tal:rule match="pad" replace="nothing"/>`,
		`<tal:rule match="p" content="node"/>`,
		`<tal:rule match="p" replace="structure node/o"/>`,
		`<tal:rule match="p" define="id node/id"/><tal:rule match="c" attributes="of id; v node/v"/>`,
		`<tal:rule match="p" repeat="c node/c" attributes="v c/v"/><tal:rule match="w" content="c/v"/>`,
		`<tal:rule match="p" action="append"><n tal:repeat="c reversed:node/c" tal:content="c/v"/></tal:rule>`,
		`<tal:rule match="p" define="before last/o/k | nothing; global last node" attributes="before before"/>`,
		`<tal:rule match="p" define="before last | nothing; global last node/o/k" attributes="before before"/>`,
		`<tal:rule match="p" define="global last node/c"/><tal:rule match="/r" action="append"><z tal:repeat="c last" tal:content="c/v"/></tal:rule>`,
		`<tal:rule match="p" attributes="a node/id"/><tal:rule match="p" attributes="b node/kind" rename="q"/>`,
		`<tal:rule match="/r" attributes="n python:len(node.p)"/><tal:rule match="p" attributes="k node/kind"/><tal:rule match="c" omit-tag="node/w | nothing"/>`,
		`<tal:rule match="p" attributes="k node/id" on-error="node/kind"/><tal:rule match="v" content="python:1 // (int(node) - 122)"/>`,
		`<tal:rule match="p" attributes="k node/id"/><tal:rule match="v" content="python:1 // (int(node) - 122)"/>`,
		`<tal:rule match="p" attributes="k node/idd"/>`,
	} {
		s := scenario{doc: doc, rules: rules}
		for _, s.skip = range []bool{false, true} {
			if want := checkAgainstPlain(t, s, largeRecordWays...); !strings.Contains(want, "</r>") && !strings.Contains(want, " record ") {
				t.Errorf("%s: %s", rules, want)
			}
		}
	}
}

func TestWhatIsNotReadOfALargeRecordNeedsNoDisk(t *testing.T) {
	const size = 3 << 20 // more than a spool keeps in memory, and than a record may be
	text := strings.Repeat("x", size)
	list, children := strings.Repeat(`"`+padding+`",`, size/100), strings.Repeat("<u>"+padding+"</u>", size/100)
	const members = `<l><i tal:repeat="p %s" tal:content="string:${p/z}${p/a}"/></l>`
	for _, s := range []scenario{
		{name: "an array", doc: fmt.Sprintf(members, "here"), data: []string{"d.ndjson\n" + numbered(2, `{"a": #, "u": [`+list+`0], "z": "Z"}`+"\n")}},
		{name: "a string", doc: fmt.Sprintf(members, "here"), data: []string{"d.json\n[" + `{"a": 0, "u": "` + text + `", "z": "Z"}, {"a": 1, "z": "Z"}]`}},
		{name: "children", doc: fmt.Sprintf(members, "r/p"), data: []string{"d.xml\n<r>" + numbered(2, "<p><a>#</a>"+children+"<z>Z</z></p>") + "</r>"}},
		{name: "text", doc: fmt.Sprintf(members, "r/p"), data: []string{"d.xml\n<r>" + numbered(2, "<p><a>#</a><u>"+text+"</u><z>Z</z></p>") + "</r>"}},
	} {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			s.want, s.opts.MaxRecord, s.opts.TempDir = "<l><i>Z0</i><i>Z1</i></l>", 1<<20, filepath.Join(t.TempDir(), "not there")
			checkLarge(t, s, way{piped: true}, way{piped: true, jobs: 3})
			s.skip, s.opts.OmitRaw = true, true
			checkLarge(t, s, way{})
		})
	}
}
