package stream

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// A loop over large records reads their members, and what surrounds them, in any order.
func TestReadsInAndAroundLargeRecords(t *testing.T) {
	const pad = "lorem ipsum lorem ipsum lorem ipsum lorem ipsum"
	xml := "d.xml\n<r><a>A</a><q><v>0</v></q>" + numbered(3, "<p><id>#</id>"+numbered(12, "<c><v>#</v><w>"+pad+"</w></c>")+"<k>K#</k></p>") + "<q><v>9</v></q><z>Z</z></r>"
	json := "d.json\n" + `{"r": {"a": "A", "p": [` + numbered(3, `{"id": #, "c": [`+numbered(12, `{"v": #, "w": "`+pad+`"},`)+`{"v": 4}], "k": "K#"},`) +
		`{"id": 3, "c": [{"v": 5}], "k": "K3"}], "q": [{"v": 9}], "z": "Z"}}`
	read := func(t *rapid.T, paths ...string) string {
		return `<t tal:content="` + pick(t, paths...) + ` | string:-"/>`
	}
	const siblings = `<q tal:repeat="q r/q" tal:content="q/v"/>`
	around := []string{"r/a", "r/z", "r/none", "none", "r/q/0/v", "last/k", "last/c/0/v"}
	inside := append([]string{"p/id", "p/k", "p/none", "p/c/0/v", "p/c/2/v", "repeat/p/end", "repeat/p/first/k", "repeat/p/last/id"}, around...)
	rapid.Check(t, func(t *rapid.T) {
		var body string
		for range rapid.IntRange(1, 4).Draw(t, "statements") {
			body += pick(t, read(t, inside...), read(t, inside...), `<c tal:repeat="c p/c">`+read(t, append(inside, "c/v", "c/v", "repeat/c/end")...)+`</c>`,
				siblings, `<g tal:define="global last p"/>`)
		}
		s := scenario{doc: `<l><p tal:repeat="p r/p">` + body + "</p>" + pick(t, read(t, around...), siblings) + "</l>", skip: rapid.IntRange(0, 3).Draw(t, "") == 3}
		data := pick(t, xml, json)
		for range rapid.IntRange(1, 2).Draw(t, "files") {
			s.data = append(s.data, data)
		}
		s.opts.Memory = int64(rapid.IntRange(0, 1).Draw(t, "memory"))
		w := way{piped: rapid.Bool().Draw(t, "piped"), compiled: true, window: rapid.IntRange(1, 24).Draw(t, "window"), jobs: rapid.IntRange(1, 2).Draw(t, "jobs")}
		if got, want := s.run(w), s.run(way{plain: true}); got != want || !strings.HasSuffix(want, "</l>") {
			t.Fatalf("%s\n%d of %.6q, skip %v, memory %d, %+v:\n got %s\nwant %s", s.doc, len(s.data), data, s.skip, s.opts.Memory, w, got, want)
		}
	})
}
