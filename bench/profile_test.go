package main

import (
	"encoding/csv"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/talstream/talstream/stream"
)

// BenchmarkWorkloads runs the jobs through the library on one thread. Its CPU profile is
// cmd/talstream/default.pgo.
func BenchmarkWorkloads(b *testing.B) {
	b.Chdir(b.TempDir())
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	must(unpackFiles("."))
	for _, f := range []*format{plainXML, inlineXML, ndjson} {
		must(f.writeFile(".", 50_000))
	}
	must(ownKeysXML.writeFile(".", 50_000))
	must(offers.writeFile(".", 50_000))
	text, err := os.ReadFile("rules.xml")
	must(err)
	edits, err := stream.ParseRules(strings.NewReader(string(text)), nil)
	must(err)

	must(table.writeFile(".", 50_000))
	compile := func(rules ...stream.Rule) []*stream.Rules {
		compiled, err := stream.NewRules(nil, rules...)
		must(err)
		return []*stream.Rules{compiled}
	}

	for _, job := range []struct {
		workload
		document string
		data     []stream.Data
		options  stream.Options
	}{
		{pass, plainXML.file, nil, stream.Options{}},
		{inline, inlineXML.file, []stream.Data{{Path: "inline-model.json"}}, stream.Options{}},
		{workload{name: "fill"}, ownKeysXML.file, []stream.Data{{Path: offers.file}}, stream.Options{}},
		{fromJSON, "from-json.xml", []stream.Data{{Path: ndjson.file}}, stream.Options{}},
		{fromXML, "from-xml.xml", []stream.Data{{Path: plainXML.file}}, stream.Options{}},
		{rules, plainXML.file, nil, stream.Options{Rules: []*stream.Rules{edits}}},
		{workload{name: "computed-csv"}, "computed.xml", []stream.Data{{Path: table.file}}, stream.Options{}},
		{workload{name: "computed-xml"}, "computed.xml", []stream.Data{{Path: plainXML.file}}, stream.Options{}},
		{workload{name: "attributes"}, plainXML.file, nil, stream.Options{Rules: compile(
			stream.Rule{Match: "price", Condition: "python:node['@currency'] != 'GBP'"},
			stream.Rule{Match: "price | brand", Attributes: "currency nothing; country nothing"})}},
		{workload{name: "fields"}, plainXML.file, nil, stream.Options{Rules: compile(stream.Rule{Match: "product", Field: "id node/@id; brand node/brand; stock node/stock"})}},
		{workload{name: "select"}, plainXML.file, nil, stream.Options{Rules: compile(stream.Rule{Match: "product", Select: true}), OutputFormat: stream.FormatNDJSON}},
		{workload{name: "sort"}, plainXML.file, nil, stream.Options{Rules: compile(stream.Rule{Match: "product"}), SortBy: []string{"python:int(node.stock)"}}},
	} {
		b.Run(job.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				document, err := os.Open(job.document)
				must(err)
				job.options.Jobs = 1
				result, err := stream.Transform(b.Context(), io.Discard, document, &job.options, job.data...)
				must(err)
				must(document.Close())
				b.SetBytes(result.BytesRead)
			}
		})
	}
}

var table = &format{"products.csv", "id,title,description,price,stock\n", "", func(p product) string {
	var row strings.Builder
	csv.NewWriter(&row).WriteAll([][]string{{p.ID, p.Title, p.Description, p.Price, strconv.Itoa(p.Stock)}}) // a Builder cannot fail
	return row.String()
}}
