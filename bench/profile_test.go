package main

import (
	"io"
	"os"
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

	for _, job := range []struct {
		workload
		document string
		data     []stream.Data
		rules    []*stream.Rules
	}{
		{pass, plainXML.file, nil, nil},
		{inline, inlineXML.file, []stream.Data{{Path: "inline-model.json"}}, nil},
		{workload{name: "fill"}, ownKeysXML.file, []stream.Data{{Path: offers.file}}, nil},
		{fromJSON, "from-json.xml", []stream.Data{{Path: ndjson.file}}, nil},
		{fromXML, "from-xml.xml", []stream.Data{{Path: plainXML.file}}, nil},
		{rules, plainXML.file, nil, []*stream.Rules{edits}},
	} {
		b.Run(job.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				document, err := os.Open(job.document)
				must(err)
				result, err := stream.Transform(b.Context(), io.Discard, document, &stream.Options{Jobs: 1, Rules: job.rules}, job.data...)
				must(err)
				must(document.Close())
				b.SetBytes(result.BytesRead)
			}
		})
	}
}
