package main

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/talstream/talstream/stream"
)

func TestCataloguesAreWellFormed(t *testing.T) {
	const size = 600_000 // several blocks
	for _, f := range []*format{plainXML, inlineXML, filledXML, offeredXML} {
		var out bytes.Buffer
		if err := f.prepare(50).write(&out, func(_ int, bytes int64) bool { return bytes < size }); err != nil {
			t.Fatal(err)
		}
		if _, err := canonicalXML(out.Bytes()); err != nil || out.Len() < size || out.Len() > size+2000 {
			t.Errorf("%s: %d bytes, %v", f.file, out.Len(), err)
		}
	}
}

func TestCompare(t *testing.T) {
	const document = `<a x="1" y="2"><b/>&quot;</a>`
	for _, c := range []struct {
		format    stream.Format
		got, want string
		same      bool
	}{
		{"", `<?xml version="1.0"?><a xmlns:n="urn:n" y='2' x='1'> <b></b> " </a>`, document, true},
		{"", `<a x="1" y="3"><b/>"</a>`, document, false},
		{"", `<a x="1" y="2"><b>"</b></a>`, document, false},
		{"", "", document, false},
		{stream.FormatCSV, "\"a\",b\r\n", "a,b\n", true},
		{stream.FormatCSV, "\"a,b\"\n", "a,b\n", false},
		{stream.FormatCSV, "a\n", "a\nb\n", false},
		{stream.FormatNDJSON, `{"b": "\u00e9", "a": 1}`, `{"a":1,"b":"é"}`, true},
		{stream.FormatNDJSON, `{"a":"1"}`, `{"a":1}`, false},
	} {
		if err := compare(c.format, []byte(c.got), []byte(c.want)); (err == nil) != c.same {
			t.Errorf("%q against %q: %v", c.got, c.want, err)
		}
	}
}

// TestGeneratedJobs runs what needs no sample and no other tool.
func TestGeneratedJobs(t *testing.T) {
	for _, j := range profiled() {
		t.Run(j.name, func(t *testing.T) {
			const mb = 0.05
			prepare(t, j, mb)
			var got bytes.Buffer
			transformer(t, j.task)(&got)
			if got.Len() < 1000 {
				t.Fatalf("the output is only %q", &got)
			}
			if j.want == nil {
				return
			}
			must(t, j.want.create(".", mb))
			want, err := os.ReadFile(j.want.name())
			must(t, err)
			must(t, compare(j.task.format, got.Bytes(), want))
		})
	}
}

func TestEnlarge(t *testing.T) {
	const head, tail = `<!DOCTYPE r [<!ENTITY e "<x>">]><r a=">">`, "</r><!-- </end> -->"
	got, err := enlarge([]byte(head+"<i>&e;</i>"+tail), 30)
	if want := head + strings.Repeat("<i>&e;</i>", 3) + tail; err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
	if _, err := enlarge([]byte("<r/>"), 30); err == nil {
		t.Error("an empty root was repeated")
	}
}

func TestChartIsWellFormed(t *testing.T) {
	peer := &tool{name: "<peer>"}
	svg := chart([]outcome{{
		job:     job{name: "a & b", peers: []contender{peer.with()}},
		results: []result{{tool: oneThread, rate: 30}, {tool: allThreads, rate: 50}, {tool: peer, rate: 12}},
	}})
	if tokens, err := canonicalXML([]byte(svg)); err != nil || !slices.Contains(tokens, "<peer>: 12 MB/s") {
		t.Errorf("%v in\n%s", err, svg)
	}
}
