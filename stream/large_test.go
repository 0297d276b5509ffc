package stream

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// These inputs are larger than every window, ring and spool in memory.

const many = 24_000

var padding = strings.Repeat("lorem ipsum ", 8)

// lines joins format applied to each number below many.
func lines(format string) string {
	var b strings.Builder
	for i := range many {
		b.WriteString(strings.ReplaceAll(format, "#", fmt.Sprint(i)))
	}
	return b.String()
}

func checkLarge(t *testing.T, s scenario, ways ...way) {
	t.Helper()
	for _, w := range ways {
		got := s.run(w)
		if got == s.want {
			continue
		}
		i := 0
		for i < min(len(got), len(s.want)) && got[i] == s.want[i] {
			i++
		}
		from := max(i-40, 0)
		t.Errorf("%+v: at byte %d:\n got %.200s\nwant %.200s", w, i, got[from:], s.want[from:])
	}
}

func TestOnePassOverAPipeUsesNoDisk(t *testing.T) {
	records, rows := lines(`<p><a>#</a><b>`+padding+`</b></p>`), lines(`{"a": #, "b": "`+padding+`"},`)+`{"a": 0}`
	const loop = `<l><t tal:replace="c/t"/><i tal:condition="c/p" tal:repeat="x c/p" tal:replace="string:${x/a}${c/t},"/><t tal:replace="c/z"/></l>`
	want := "<l>T" + lines("#T,")
	for _, s := range []scenario{
		{name: "NDJSON", doc: each, data: []string{"d.ndjson\n" + lines(`{"a": #, "b": "`+padding+"\"}\n")}, want: "<l>" + lines("<i>#</i>") + "</l>"},
		{name: "a global beside the loop", data: []string{"d.json\n[" + rows + "]"}, want: fmt.Sprintf("<l>%d</l>", many+1),
			doc: `<l tal:define="global n python:0"><tal:x repeat="x here"><tal:y define="global n python:n+1"/></tal:x><i tal:replace="n"/></l>`},
		{name: "CSV", doc: each, data: []string{"d.csv\na,b\n" + lines("#,"+padding+"\n")}, want: "<l>" + lines("<i>#</i>") + "</l>"},
		{name: "JSON among arrays that are not read", doc: loop, want: want + "0T,Z</l>",
			data: []string{"d.json\n" + `{"u": [` + rows + `], "c": {"t": "T", "v": [` + rows + `], "p": [` + rows + `], "z": "Z"}, "w": [` + rows + `]}`}},
		{name: "XML among elements that are not read", doc: loop, want: want + "Z</l>",
			data: []string{"d.xml\n<c><t>T</t><u>" + records + "</u>" + lines("<v>"+padding+"</v>") + records + "<z>Z</z></c>"}},
		{name: "records inside a record", want: "<l>" + lines("#") + "0" + lines("#") + "0</l>",
			doc:  `<l><tal:g repeat="g here"><i tal:repeat="x g/p" tal:replace="x/a"/></tal:g></l>`,
			data: []string{"d.json\n" + `[{"p": [` + rows + `]}, {"p": [` + rows + `]}]`}},
		{name: "records in small and large groups", doc: `<l><t tal:replace="s/c/t"/><i tal:repeat="x s/c/p" tal:replace="x/a"/></l>`, want: "<l>T" + lines("#") + lines("#") + lines("#") + "</l>",
			data: []string{"d.xml\n<s><c><t>T</t>" + records + "</c>" + lines(`<c><p><a>#</a></p>`+padding+`</c>`) + "<c>" + records + "</c></s>"}},
		{name: "the first item, and Python that only names data", doc: `<l><i tal:repeat="x g/0/p" tal:replace="x/a"/><i tal:repeat="x python:h.p or []" tal:replace="x/a"/></l>`,
			data: []string{"d.json\n" + `{"g": [{"p": [` + rows + `]}, {"p": [` + rows + `]}], "h": {"p": [` + rows + `]}}`}, want: "<l>" + lines("#") + "0" + lines("#") + "0</l>"},
		{name: "records of several megabytes", doc: `<l><i tal:repeat="x c/0/g" tal:replace="x/z"/></l>`, want: "<l>12</l>",
			data: []string{"d.xml\n<c><g>" + records + "<z>1</z></g><g>" + records + "<z>2</z></g></c>"}},
		{name: "through a macro", data: []string{"d.xml\n<c>" + records + "</c>"}, want: "<l>" + lines("<m>#</m>") + "</l>",
			doc: `<l><u tal:repeat="x c/p" metal:use-macro="m"/><tal:x condition="nothing"><m metal:define-macro="m" tal:content="x/a"/></tal:x></l>`},
		{name: "a kept and a dropped subtree", doc: `<l tal:condition="default">` + records + `<d tal:replace="nothing">` + records + "</d></l>", want: "<l>" + records + "</l>"},
		{name: "rules", doc: "<c>" + records + "</c>", rules: `<tal:rule match="/c" rename="d"/><tal:rule match="p" replace="node/a"/>`, want: "<d>" + lines("#") + "</d>"},
	} {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			s.opts.TempDir = filepath.Join(t.TempDir(), "not there")
			checkLarge(t, s, way{piped: true}, way{piped: true, jobs: 3})
		})
	}
}

func TestSecondPasses(t *testing.T) {
	records, rows := lines(`<p><a>#</a></p><q>#`+padding+`</q>`), lines(`{"a": #, "b": "`+padding+`"},`)+`{"a": "end"}`
	var backwards strings.Builder
	for i := range many {
		fmt.Fprint(&backwards, many-1-i, ",")
	}
	xml, json := []string{"d.xml\n<c>" + records + "<z>Z</z></c>"}, []string{"d.json\n" + `{"p": [` + rows + `], "z": "Z"}`}
	table := "t=t.json\n{" + lines(`"k#": {"v": #, "b": "`+padding+`"},`) + `"k": 0}`
	for _, s := range []scenario{
		{name: "reversed", data: xml, doc: `<l><i tal:repeat="x reversed:c/p" tal:replace="string:${x/a},"/></l>`, want: "<l>" + backwards.String() + "</l>"},
		{name: "groups, twice", data: []string{"d.xml\n<s><c>" + records + "</c><c><p><a>-</a></p></c><c>" + records + "<z>Z</z></c></s>"},
			doc:  `<l><i tal:repeat="x reversed:s/c/p" tal:replace="string:${x/a},"/><i tal:repeat="x s/c/p" tal:replace="x/a"/><i tal:replace="s/c/z"/></l>`,
			want: "<l>" + backwards.String() + "-," + backwards.String() + lines("#") + "-" + lines("#") + "Z</l>"},
		{name: "a few elements far apart, in an inner loop", data: []string{"d.xml\n<s><m><k>a</k></m>" + records + "<m><k>b</k></m></s>"},
			doc: `<l><tal:x repeat="x s/p"><i tal:repeat="k s/m/k" tal:replace="k"/></tal:x></l>`, want: "<l>" + lines("ab") + "</l>"},
		{name: "two sets that alternate", data: xml, doc: `<l><i tal:repeat="x c/p" tal:replace="x/a"/><i tal:repeat="x c/q" tal:replace="x"/></l>`,
			want: "<l>" + lines("#") + lines("#"+padding) + "</l>"},
		{name: "a key from the end, inside the loop", data: json, doc: `<l><i tal:repeat="x p" tal:replace="string:${x/a}$z"/></l>`, want: "<l>" + lines("#Z") + "endZ</l>"},
		{name: "an element from the end, inside the loop", data: xml, doc: `<l><i tal:repeat="x c/p" tal:replace="string:${x/a}${c/z}"/></l>`, want: "<l>" + lines("#Z") + "</l>"},
		{name: "length and an index", data: json, want: fmt.Sprintf("<l>%d 23999 7</l>", many+1),
			doc: `<l><tal:x repeat="x p"><i tal:condition="repeat/x/end" tal:replace="string:${repeat/x/length} ${p/23999/a} ${p/7/a}"/></tal:x></l>`},
		{name: "a table", data: []string{json[0], table}, want: "<l>" + lines("#") + "-</l>",
			doc: `<l><tal:x repeat="x p"><i tal:define="k string:k${x/a}" tal:replace="t/?k/v | string:-"/></tal:x></l>`},
		{name: "the entries of a table", data: []string{table}, doc: `<l><i tal:repeat="e t" tal:replace="e/value/v | e/key"/></l>`, want: "<l>" + lines("#") + "k</l>"},
		{name: "a replayed subtree", doc: `<l><s tal:repeat="x python:'ab'">` + lines(`<i tal:content="x"/>#`+padding) + "</s></l>",
			want: "<l><s>" + lines("<i>a</i>#"+padding) + "</s><s>" + lines("<i>b</i>#"+padding) + "</s></l>"},
		{name: "output that is taken back", want: "<l><a>" + records + "<b>no</b></a></l>",
			doc: `<l><a tal:on-error="string:outer">` + records + `<b tal:on-error="string:no">` + records + `<c tal:content="x"/></b></a></l>`},
		{name: "a macro at the very end", doc: `<l><u metal:use-macro="m"/>` + records + `<m metal:define-macro="m"/></l>`, want: "<l><m/>" + records + "<m/></l>"},
		{name: "many referents", data: json, want: "<l>" + lines("end") + "end</l>",
			doc: `<l><tal:x repeat="x p"><i tal:define="referent a x/a" tal:replace="referent:a"/></tal:x></l>`},
	} {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			s.opts.TempDir = t.TempDir()
			checkLarge(t, s, way{}, way{piped: true, jobs: 3}, way{piped: true, plain: true})
		})
	}
}

func TestEveryNumberOfJobsGivesTheSame(t *testing.T) {
	spoil := strings.NewReplacer(">7000<", ">x<", ">15000<", ">&<", ">15001<", ">x<", " 7000,", ` "x",`, " 15000,", " ?,", "\n7000,", "\nx,", "\n15000,", "\n1,2,")
	xml := spoil.Replace("<c>" + lines("\n <p><a>#</a><b>"+padding+"</b></p>") + "\n</c>")
	json := spoil.Replace(lines(`{"a": #, "b": "` + padding + "\"}\n"))
	loop := func(path string) string {
		return "<l>\n <i tal:repeat='x " + path + `' tal:attributes="n repeat/x/number" tal:content="python:int(x.a) * 2"/>` + "\n</l>"
	}
	for _, s := range []scenario{
		{name: "NDJSON", doc: loop("here"), data: []string{"d.ndjson\n" + json}},
		{name: "JSON", doc: loop("here"), data: []string{"d.json\n[" + strings.ReplaceAll(json, "\n", ",") + `{"a": 0}]`}},
		{name: "CSV", doc: loop("here"), data: []string{"d.csv\n" + spoil.Replace("a,b\n"+lines("#,"+padding+"\n"))}},
		{name: "XML", doc: loop("c/p"), data: []string{"d.xml\n" + xml}},
		{name: "rules", doc: xml, rules: `<tal:rule match="p" condition="python:int(node.a) % 3"/><tal:rule match="b" content="string:-"/>`},
	} {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			if s.want = s.run(way{plain: true}); !strings.Contains(s.want, " record 7001 at ") {
				t.Fatalf("the first error is %.200s", s.want)
			}
			checkLarge(t, s, way{}, way{jobs: 2}, way{jobs: 5, piped: true})
			s.skip, s.opts.Split = true, &Split{Records: 5000}
			if s.want = s.run(way{plain: true}); !strings.Contains(s.want, "\nrejected 7001 ") || !strings.Contains(s.want, "\nrejected 15001 ") {
				t.Fatalf("the rejections end %s", s.want[max(len(s.want)-400, 0):])
			}
			checkLarge(t, s, way{}, way{jobs: 2}, way{jobs: 5, piped: true})
		})
	}
}
