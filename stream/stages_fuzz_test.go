package stream

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func FuzzRules(f *testing.F) {
	f.Add(`<tal:rule match="p" define="k node/@k|nothing" rename="q" attributes="l k"/><!-- c --><tal:rule match="a" condition="nothing"/>`, uint8(4))
	f.Add(`<tal:rule match="c/p" xmlns:g="u"><g:n tal:content="node/a"/>&amp;</tal:rule><tal:rule match="a" select=""/>`, uint8(30))
	f.Fuzz(func(t *testing.T, rules string, window uint8) {
		s := scenario{doc: `<c><p k="1"><a>x</a></p> <p><a/>&lt;</p></c>`, rules: rules + " "}
		if strings.Contains(rules, "print") || strings.Contains(rules, "field") {
			fuzzed(t, s, window) // the output is no markup
			return
		}
		checkOutput(t, s, window)
	})
}

// contents are records for the stages that read the output again.
var contents = []string{
	`<i k="a>b" l='"'>x &amp; &#13;y</i> <!-- <i> --><i><a>1</a><a/><b>=2,"</b></i>`,
	"<i> <a><![CDATA[<b>]]]]></a>\n<?p >?></i><i xml:space='preserve'> <a/></i><i>t<a/> </i>",
}

// fuzzContents calls test with each document that can be copied, and its copy.
func fuzzContents(f *testing.F, test func(t *testing.T, s scenario, copied string, window uint8)) {
	for _, content := range contents {
		f.Add(content, uint8(3))
	}
	f.Fuzz(func(t *testing.T, content string, window uint8) {
		s := scenario{doc: "<r><i><z/></i>" + content + "</r>", rules: `<tal:rule match="/r/i"/>`}
		if copied, err := s.attempt(t.Context(), way{}); err == nil {
			test(t, s, strings.Split(copied, "\nwarning ")[0], window)
		}
	})
}

// FuzzOutputFormats has the standard library read what records of markup are converted to.
func FuzzOutputFormats(f *testing.F) {
	fuzzContents(f, func(t *testing.T, s scenario, _ string, window uint8) {
		for _, format := range []Format{FormatJSON, FormatCSV, FormatText} {
			s.opts.OutputFormat = format
			got, ok := fuzzed(t, s, window)
			if got = strings.Split(got, "\nwarning ")[0]; !ok {
				continue
			}
			if _, err := csv.NewReader(strings.NewReader(got)).ReadAll(); format == FormatCSV && err != nil || format == FormatJSON && !json.Valid([]byte(got)) {
				t.Errorf("%q is not %s", got, format)
			}
		}
	})
}

// FuzzIndent wants only blank space between tags to change, and none the second time.
func FuzzIndent(f *testing.F) {
	between := regexp.MustCompile(`>[ \t\r\n]*(<|$)`)
	fuzzContents(f, func(t *testing.T, s scenario, copied string, window uint8) {
		s.opts.Indent = new(2)
		got, _ := fuzzed(t, s, window)
		if s.doc = strings.Split(got, "\nwarning ")[0]; between.ReplaceAllString(s.doc, ">$1") != between.ReplaceAllString(copied, ">$1") {
			t.Fatalf("%q is indented as %q", copied, s.doc)
		}
		if again := strings.Split(s.run(way{}), "\nwarning ")[0]; again != s.doc {
			t.Errorf("%q is indented again as %q", s.doc, again)
		}
	})
}

// FuzzSort wants the bytes of a document, and no others, in a well-formed order.
func FuzzSort(f *testing.F) {
	sorted := func(text string) []byte {
		text = strings.ReplaceAll(text, "&gt;", ">") // it is escaped where it might come to follow ]]
		return slices.Sorted(slices.Values([]byte(text)))
	}
	fuzzContents(f, func(t *testing.T, s scenario, copied string, window uint8) {
		s.opts.SortBy = []string{"reversed:node"}
		got, ok := fuzzed(t, s, window)
		if got = strings.Split(got, "\nwarning ")[0]; !ok {
			return
		}
		if checkFragment(t, got); !slices.Equal(sorted(got), sorted(copied)) {
			t.Errorf("%q is sorted as %q", copied, got)
		}
	})
}

// FuzzPaths wants three columns for whatever can be read as data.
func FuzzPaths(f *testing.F) {
	formats := []Format{FormatXML, FormatJSON, FormatNDJSON, FormatCSV}
	for i, text := range []string{"<r>" + contents[0] + "</r>", `{"a\tb": [1, {"c": "\n\""}], "": null}`, "[]\n{\"a\": 1}\n", "a,\"b\nc\"\n1,2\n"} {
		f.Add(text, uint8(i))
	}
	line := regexp.MustCompile(`^[0-9]+\t[^\t]*\t[^\x00-\x1f]*\n$`)
	f.Fuzz(func(t *testing.T, text string, which uint8) {
		data := func() Data { return Data{Reader: strings.NewReader(text), Format: formats[int(which)%len(formats)]} }
		var out strings.Builder
		if _, err := Paths(t.Context(), &out, nil, data()); err != nil {
			if _, other := Transform(t.Context(), io.Discard, strings.NewReader(echo), nil, data()); other == nil {
				t.Errorf("a template can read it, but: %v", err)
			}
			return
		}
		for l := range strings.Lines(out.String()) {
			if !line.MatchString(l) {
				t.Errorf("a line is %q", l)
			}
		}
	})
}
