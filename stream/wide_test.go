package stream

import (
	"strings"
	"testing"
)

func TestWideRecordsAndLongStatements(t *testing.T) {
	const width = 300
	all := func(format string) string { return numbered(width, format) }
	parts := func(format string) string { return strings.TrimSuffix(all(format+"; "), "; ") }
	twice := func(record string) string {
		return strings.ReplaceAll(record, "%", "x") + strings.ReplaceAll(record, "%", "y")
	}
	loop := func(list, path string) string {
		return `<l><i tal:repeat="p ` + list + `" tal:attributes="` + parts("a# "+path) + `; none p/none | p/@none | nothing"/></l>`
	}
	filled := "<l>" + twice("<i"+all(` a#="%#"`)+"/>") + "</l>"
	for _, s := range []scenario{
		{name: "attributes", doc: loop("r/p", "p/@f#"), data: []string{"d.xml\n<r>" + twice("<p"+all(" f#='%#'")+"/>") + "</r>"}, want: filled},
		{name: "children", doc: loop("r/p", "p/f#"), data: []string{"d.xml\n<r>" + twice("<p>"+all("<f#>%#</f#>")+all("<f#>again</f#>")+"</p>") + "</r>"}, want: filled},
		{name: "the second child of each name", doc: loop("r/p", "p/f#/1"), data: []string{"d.xml\n<r>" + twice("<p>"+all("<f#/>")+all("<f#>%#</f#>")+"</p>") + "</r>"}, want: filled},
		{name: "members", doc: loop("here", "p/f#"), data: []string{"d.ndjson\n" + twice("{"+all(`"f#": "%#", `)+all(`"f#": 0, `)+`"z": 0}`+"\n")}, want: filled},
		{name: "members with escaped names", doc: loop("here", "p/f#"), data: []string{"d.ndjson\n" + twice("{"+all(`"\u0066#": "%#", `)+`"z": 0}`+"\n")}, want: filled},
		{name: "columns", doc: loop("here", "p/f#"), data: []string{"d.csv\n" + all("f#,") + "z\n" + twice(all("%#,")+"0\n")}, want: filled},
		{name: "a rule", doc: "<l>" + twice("<i"+all(` a#="#"`)+">%</i>") + "</l>", rules: `<tal:rule match="i" attributes="` + parts("a# string:${node}${node/@a#}") + `"/>`,
			want: "<l>" + twice("<i"+all(` a#="%#"`)+">%</i>") + "</l>"},
		{name: "attributes set in place, removed and kept", doc: "<i" + all(` a#="old" b#="old" c#="old"`) + ` tal:attributes="` + parts("c# default; b# nothing; a# string:#") + `"/>`,
			want: "<i" + all(` a#="#" c#="old"`) + "/>"},
		{name: "definitions that hide others", want: "<l><i>" + all("#!,") + "</i>" + all("#,") + "</l>",
			doc: `<l tal:define="` + parts("v# string:#") + `"><i tal:define="` + parts("v# string:${v#}!") + `" tal:content="string:` + all("${v#},") + `"/><j tal:replace="string:` + all("${v#},") + `"/></l>`},
		{name: "definitions under a loop", data: []string{"d.ndjson\n" + numbered(40, "#\n")}, want: "<l>" + numbered(40, "<i>0 #</i>") + "</l>",
			doc: `<l tal:define="` + parts("v# string:#") + `"><i tal:repeat="p here"><j tal:define="` + parts("w# p") + `" tal:replace="string:$v0 $w0"/></i></l>`},
		{name: "globals", doc: `<l><i tal:define="` + parts("global v# string:#") + `"/><j tal:replace="string:` + all("${v#},") + `"/></l>`, want: "<l><i/>" + all("#,") + "</l>"},
	} {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			checkLarge(t, s, usualWays...)
			checkLarge(t, s, way{window: 64, jobs: 3}, way{window: 64, piped: true, compiled: true})
		})
	}
}
