package tal

import (
	"slices"
	"strings"
	"testing"

	"github.com/talstream/talstream/stream/internal/demand"
)

// demandLines lists the paths at which a demand ends or says something. The item of a loop is [].
func demandLines(path string, n *demand.Node) (lines []string) {
	for name, member := range n.Members {
		lines = append(lines, demandLines(path+"/"+name, member)...)
	}
	if n.Item() != nil {
		lines = append(lines, demandLines(path+"/[]", n.Item())...)
	}
	facts := holding("once again entire keyed revisited", n.Once(), n.Looped() && !n.Once(), n.Entire(), n.Keyed(), n.Revisited())
	if facts != "" || lines == nil && strings.Contains(path, "/") {
		lines = append(lines, strings.TrimSpace(path+" "+facts))
	}
	slices.Sort(lines)
	return lines
}

func TestTheDemandOfATemplate(t *testing.T) {
	const loop = `<a tal:repeat="v d/p">`
	for _, c := range []struct{ name, template, want string }{
		{"printed and tested", `<a tal:condition="d/a" tal:content="d/b/c | string:${d/e}"/>`, "d/a, d/b/c entire, d/e entire"},
		{"bare names are keys of here", `<a tal:content="a" tal:attributes="k context/b; l options/c"/>`, "/a entire, /b entire"},
		{"a variable", `<a tal:define="v d/a | d/b" tal:content="v/c"/>`, "d/a/c entire, d/b/c entire"},
		{"a variable ends with its element", `<a tal:define="v d/a"/><b tal:condition="v/c"/>`, "/v/c, d/a"},
		{"a variable that may bind nothing", `<a tal:define="v d/a | default" tal:condition="v/c"/>`, "/v/c, d/a/c"},
		{"a global", `<a tal:define="global v d/a"/>`, "d/a entire"},
		{"a computed key", `<a tal:content="d/t/?k/x"/>`, "/k entire, d/t entire keyed"},
		{"Python that names data", `<a tal:content="python:d.a['b']"/>`, "d/a/b entire"},
		{"Python that is handed data", `<a tal:condition="python:len(d.a)"/>`, "d/a entire"},
		{"a loop", loop + `<b tal:content="v/x"/></a>`, "d/p once, d/p/[]/x entire"},
		{"a loop over Python", `<a tal:repeat="v python:d.p or []"/>`, "d/p once, d/p/[]"},
		{"two loops", loop + "</a>" + loop + "</a>", "d/p again, d/p/[]"},
		{"a reversed loop", `<a tal:repeat="v reversed:d/p"/>`, "d/p again, d/p/[]"},
		{"a loop over part of an item", loop + `<b tal:repeat="w v/q"/></a>`, "d/p once, d/p/[]/q once, d/p/[]/q/[]"},
		{"a loop that runs for each item", loop + `<b tal:repeat="w d/q"/></a>`, "d/p once, d/p/[], d/q again, d/q/[]"},
		{"end", loop + `<b tal:condition="repeat/v/end"/></a>`, "d/p once, d/p/[]"},
		{"length", loop + `<b tal:content="repeat/v/length"/></a>`, "d/p again, d/p/[]"},
		{"groups", loop + `<b tal:condition="repeat/v/first/k"/></a>`, "d/p once, d/p/[] entire revisited"},
		{"a macro and a slot", loop + `<u metal:use-macro="template/macros/m"><f metal:fill-slot="s" tal:condition="w/y"/></u></a>` +
			`<m metal:define-macro="m" tal:define="w v/x"><s metal:define-slot="s"/></m>`, "/v/x, d/p once, d/p/[]/x/y"},
		{"a macro that only a run can find", `<u metal:use-macro="d/m"/>`, "unknown"},
		{"a computed path", `<a tal:content="python:path(k)"/>`, "unknown"},
		{"all contexts", `<a tal:content="CONTEXTS/d"/>`, "unknown"},
	} {
		body := compiledBody(t, c.template)
		a := NewAnalysis(&Native, []string{"", "d"}, func(*Element) *Element {
			if len(body.Block.Macros) == 0 {
				return nil
			}
			return body.Block.Macros[0]
		})
		a.Body(body)
		got := "unknown"
		if roots := a.Demands(); len(roots) > 0 {
			got = strings.Join(append(demandLines("", roots[""]), demandLines("d", roots["d"])...), ", ")
		}
		if got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}
