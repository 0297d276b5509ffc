package stream

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// inShards returns the joined outputs of the shards of s, their rejections, and the first failure.
func (s scenario) inShards(t *testing.T, count int, w way) (output, rejected string, _ error) {
	for i := 1; i <= count; i++ {
		s.opts.Shard = &Shard{i, count}
		out, notes, err := s.separately(t, w)
		if output, rejected = output+out, rejected+notes; err != nil {
			return output, rejected, err
		}
	}
	return output, rejected, nil
}

// separately returns the output of s, and the text and places of what it rejects.
func (s scenario) separately(t *testing.T, w way) (output, rejected string, _ error) {
	if s.skip {
		s.skip, s.opts.Reject = false, func(r Rejection) error {
			rejected += fmt.Sprintln(r.Raw, r.Err, r.Err.RecordLine, r.Err.RecordColumn)
			return nil
		}
	}
	output, err := s.attempt(t.Context(), w)
	output, _, _ = strings.Cut(output, "\nwarning ")
	return output, rejected, err
}

func TestShardsJoinToOneRun(t *testing.T) {
	for seed, records := range []int{0, 1, 2, 9, 150, 151, 152, 153} {
		rng := rand.New(rand.NewPCG(uint64(seed), 2))
		tricky := records > 150
		for _, s := range cutJobs(rng, records, tricky, spoiler(rng, false)) {
			if records == 0 && (s.opts.Fragment || strings.HasSuffix(s.name, "lines")) {
				continue // nothing shows what such a file is
			}
			t.Run(fmt.Sprint(s.name, records), func(t *testing.T) {
				t.Parallel()
				want, wantRejected, err := s.separately(t, way{})
				if err != nil {
					t.Fatal(err)
				}
				for _, count := range []int{1, 2, 3, 17} {
					w := way{jobs: 1 + count%2, window: count % 3 * 300, plain: count == 2}
					if s.name == "fill" {
						w.window = 300 // so that the document is streamed, as a large one is
					}
					got, rejected, err := s.inShards(t, count, w)
					if err != nil || got != want || rejected != wantRejected {
						t.Fatalf("%d shards: %v %s\nrejected %s", count, err, difference(got, want), difference(rejected, wantRejected))
					}
				}
			})
		}
	}
}

// charsets turn UTF-8 that may declare itself as XML into other forms of the same text.
var charsets = map[string]func(string) string{
	"utf8":       encodedAs("utf8", encoding.Nop, ""),
	"ISO-8859-1": encodedAs("ISO-8859-1", charmap.ISO8859_1, " \n"),
	"GB18030":    encodedAs("GB18030", simplifiedchinese.GB18030, ""),
	"UTF-16LE":   encodedAs("UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "\n"),
	"UTF-32BE":   encodedAs("UTF-32", utf32.UTF32(utf32.BigEndian, utf32.UseBOM), ""),
}

func encodedAs(name string, form encoding.Encoding, blank string) func(string) string {
	return func(text string) string {
		text = strings.Replace(text, `<?xml version="1.0"?>`, blank+`<?xml version="1.0" encoding="`+name+`"?>`, 1)
		// A unit of the first is that of "<" but for its high byte, and in GB18030 the second ends in "]".
		text = strings.ReplaceAll(text, "é", "éļ乚😀")
		text, _ = encoding.HTMLEscapeUnsupported(form.NewEncoder()).String(text)
		return text
	}
}

// recoded returns s with the file that is cut in another charset.
func (s scenario) recoded(encode func(string) string) scenario {
	if s.data == nil || s.name == "fill" {
		s.doc = encode(s.doc)
		return s
	}
	path, text, _ := strings.Cut(s.data[0], "\n")
	s.data = []string{path + "\n" + encode(text)}
	return s
}

func TestShardsOfOtherCharsets(t *testing.T) {
	for charset, encode := range charsets {
		for _, records := range []int{2, 1500} {
			for _, s := range cutJobs(rand.New(rand.NewPCG(1, 8)), records, false, spoiler(nil, false)) {
				if s.opts.Fragment || records > 2 && !slices.Contains([]string{"fill", "rejects", "trailer", "nested", "bad lines"}, s.name) {
					continue
				}
				t.Run(fmt.Sprint(charset, s.name, records), func(t *testing.T) {
					t.Parallel()
					s, w := s.recoded(encode), way{jobs: 3, window: 3000}
					want, wantRejected, err := s.separately(t, w)
					if err != nil {
						t.Fatal(err)
					}
					if got, rejected, err := s.inShards(t, 3, w); err != nil || got != want || rejected != wantRejected {
						t.Fatalf("%v %s\nrejected %s", err, difference(got, want), difference(rejected, wantRejected))
					}
				})
			}
		}
	}
}

func TestShardsMeetBytesThatAreNotOfTheCharset(t *testing.T) {
	records := strings.ReplaceAll(feed(rand.New(rand.NewPCG(1, 9)), 300, false, plainTag), "é", "\xe9")
	const declaration = `<?xml version="1.0" encoding="windows-1253"?>`
	for _, doc := range []string{declaration + "<f a='\xd2'>" + records + "</f>", declaration + "<f>" + records + records + "<r>\xe9\xd2</r>" + records + "</f>"} {
		for _, s := range []scenario{{doc: doc}, {doc: `<o><i tal:repeat="r here/f/r"/></o>`, data: []string{"d.xml\n" + doc}}} {
			_, want := s.attempt(t.Context(), way{})
			if _, _, got := s.inShards(t, 4, way{}); got == nil || want == nil || got.Error() != want.Error() {
				t.Errorf("got %v, want %v", got, want)
			}
		}
	}
}

func TestShardsLimitEntities(t *testing.T) {
	doc := `<?xml version="1.0" encoding="latin1"?><!DOCTYPE f [<!ENTITY e0 "é">`
	for i := range 8 {
		doc += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	doc += "]><f>" + feed(rand.New(rand.NewPCG(1, 10)), 300, false, plainTag) + "\n<r>&e8;</r></f>"
	if _, _, err := (scenario{doc: doc, rules: `<tal:rule match="r" content="node"/>`}).inShards(t, 3, way{}); err == nil || !strings.Contains(err.Error(), "past its limit") {
		t.Errorf("got %v", err)
	}
}

func TestShardsOfAnEmptyFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "d.ndjson")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for index, want := range map[int]string{1: "<o></o>", 2: ""} {
		var out strings.Builder
		_, err := Transform(t.Context(), &out, strings.NewReader(`<o><i tal:repeat="r here"/></o>`), &Options{Shard: &Shard{index, 2}}, Data{Path: path})
		if err != nil || out.String() != want {
			t.Errorf("shard %d wrote %q, want %q: %v", index, out.String(), want, err)
		}
	}
}

func TestShardWithWrongCutFails(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	few := feed(rng, 2000, false, plainTag)
	for name, middle := range map[string]string{
		"comment":        "<!--" + few + few + "-->",
		"another parent": few + "</c><c>" + few,
	} {
		doc := "<f><c>" + few + middle + few + "</c></f>"
		for _, s := range []scenario{
			{doc: doc}, {doc: doc, rules: `<tal:rule match="r" attributes="a string:b"/>`},
			{doc: `<o><i tal:repeat="r here//r" tal:content="r/@id"/></o>`, data: []string{"d.xml\n" + doc}},
		} {
			s.opts.Shard = &Shard{2, 3}
			if name != "another parent" {
				s.opts.Shard.Index = 1
			}
			if got := s.run(way{}); !strings.Contains(got, "cannot verify its cut") {
				t.Errorf("%s: got %.200s", name, got)
			}
		}
	}
}

func TestShardFaultsHaveTrueLines(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	good := feed(rng, 100, false, plainTag)
	for _, records := range []string{good, strings.ReplaceAll(good, "\n", "")} {
		doc := "<f>" + records + records + "<r><n></m></r>" + records[:strings.Index(records, "</r>")] + "</r></f>"
		for _, s := range []scenario{{doc: doc}, {doc: `<o><i tal:repeat="r here/f/r"/></o>`, data: []string{"d.xml\n" + doc}}} {
			_, want := s.attempt(t.Context(), way{})
			if _, _, got := s.inShards(t, 4, way{}); got == nil || got.Error() != want.Error() {
				t.Errorf("got %v, want %v", got, want)
			}
		}
	}
}

func TestShardReadsLittleMoreThanItsShare(t *testing.T) {
	const count = 8
	for _, s := range cutJobs(rand.New(rand.NewPCG(1, 5)), 250_000, false, spoiler(nil, false)) {
		if s.name != "rules" && s.name != "loop" && s.name != "lines" {
			continue
		}
		for _, index := range []int{1, 5, count, 6} {
			if index == 6 {
				s = s.recoded(charsets["ISO-8859-1"])
			}
			size := int64(len(s.doc) + len(strings.Join(s.data, "")))
			var read int64
			s.opts.Shard, s.opts.Progress = &Shard{index, count}, func(n int64) { read += n }
			if _, err := s.attempt(t.Context(), way{}); err != nil || read < size/count/2 || read > size/count*9/8+2500<<10 {
				t.Errorf("%s, shard %d: read %d of %d bytes: %v", s.name, index, read, size, err)
			}
		}
	}
}

func TestShardRefusesByName(t *testing.T) {
	doc := "<f>" + feed(rand.New(rand.NewPCG(1, 6)), 50, false, plainTag) + "</f>"
	data, rule := []string{"d.xml\n" + doc}, `<tal:rule match="r" select=""/>`
	loop := func(attributes string) scenario {
		return scenario{doc: `<o><i tal:repeat="r here/f/r" ` + attributes + `/></o>`, data: data}
	}
	for _, c := range []struct {
		name string
		scenario
	}{
		{"--sort-by", scenario{doc: doc, rules: rule, opts: Options{SortBy: []string{"node/n"}}}},
		{"--unique", scenario{doc: doc, rules: rule, opts: Options{Unique: "node/n"}}},
		{"--limit", scenario{doc: doc, rules: rule, opts: Options{Limit: new(int64(3))}}},
		{"--indent", scenario{doc: doc, opts: Options{Indent: new(2)}}},
		{"--split-records", scenario{doc: doc, rules: rule, opts: Options{Split: &Split{Records: 2}}}},
		{"write ndjson", scenario{doc: doc, rules: rule, opts: Options{OutputFormat: FormatJSON}}},
		{"--field", scenario{doc: doc, rules: rule, opts: Options{OutputFormat: FormatCSV}}},
		{"--output-encoding", scenario{doc: doc, rules: rule, opts: Options{OutputEncoding: "utf-16"}}},
		{"global last", scenario{doc: doc, rules: `<tal:rule match="r" define="global last node/@id"/>`}},
		{"all of <f>", scenario{doc: doc, rules: `<tal:rule match="f" attributes="n python:len(node.r)"/>`}},
		{"on-error", scenario{doc: doc, rules: `<tal:rule match="f" on-error="string:x"/>`}},
		{"XML 1.1", scenario{doc: `<?xml version="1.1"?>` + doc}},
		{"charset may change", scenario{doc: `<?xml version="1.0" encoding="latin1"?>` + doc, opts: Options{Fragment: true}}},
		{"ISO-2022-JP", scenario{doc: `<?xml version="1.0" encoding="ISO-2022-JP"?>` + doc}},
		{"neither XML nor NDJSON", scenario{doc: `<o tal:repeat="r here"/>`, data: []string{"d.csv\na,b\n1,2\n"}}},
		{"joined with", scenario{doc: `<o tal:repeat="r here/f/r"/>`, data: append(data, data...)}},
		{"repeat/r", loop(`tal:content="repeat/r/number"`)},
		{"repeat/r", loop(`tal:content="repeat/end"`)},
		{"referent #records", loop(`tal:content="referent:#records"`)},
		{"counts", loop(`tal:content="python:len(here.f.r)"`)},
		{"sorts", scenario{doc: `<o><i tal:repeat="r python:sorted(here.f.r, key=lambda r: r.n)"/></o>`, data: data}},
		{"reversed:", scenario{doc: `<o><i tal:repeat="r reversed:here/f/r"/></o>`, data: data}},
	} {
		for index := 1; index <= 3; index++ {
			c.opts.Shard = &Shard{index, 3}
			if got, err := c.attempt(t.Context(), way{}); !errors.Is(err, ErrOptions) || !strings.Contains(got, c.name) {
				t.Errorf("shard %d: got %.200s, want a refusal with %q", index, got, c.name)
			}
		}
	}
	piped := scenario{doc: doc, opts: Options{Shard: &Shard{1, 2}}}
	if got := piped.run(way{piped: true}); !strings.Contains(got, "or a pipe") {
		t.Errorf("a pipe gave %.200s", got)
	}
}
