package keyed_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/talstream/talstream/stream"
)

// input is data in one format, and the expression for its records, which have the fields id, k and s.
type input struct{ path, text, records string }

func inputs(rng *rand.Rand, count int) []input {
	var ndjson, csv, xml strings.Builder
	for id := range count {
		k, s := rng.IntN(count/3+1)*rng.IntN(2), []string{"", "a", "ab", "é", "B"}[rng.IntN(5)]
		fmt.Fprintf(&ndjson, `{"id":%d,"k":%d%s,"s":%q,"t":[%d,{"u":null}]}`+"\n", id, k, ".0"[:2*rng.IntN(2)], s, id%3)
		fmt.Fprintf(&csv, "%d,%d,%q,x\n", id, k, s)
		fmt.Fprintf(&xml, "<g xmlns:n='urn:%d'><r><id>%d</id><k>%d</k><s>%s</s><t a='1'><n:u>x</n:u></t><t><n:u/></t></r></g>\n", id%3, id, k, s)
	}
	return []input{{"d.ndjson", ndjson.String(), "here"}, {"d.csv", "id,k,s,t\n" + csv.String(), "here"}, {"d.xml", "<d>" + xml.String() + "</d>", "d.g.r"}}
}

// insertion is short for an element with tal:content.
var insertion = regexp.MustCompile(`\$\{(.*?)\}`)

func render(t *testing.T, in input, items, body string, opts stream.Options) (string, error) {
	var out strings.Builder
	opts.Name = "t.xml"
	doc := `<o><i tal:repeat="x ` + items + `">` + insertion.ReplaceAllString(body, `<v tal:content="$1"/>`) + `</i></o>`
	_, err := stream.Transform(t.Context(), &out, strings.NewReader(doc), &opts, stream.Data{Path: in.path, Reader: strings.NewReader(in.text)})
	return out.String(), err
}

// The twin of each expression has list(records) in place of the stream, and so works in memory.
func TestSpilledMatchesInMemory(t *testing.T) {
	const (
		whole = `<v tal:replace="structure x"/>`
		asStr = `${python:str(x)}`
		group = `${x/key} ${python:len(x.value), x.value[-1].id, sum(int(r.id) for r in x.value)}<r tal:repeat="r reversed:x/value">${r/id}</r>`
	)
	for seed, c := range []struct{ items, body, only string }{
		{items: "python:sorted($, key=lambda r: float(r.k))", body: whole},
		{items: "reversed:python:sorted($, key=lambda r: (r.s, -float(r.k)), reverse=True)", body: "${x/id} ${repeat/x/length} ${python:file_of(x)}"},
		{items: "python:sorted((r.s, i, r) for i, r in enumerate($))", body: "${python:x[1], x[2].id}"},
		{items: "python:sorted((None, {'a': [1]}, range(2), [str(r.s)], {(1, 'b'): float(r.id)}.get((1, 'b'))) for r in $)", body: asStr},
		{items: "python:sorted(r.s for r in $)[3:40:2]", body: whole},
		{items: "python:sorted((r.t for r in $), key=lambda t: t[0])", body: whole},
		{items: "python:sorted(r.t for r in $)", body: `${x/@a} ${python:len(list(x['n:u'])), outer_xml(x[1])}`, only: "d.xml"},
		{items: "python:grouped($, lambda r: r.k)", body: group},
		{items: "python:grouped((r for r in $ if r.s), lambda r: (r.s, int(r.id) % 2))", body: group},
		{items: "python:sorted(grouped($, lambda r: r.k), key=lambda g: -len(g.value))", body: group},
		{items: "python:grouped($, lambda r: r.s)", body: "${python:[g.key for g in grouped(x.value, lambda r: r.k)]}"},
		{items: "python:unique($, lambda r: r.k)", body: whole},
		{items: "python:unique(sorted($, key=lambda r: r.s), lambda r: (r.s, r.k))", body: whole},
		{items: "python:unique((r.s, float(r.k)) for r in $)", body: asStr},
		{items: "python:grouped((r for r in $ if False), lambda r: r.k)", body: group},
	} {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		for _, in := range inputs(rng, 4000) {
			if c.only != "" && c.only != in.path {
				continue
			}
			want, err := render(t, in, strings.ReplaceAll(c.items, "$", "list("+in.records+")"), c.body, stream.Options{})
			if err != nil {
				t.Fatalf("%s on %s: %v", c.items, in.path, err)
			}
			for _, memory := range []int64{16 << 10, 0} {
				opts := stream.Options{Memory: memory, Jobs: 1 + rng.IntN(3), TempDir: t.TempDir()}
				if got, err := render(t, in, strings.ReplaceAll(c.items, "$", in.records), c.body, opts); err != nil || got != want {
					t.Errorf("%s on %s in %d bytes: %v\n got %.200s\nwant %.200s", c.items, in.path, memory, err, got, want)
				}
			}
		}
	}
}

func TestSpilledKeysCompareAsInMemory(t *testing.T) {
	keys := strings.Fields(`None 1 1.5 True 'a' 'b' [] [1] (1,) (1,None) (1,2) (1,'a') (2,'a') (1,{}) (1,{1:2},0) (1,{1:2.0},-1) (1,{1:3})
		{} range(2) (range(2),1) (range(2),0) (range(3),) float('nan') (1,float('nan')) default (default,1) (default,0)`)
	in := input{path: "d.ndjson", text: "0\n1\n"}
	for _, a := range keys {
		for _, b := range keys {
			var outcomes []string
			for _, records := range []string{"here", "list(here)"} {
				out, err := render(t, in, fmt.Sprintf("python:sorted(%s, key=lambda i: %s if i else %s)", records, a, b), `<v tal:replace="x"/>`, stream.Options{})
				if err != nil {
					out = "an error"
				}
				outcomes = append(outcomes, out)
			}
			if outcomes[0] != outcomes[1] {
				t.Errorf("%s against %s: %s, but in memory %s", a, b, outcomes[0], outcomes[1])
			}
		}
	}
}

func TestSortedRecordKeepsItsPlace(t *testing.T) {
	for i, in := range inputs(rand.New(rand.NewPCG(1, 0)), 9000) {
		items := "python:sorted(" + in.records + ", key=lambda r: -int(r.id))"
		_, err := render(t, in, items, `<v tal:replace="python:1 / (int(x.id) - 7)"/>`, stream.Options{Memory: 16 << 10, Jobs: 2})
		want := []string{"d.ndjson:8:1", "d.csv:9:1", "d.xml:8:20"}[i]
		if e, ok := errors.AsType[*stream.Error](err); !ok || fmt.Sprintf("%s:%d:%d", e.RecordFile, e.RecordLine, e.RecordColumn) != want {
			t.Errorf("got %#v, want an error in the record at %s", err, want)
		}
	}
}

func TestUnwritableSpool(t *testing.T) {
	in := inputs(rand.New(rand.NewPCG(1, 0)), 30000)[0]
	for _, function := range []string{"sorted", "grouped", "unique"} {
		opts := stream.Options{Memory: 64 << 10, TempDir: filepath.Join(t.TempDir(), "absent")}
		if _, err := render(t, in, "python:"+function+"(here, key=lambda r: r.id)", "", opts); !strings.Contains(fmt.Sprint(err), "cannot spool in ") {
			t.Errorf("%s: got %v", function, err)
		}
	}
}
