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
	if _, _, err := (scenario{doc: doc}).inShards(t, 3, way{}); err == nil || !strings.Contains(err.Error(), "past its limit") {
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
