package stream

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// feed returns records that each begin a line. If they are tricky, much in them looks like the start of another.
func feed(rng *rand.Rand, count int, tricky bool, attributes func(i int) string) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, "\n<r id=\"%d\"%s><n>%d</n><t>é &amp; %s</t>", i, attributes(i), rng.IntN(9), strings.Repeat("x", rng.IntN(30)))
		if tricky {
			b.WriteString([]string{
				"<!-- >\n<r id=\"c\"><n>1</n></r> -->", "<d><![CDATA[</r>\n<r id=\"d\"></r>\n<r ]]></d>", "<?pi >\n<r id ?>",
				"<in>\n<r id=\"i\"><n>2</n><t/></r>\n<r id=\"j\"><n>3</n><t/></r></in>", "<a v=\"x>\"/>", "\r\n", "", "", "", "", "", "",
			}[rng.IntN(12)])
		}
		b.WriteString("</r>")
	}
	return b.String()
}

func plainTag(int) string { return "" }

func jsonRecords(count int, between string) string {
	var all []string
	for i := range count {
		all = append(all, fmt.Sprintf(`{"id": %d, "n": [{"id": %d}, {"id": 0}], "t": "}\n{\"id\": <"}`, i, i%7))
	}
	return strings.Join(all, between)
}

// table returns CSV. If it is tricky, some cells hold what looks like a row, or a quote that has no partner.
func table(rng *rand.Rand, count int, tricky bool) string {
	var b strings.Builder
	b.WriteString("id,n,t\n")
	for i := range count {
		cell, end := `"é, ""x"""`, "\n"
		if tricky {
			cell = []string{"\"a\n7,8,b\n\"", "\"\r\n\"", `5" nail`, `""`, "", "plain", "plain", cell}[rng.IntN(8)]
			end = []string{"\r\n", "\n\n", "\n", "\n"}[rng.IntN(4)]
		}
		fmt.Fprintf(&b, "%d,%d,%s%s", i, rng.IntN(40), cell, end)
	}
	return b.String()
}

// cutJobs are jobs whose input can be cut. The records pass through spoil.
func cutJobs(rng *rand.Rand, count int, tricky bool, spoil func(string) string) []scenario {
	around := func(records string) string {
		return `<?xml version="1.0"?><!DOCTYPE f [<!ENTITY e "E">]><f xmlns:g="urn:g"><h>&e;</h><c k="K"><name>N</name>` + spoil(records) + "\n<z>end</z></c></f>\n"
	}
	doc := around(feed(rng, count, tricky, plainTag))
	filled := around(feed(rng, count, tricky, func(i int) string {
		return []string{
			fmt.Sprintf(` tal:attributes="v string:v%d"`, i), ` tal:condition="no"`, ` tal:repeat="x xs" tal:attributes="x x; g:n repeat/x/number"`,
			` tal:content="attrs/id"`, ` tal:on-error="error/lineno" tal:content="missing"`, "", "",
		}[i%7]
	}))
	loop := func(path, body string) string {
		return `<o><h tal:content="here/f/h"/>` + "\n" + ` <i tal:repeat="r ` + path + `" ` + body + "/>\n<end/></o>"
	}
	xml, ndjson := []string{"d.xml\n" + doc}, []string{"d.ndjson\n" + spoil(jsonRecords(count, "\n")) + "\n"}
	return []scenario{
		{name: "copy", doc: doc},
		{name: "fill", doc: filled, data: []string{`m.json` + "\n" + `{"no": false, "xs": [1, 2]}`}},
		{name: "rules", doc: doc, rules: `<tal:rule match="c/r" condition="python:int(node.n) > 2"/><tal:rule match="c" attributes="a string:b"/><tal:rule match="t" content="python:node.upper()"/>`},
		{name: "rejects", doc: doc, skip: true, rules: `<tal:rule match="c/r" attributes="q python:1 // int(node.n)"/>`},
		{name: "fields", doc: doc, rules: `<tal:rule match="r" field="id node/@id; t node/t"/>`},
		{name: "select", doc: doc, rules: `<tal:rule match="r" select=""/>`, opts: Options{OutputFormat: FormatNDJSON}},
		{name: "text", doc: doc, rules: `<tal:rule match="n" content="string:."/>`, opts: Options{OutputFormat: FormatText}},
		{name: "UTF-16", doc: doc, opts: Options{OutputEncoding: "utf-16"}},
		{name: "fragment", doc: spoil(feed(rng, count, tricky, plainTag)), rules: `<tal:rule match="n" content="string:."/>`, opts: Options{Fragment: true}},
		{name: "loop", data: xml, doc: loop("here/f/c/r", `tal:attributes="id r/@id; k here/f/c/@k; name here/f/c/name" tal:content="r/t"`)},
		{name: "steps", data: xml, doc: loop("here/f/c/r/n", `tal:content="r"`)},
		{name: "test", data: xml, doc: loop("here/f/c/r[n='3']", `tal:content="r/@id"`)},
		{name: "descendants", data: xml, doc: `<o><i tal:repeat="r here//r" tal:content="r/@id"/></o>`},
		{name: "trailer", data: xml, doc: `<o><i tal:repeat="r here/f/c/r" tal:content="r/@id"/><z tal:content="here/f/c/z"/></o>`},
		{name: "nested", data: xml, doc: `<o><c tal:repeat="c here/f/c"><i tal:repeat="r c/r" tal:content="r/@id"/></c></o>`},
		{name: "lines", data: ndjson, doc: `<o><i tal:repeat="r here"><n tal:repeat="n r/n" tal:content="string:${repeat/n/number} ${r/id}"/></i></o>`},
		{name: "bad lines", data: ndjson, skip: true, doc: `<o><i tal:repeat="r here" tal:content="python:1 // r.n[0].id"/></o>`},
	}
}

// spoiler returns a function that puts a fault at some place, or none.
func spoiler(rng *rand.Rand, spoils bool) func(string) string {
	return func(text string) string {
		if !spoils {
			return text
		}
		at := rng.IntN(len(text))
		return text[:at] + []string{"<", "&", "\x01", "</x>", "\"", "]]>"}[rng.IntN(6)] + text[at:]
	}
}

func TestWorkersThatFrameAgreeWithOneReader(t *testing.T) {
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 1))
		jobs := cutJobs(rng, 400, seed%2 == 0, spoiler(rng, seed >= 2))
		ordered := func(i int) string {
			if i%90 == 80 {
				return fmt.Sprintf(` tal:define="global g string:%d"`, i)
			}
			return ` tal:attributes="g g"`
		}
		rows := []string{"d.csv\n" + spoiler(rng, seed >= 2)(table(rng, 900, seed%2 == 0))}
		jobs = append(jobs,
			scenario{name: "rows", data: rows, doc: `<o><i tal:repeat="r here" tal:content="string:${repeat/r/number} ${r/id} ${r/t}"/></o>`},
			scenario{name: "bad rows", data: []string{rows[0] + "1,2\n3,4,5,6\n7,8,9"}, skip: true, doc: `<o><i tal:repeat="r here" tal:content="python:r.t * (1 // int(r.n))"/></o>`},
			scenario{name: "numbers", data: jobs[9].data, doc: `<o><i tal:repeat="r here/f/c/r" tal:content="string:${repeat/r/number} ${r/@id}"/></o>`},
			scenario{name: "list", data: []string{"d.json\n[" + jsonRecords(400, ", ") + "]"}, doc: `<o><i tal:repeat="r here" tal:content="string:${repeat/r/index} ${r/id}"/></o>`},
			scenario{name: "globals", doc: `<f tal:define="global g string:0">` + feed(rng, 400, false, ordered) + `</f>`},
			scenario{name: "late warning", doc: `<f>` + feed(rng, 400, false, plainTag) + "\n<r u:v='' tal:content='nothing'/>" + feed(rng, 99, false, plainTag) + `</f>`},
			scenario{name: "much output", doc: `<f>` + feed(rng, 100, false, func(int) string { return ` tal:content="python:'x' * 60000"` }) + `</f>`},
		)
		for _, s := range jobs {
			t.Run(fmt.Sprint(s.name, seed), func(t *testing.T) {
				t.Parallel()
				want := s.run(way{plain: true})
				for _, size := range []int{64, 200, 333, 1500, 4000} {
					w := way{window: size, jobs: 2 + size%3, piped: size%3 == 0}
					if got := s.run(w); got != want {
						t.Fatalf("%+v: %s", w, difference(got, want))
					}
				}
			})
		}
	}
}

func difference(got, want string) string {
	i := 0
	for i < min(len(got), len(want)) && got[i] == want[i] {
		i++
	}
	from := max(i-60, 0)
	return fmt.Sprintf("at byte %d\n got %.300q\nwant %.300q", i, got[from:], want[from:])
}

// FuzzCuts checks that no text, however malformed, makes workers or shards that succeed differ from one reader.
func FuzzCuts(f *testing.F) {
	rng := rand.New(rand.NewPCG(1, 7))
	f.Add("<f><c>"+feed(rng, 12, true, plainTag)+"</c></f>", uint8(3))
	f.Add(feed(rng, 12, true, plainTag), uint8(130))
	f.Add(jsonRecords(12, "\n"), uint8(2))
	for _, charset := range []string{"GB18030", "UTF-16LE"} {
		f.Add(charsets[charset](`<?xml version="1.0"?><f>`+feed(rng, 8, false, plainTag)+"</f>"), uint8(1))
	}
	f.Add(strings.Repeat("1,\"a\nb,c\"\r\n2,d\n", 12), uint8(2))
	f.Fuzz(func(t *testing.T, text string, n uint8) {
		opts := Options{Fragment: n > 127}
		for _, s := range []scenario{
			{doc: text, opts: opts, rules: `<tal:rule match="r" attributes="a string:b"/>`},
			{doc: `<o><i tal:repeat="r here//r" tal:content="r"/></o>`, data: []string{"d.xml\n" + text}, opts: opts},
			{doc: `<o><i tal:repeat="r here" tal:content="r"/></o>`, data: []string{"d.ndjson\n" + text}},
			{doc: `<o><i tal:repeat="r here" tal:content="r/a"/></o>`, data: []string{"d.csv\na,b\n" + text}},
			{doc: text, opts: opts},
		} {
			threads := way{window: 20 + int(n), jobs: 3}
			if got, want := s.run(threads), s.run(way{window: threads.window}); got != want {
				t.Fatalf("on threads: %s", difference(got, want))
			}
			want, _, wantErr := s.separately(t, threads)
			if got, _, err := s.inShards(t, 2+int(n%5), threads); err == nil && (wantErr != nil || got != want) {
				t.Fatalf("in shards: %s", difference(got, want))
			}
		}
	})
}
