package stream

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math/rand"
	"strings"
	"testing"
	"testing/quick"
)

// awkward is text made of what ends, or begins, one kind of markup or another.
func awkward(random *rand.Rand) string {
	pieces := []string{"]", "]]", ">", "<", "&", "-", "?", `"`, "'", "$", "${v}", "}", "é", " ", "x", "\n", "\r"}
	var text strings.Builder
	for range random.Intn(5) {
		text.WriteString(pieces[random.Intn(len(pieces))])
	}
	return text.String()
}

func TestPlaceholdersGiveTheirValuesBack(t *testing.T) {
	const doc = `<r a="]${v}>${w}"><t>]${v}${w}]></t><c><![CDATA[]${v}${w}]>]]></c></r>`
	property := func(seed int64) bool {
		random := rand.New(rand.NewSource(seed))
		v, w := awkward(random), awkward(random)
		data, _ := json.Marshal(map[string]string{"v": v, "w": w})
		out := scenario{doc: doc, opts: chameleon, data: []string{"d.json\n" + string(data)}}.run(way{window: random.Intn(9)})
		var got struct {
			A string `xml:"a,attr"`
			T string `xml:"t"`
			C string `xml:"c"`
		}
		err := xml.Unmarshal([]byte(out), &got)
		if want := "]" + v + w + "]>"; err != nil || got.A != "]"+v+">"+w || got.T != want || got.C != want {
			t.Errorf("%s gives %s: %v", data, out, err)
		}
		return !t.Failed()
	}
	if err := quick.Check(property, &quick.Config{MaxCount: 500, Rand: rand.New(rand.NewSource(1))}); err != nil {
		t.Error(err)
	}
}

func TestPlaceholdersDoWhatStatementsDo(t *testing.T) {
	var data strings.Builder
	data.WriteString("d.ndjson\n")
	random := rand.New(rand.NewSource(2))
	for i := range 2000 {
		name, _ := json.Marshal(awkward(random))
		fmt.Fprintf(&data, `{"id": %d, "name": %s}`+"\n", i, name)
	}
	const cases = `<x tal:case="0"/><y tal:case="default"/>`
	short := scenario{opts: chameleon, data: []string{data.String()},
		doc: `<o><i tal:repeat="p here" a="/${p.id}" b="${p.name}"><n tal:switch="p.id % 2">${p.name}` + cases + `</n></i></o>`}
	long := scenario{opts: chameleon, data: short.data,
		doc: `<o><i tal:repeat="p here" tal:attributes="a string:/${p.id}; b p.name"><n><n tal:replace="p.name"/><x tal:condition="not p.id % 2"/><y tal:condition="p.id % 2"/></n></i></o>`}
	want := long.run(way{plain: true})
	for _, w := range append([]way{{window: 512, jobs: 3}}, usualWays...) {
		if got := short.run(w); got != want {
			t.Errorf("%+v: got %.200s, want %.200s", w, got, want)
		}
	}
}

func FuzzPlaceholders(f *testing.F) {
	for _, doc := range []string{
		`<a b="x${s}$$">${n | 'x'} $${s}${'}'}<!-- -${tail} --><![CDATA[]${tail}>]]><?p ${s}?></a>`,
		`<a tal:repeat="(i, x) enumerate(xs)" tal:switch="i"><!--! x --><b tal:case="0">${string:$x}</b><!--? ${ --></a>`,
		`<p i18n:translate=""> ${s} <script>a<b${n}</script></p><b meta:interpolation="off" tal:attributes="o">${</b>`,
		`<a tal:repeat="x xs">$$</a</a>`,
	} {
		f.Add(doc, false, uint8(1))
		f.Add(doc, true, uint8(7))
	}
	f.Fuzz(checkPlaceholders)
}

func TestPlaceholdersInRandomMarkup(t *testing.T) {
	pieces := strings.Fields(`$ $$ ${ } { ${s} ${tail} ${nil} ${'-'} ${'?'} ${'>'} ${x|1} ' " ] ]] - ? ! > &amp; x <b/>`)
	around := [][2]string{
		{}, {"<!--", " -->"}, {"<!--!", " -->"}, {"<!--?", " -->"}, {"<![CDATA[", "]]>"}, {"<?p ", "?>"}, {`<b k="`, `"/>`},
		{"<script>", "</script>"}, {"<title>", "</title>"}, {`<b tal:repeat="x xs">`, "</b>"}, {`<tal:b condition="no">`, "</tal:b>"},
		{`<tal:b repeat="x xs"><![CDATA[`, "]]></tal:b>"}, {`<b i18n:translate="">`, "</b>"}, {`<b meta:interpolation="off">`, "</b>"},
	}
	random := rand.New(rand.NewSource(3))
	for range 4000 {
		doc := "<a>"
		for range 1 + random.Intn(3) {
			pair := around[random.Intn(len(around))]
			doc += pair[0]
			for range random.Intn(6) {
				doc += pieces[random.Intn(len(pieces))]
			}
			doc += pair[1]
		}
		checkPlaceholders(t, doc+"</a>", random.Intn(2) == 0, uint8(random.Intn(24)))
	}
}

// checkPlaceholders wants the same outcome however a template is read, and XML from XML.
func checkPlaceholders(t *testing.T, doc string, isHTML bool, window uint8) {
	s := scenario{doc: doc, data: withModel, opts: chameleon}
	if isHTML {
		s.opts = chameleonHTML
	}
	s.opts.MaxRecord = 1 << 16
	s.opts.Fragment = true
	output := func(w way) (string, error) {
		outcome, err := s.attempt(context.Background(), w)
		outcome, _, _ = strings.Cut(outcome, "\nwarning ") // a template that is compiled whole gets more of them
		return outcome, err
	}
	want, wrong := output(way{})
	for _, w := range []way{{plain: true}, {window: int(window) + 1}} {
		// A template that is compiled whole may meet another of its faults first.
		if got, err := output(w); (err == nil) != (wrong == nil) || err == nil && got != want {
			t.Fatalf("%s, %+v:\n got %s\nwant %s", doc, w, got, want)
		}
	}
	hasProlog := strings.Contains(doc, "<?xml") || strings.Contains(doc, "<!D")
	if wrong == nil && !isHTML && !hasProlog {
		// With a match path, only the markup is checked.
		if err := Check(context.Background(), strings.NewReader("<r>"+want+"</r>"), &Options{Syntax: XML, Record: "r/a"}); err != nil {
			t.Fatalf("%s gives %s: %v", doc, want, err)
		}
	}
}
