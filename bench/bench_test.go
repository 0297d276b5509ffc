package main

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

func TestCataloguesAreWellFormed(t *testing.T) {
	const size = 600_000 // several blocks
	for _, f := range []*format{plainXML, inlineXML, filledXML} {
		var out bytes.Buffer
		if err := f.prepare(50).write(&out, func(_ int, bytes int64) bool { return bytes < size }); err != nil {
			t.Fatal(err)
		}
		if _, err := canonical(out.Bytes()); err != nil || out.Len() < size || out.Len() > size+2000 {
			t.Errorf("%s: %d bytes, %v", f.file, out.Len(), err)
		}
	}
}

func TestCanonical(t *testing.T) {
	want, _ := canonical([]byte(`<a x="1" y="2"><b/>&quot;</a>`))
	for document, same := range map[string]bool{
		`<?xml version="1.0"?><a xmlns:n="urn:n" y='2' x='1'> <b></b> " </a>`: true,
		`<a x="1" y="3"><b/>"</a>`:    false,
		`<a x="1" y="2"><b>"</b></a>`: false,
	} {
		if got, err := canonical([]byte(document)); err != nil || slices.Equal(got, want) != same {
			t.Errorf("%s gives %q, %v", document, got, err)
		}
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
	svg := chart([]group{{"a & b", []result{{contender: contender{name: "<peer>"}, rate: 12}}}})
	if tokens, err := canonical([]byte(svg)); err != nil || !slices.Contains(tokens, "12 MB/s") {
		t.Errorf("%v in\n%s", err, svg)
	}
}
