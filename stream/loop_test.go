package stream

import "testing"

const groups = "d.ndjson\n" + `{"c": "A", "n": 1}` + "\n\n" + `{"c": "A",` + "\n" + ` "n": 2}` + "\n" + `{"c": "B", "n": 3}`

func TestLoops(t *testing.T) {
	withGroups := []string{groups}
	check(t, []scenario{
		{name: "the line break belongs to each repetition", data: withModel, doc: "<l>\r\n\t<i tal:repeat='x xs'/>\r\n <j tal:repeat='x python:[]'/>\r\n</l>",
			want: "<l>\r\n\t<i/>\r\n\t<i/>\r\n</l>"},
		{name: "properties", data: withGroups, want: "<l>0a 3 false|1b 3 false|2c 3 true|</l>",
			doc: `<l><i tal:repeat="x here" tal:replace="string:${repeat/x/index}${repeat/letter} ${repeat/x/length} ${repeat/x/end}|"/></l>`},
		{name: "grouping", data: withGroups, want: "<l>(12)(3)</l>",
			doc: `<l><tal:x repeat="x here"><tal:a condition="repeat/x/first/c">(</tal:a><i tal:replace="x/n"/><tal:z condition="repeat/x/last/c">)</tal:z></tal:x></l>`},
		{name: "in parallel and reversed", data: withGroups, want: "<l>13 22 31 </l>",
			doc: `<l><i tal:repeat="a here; b reversed:here" tal:replace="string:${a/n}${b/n} "/></l>`},
		{name: "a reversed record keeps its place", data: withModel, doc: `<l tal:repeat="x reversed:xs" tal:content="y"/>`,
			want: `t.xml:1:31: unknown name "y" [tal:content="^y"] record 2 at d.json:1:70 (this is read as a name; for the text itself, write string:y)`},
		{name: "unequal sizes", data: []string{groups, "m=" + model}, doc: `<l><i tal:repeat="a here; b m/xs"/></l>`,
			want: `t.xml:1:7: parallel loops differ in size: b (m/xs) ends after 2, and a (here) goes on [tal:repeat="a here; b ^m/xs"]`},
		{name: "entries, characters and tokens", data: withModel, want: "<l>z1a2 é.東. u.v.</l>",
			doc: `<l><i tal:repeat="e o" tal:replace="string:${e/key}${e/value}"/> <i tal:repeat="c string:é東" tal:replace="string:$c."/> ` +
				`<i k=" u  v" tal:repeat="t tokens:attrs/k" tal:replace="string:$t."/></l>`},
		{name: "keys and null in Zope", data: withModel, opts: zope, doc: `<l><i tal:repeat="k o" tal:replace="k"/><j tal:repeat="x nil"/></l>`, want: "<l>za</l>"},
		{name: "the variable of a loop over null", data: withModel, doc: `<l tal:repeat="t nil" tal:content="t"/>`,
			want: `t.xml:1:23: unknown name "t" [tal:content="^t"] (the loop over t got null, so it ran once without the variable; to skip it, repeat over python:xs or [])`},
		{name: "a global outlives its record", data: withGroups, want: `<l>{"c":"A","n":1}</l>`,
			doc: `<l><tal:x repeat="x here"><tal:y condition="repeat/x/start"><tal:z define="global g x"/></tal:y></tal:x><i tal:replace="g"/></l>`},
		{name: "open elements", data: withModel, want: `<a k="1"><b><c>a1.b.c.d.</c><m>a1.b.m.</m></b><m>a1.m.</m></a>`,
			doc: `<a k="1"><b tal:repeat="x python:[1]"><c><d tal:repeat="e elements" tal:replace="string:${e/name}${e/attrs/k|nothing}."/></c><u metal:use-macro="m"/></b>` +
				`<m metal:define-macro="m"><tal:d repeat="e elements" replace="string:${e/name}${e/attrs/k|nothing}."/></m></a>`},
		{name: "referents", data: withGroups, want: `<l n="3" d='1'><k>2</k><f>none</f></l>`,
			doc: `<l n="" d='1' o="" tal:attributes="n referent:n; d referent:d | default; o referent:o | nothing"><k tal:content="referent:k-A"/>` +
				`<f tal:content="referent:f | string:none"/><tal:x repeat="x here"><tal:y define="referent n repeat/x/number; referent k-${x/c} x/n"/></tal:x></l>`},
		{name: "a referent that falls back on the children", want: "<l><a>old <b>1</b></a>1</l>",
			doc: `<l><a tal:content="referent:no | default">old <b tal:content="referent:n | default">x</b></a>` +
				`<c tal:replace="referent:n | default"><d tal:content="referent:no | default">y</d>z</c><tal:x define="referent n python:1"/></l>`},
		{name: "a referent that is never set", doc: "<l>\n<a tal:define='referent total python:1' tal:content='referent:totl'/></l>",
			want: `t.xml:2:41: referent "totl" is never set [tal:content="referent:^totl"] (did you mean "total"?)`},
	})
}

func TestMacros(t *testing.T) {
	const layers = `<l><tal:x condition="nothing"><b metal:define-macro="base"><s metal:define-slot="s">base</s></b>` +
		`<e metal:define-macro="ext" metal:extend-macro="base"><s metal:fill-slot="s">extender</s></e></tal:x>` +
		`<u metal:use-macro="ext"><s metal:fill-slot="s">user</s></u></l>`
	files := map[string]string{
		"lib/m.xml":   `<!DOCTYPE m [<!ENTITY e "&#60;i/>">]><m><a metal:define-macro="a">&e;<b metal:use-macro="load:n.xml"/></a></m>`,
		"lib/n.xml":   `<?xml version="1.0"?><n tal:content="macroname"/>`,
		"lib/bad.xml": "<n>\n<b tal:content='x'/></n>",
	}
	check(t, []scenario{
		{name: "before its definition", want: "<l><a><m>1</m><m>1</m></a><m>1</m><n/></l>",
			doc: `<l><a xmlns:m="http://xml.zope.org/namespaces/metal" tal:define="v string:1"><u m:use-macro="m"/><m m:define-macro="m" tal:content="string:1"/></a>` +
				`<u metal:use-macro="template/macros/m"/><n metal:define-macro="n"/></l>`},
		{name: "the user's fill wins", doc: layers, want: "<l><b><s>user</s></b></l>"},
		{name: "the extender's fill wins in Zope", doc: layers, opts: zope, want: "<l><b><s>extender</s></b></l>"},
		{name: "recursion over data", data: []string{"d.json\n" + `{"n": 1, "kids": [{"n": 2, "kids": [{"n": 3, "kids": []}]}, {"n": 4, "kids": []}]}`},
			doc:  `<t metal:define-macro="t" tal:attributes="n context/n"><u tal:repeat="context context/kids" metal:use-macro="t"/></t>`,
			want: `<t n="1"><t n="2"><t n="3"></t></t><t n="4"></t></t>`},
		{name: "other files", files: files, doc: `<l metal:use-macro="container/lib/m.xml/macros/a"/>`, want: "<a><i/><n></n></a>"},
		{name: "a fault in another file", files: files, doc: `<l metal:use-macro="load:lib/bad.xml"/>`,
			want: `lib/bad.xml:2:4: unknown name "x" [tal:content="^x"] (this is read as a name; for the text itself, write string:x)`},
		{name: "outside the folder", files: files, doc: `<l metal:use-macro="load:../x"/>`,
			want: `t.xml:1:4: ../x is outside the template's folder [metal:use-macro="load:^../x"] (add its folder with --include, and name the file from there)`},
		{name: "without end, even under on-error", doc: `<m metal:define-macro="m" tal:on-error="nothing"><u metal:use-macro="m"/></m>`,
			want: `t.xml:1:53: macros are nested more than 200 deep [metal:use-macro="^m"] (a macro that uses itself needs a condition that ends it)`},
	})
}
