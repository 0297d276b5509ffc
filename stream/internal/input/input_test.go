package input

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/talstream/talstream/stream/internal/charset/meta"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/talstream/talstream/stream/internal/charset"
	"github.com/talstream/talstream/stream/internal/fault"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	utf32BE = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
)

const mark = "\uFEFF"

func in(e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return out
}

func declare(name string) string { return `<?xml version="1.0" encoding="` + name + `"?>` }

// outcome is all that a caller sees of an input.
type outcome struct {
	kind       Kind
	legacyMeta bool
	text, err  string
}

func describe(err error) string {
	if f, ok := errors.AsType[*fault.Error](err); ok && f.Hint != "" {
		return f.Error() + " | " + f.Hint
	} else if err != nil {
		return err.Error()
	}
	return ""
}

func read(t *testing.T, r io.Reader, cfg Config) outcome {
	text, err := Open(t.Context(), r, cfg)
	if err != nil {
		return outcome{err: describe(err)}
	}
	defer text.Close()
	all, err := io.ReadAll(text)
	return outcome{text.Kind, text.LegacyMeta, string(all), describe(err)}
}

// runConverter feeds src to c in pieces, as a filter would.
func runConverter(c converter, pieces ...string) (string, error) {
	var out, held []byte
	for i, piece := range pieces {
		held = append(held, piece...)
		converted, used, err := c(nil, held, i == len(pieces)-1)
		if out, held = append(out, converted...), held[used:]; err != nil {
			return string(out), err
		}
	}
	return string(out), nil
}

// piecewise is a source that never waits and gives one piece to a read, with no ring to join them.
func piecewise(t *testing.T, cfg Config, r io.Reader) outcome {
	text := newText(t.Context(), r, cfg)
	text.origin.steady = true
	defer text.Close()
	if err := text.decode(text.unpack()); err != nil {
		return outcome{err: describe(err)}
	}
	all, err := io.ReadAll(text)
	return outcome{text.Kind, text.LegacyMeta, string(all), describe(err)}
}

// expect reads data whole, through a ring, a byte at a time, and cut at every offset.
func expect(t *testing.T, cfg Config, data string, want outcome) {
	t.Helper()
	check := func(how string, got outcome) {
		t.Helper()
		if got != want {
			t.Fatalf("%q read %s:\n got %#v\nwant %#v", data, how, got, want)
		}
	}
	check("whole", read(t, strings.NewReader(data), cfg))
	check("from a pipe", read(t, iotest.DataErrReader(strings.NewReader(data)), cfg))
	if strings.Contains(want.err, "binary") {
		return // told from the bytes at hand
	}
	check("by bytes", piecewise(t, cfg, iotest.OneByteReader(strings.NewReader(data))))
	for cut := range len(data) {
		check("in two", piecewise(t, cfg, io.MultiReader(strings.NewReader(data[:cut]), strings.NewReader(data[cut:]))))
	}
}

func TestXMLCharsets(t *testing.T) {
	const body, wrong = "<a>é東😀</a>", " | name the right charset with --encoding"
	utf8 := declare("UTF-8")
	for _, c := range []struct{ name, flag, data, text, err string }{
		{name: "empty"},
		{name: "plain", data: declare("utf-8") + body, text: declare("utf-8") + body},
		{name: "unchecked", data: "<a>\xe9</a>", text: "<a>\xe9</a>"},
		{name: "marks and blanks", data: mark + mark + "\r\n " + utf8 + body, text: utf8 + body},
		{name: "blanks without a declaration", data: "\n<?xml-stylesheet?>", text: "\n<?xml-stylesheet?>"},
		{name: "UTF-16LE", data: in(utf16LE, mark+declare("UTF-16")+body), text: utf8 + body},
		{name: "UTF-16BE", data: in(utf16BE, mark+declare("UTF-16")+body), text: utf8 + body},
		{name: "UTF-16LE unmarked", data: in(utf16LE, body), text: body},
		{name: "UTF-16BE unmarked", data: in(utf16BE, declare("UTF-16BE")+body), text: utf8 + body},
		{name: "UTF-32LE", data: in(utf32LE, mark+body), text: body},
		{name: "UTF-32BE", data: in(utf32BE, mark+body), text: body},
		{name: "UTF-32 unmarked", data: in(utf32LE, body), text: body},
		{name: "saved again as UTF-16", data: in(utf16LE, mark+utf8+body), text: utf8 + body},
		{name: "saved again as UTF-8", data: mark + declare("utf-16") + body, text: utf8 + body},
		{name: "Latin-1", data: "<?xml version='1.0'\n encoding = 'latin1' ?>\xfc\x80", text: "<?xml version='1.0'\n encoding = 'UTF-8' ?>ü\u0080"},
		{name: "Windows-1252", data: declare("cp1252") + "\x80", text: utf8 + "€"},
		{name: "an alias of UTF-8", data: declare("utf8") + body, text: utf8 + body},
		{name: "Shift_JIS", data: declare("Shift_JIS") + in(japanese.ShiftJIS, "表示"), text: utf8 + "表示"},
		{name: "ISO-2022-JP", data: declare("ISO-2022-JP") + in(japanese.ISO2022JP, "表示"), text: utf8 + "表示"},
		{name: "GB2312", data: declare("GB2312") + in(simplifiedchinese.GBK, "中文"), text: utf8 + "中文"},
		{name: "U+FFFD in GB18030", data: declare("GB18030") + in(simplifiedchinese.GB18030, "\uFFFD"), text: utf8 + "\uFFFD"},
		{name: "malformed declaration", data: declare("a/b"), text: declare("a/b")},
		{name: "flag", flag: "koi8-r", data: declare("nonsense") + "\xc1", text: utf8 + "а"},
		{name: "flag for UTF-8", flag: "UTF-8", data: declare("UTF-16") + body, text: utf8 + body},
		{name: "flag for EBCDIC", flag: "IBM037", data: in(charmap.CodePage037, "<a/>"), text: "<a/>"},
		{name: "flag without an order", flag: "utf-16", data: in(utf16BE, body), text: body},
		{name: "mark beats flag", flag: "latin1", data: mark + declare("latin1") + body, text: utf8 + body},

		{name: "ASCII", data: declare("ASCII") + "a\xe9", text: utf8 + "a", err: "f: the bytes here are not US-ASCII" + wrong},
		{name: "undefined byte", data: declare("windows-1252") + "a\x81", text: utf8 + "a", err: "f: the bytes here are not windows-1252" + wrong},
		{name: "cut character", data: declare("EUC-KR") + "a\xb0", text: utf8 + "a", err: "f: the bytes here are not EUC-KR" + wrong},
		{name: "lone surrogate", data: "<\x00\x00\xd8a\x00", text: "<", err: "f: 0xD800 is not a character in UTF-16" + wrong},
		{name: "odd length", data: "<\x00a", text: "<", err: "f: the input ends in the middle of a UTF-16 character"},
		{name: "unknown", data: declare("klingon"), err: `f:1:31: unknown charset "klingon" | name the charset with --encoding`},
		{name: "not UTF-16", data: declare("UTF-16"),
			err: "f:1:31: the declaration says UTF-16, but the file starts as UTF-8 | correct the declaration, or use --encoding UTF-8"},
		{name: "not Latin-1", data: mark + declare("latin1"),
			err: "f:1:31: the declaration says latin1, but the file starts as UTF-8 | correct the declaration, or use --encoding UTF-8"},
		{name: "not UTF-8", data: in(utf16BE, mark+utf8),
			err: "f:1:31: the declaration says UTF-8, but the file starts as UTF-16 | correct the declaration, or use --encoding UTF-16"},
		{name: "xlsx", data: "PK\x03\x04\x14\x00",
			err: "f: this is a zip archive or an Office file such as .xlsx, not text | unpack it first, or save the sheet as CSV"},
		{name: "tar", data: "feed.xml\x00\x00\x00",
			err: "f: this is binary data, not text | if it is an archive, unpack it; if it is UTF-16, say so with --encoding"},
	} {
		t.Run(c.name, func(t *testing.T) {
			want := outcome{kind: XML, text: c.text, err: c.err}
			if c.text == "" && c.err != "" {
				want.kind = 0
			}
			expect(t, Config{Name: "f", Encoding: c.flag}, c.data, want)
		})
	}
}

func TestHTMLCharsets(t *testing.T) {
	equiv := func(name string) string {
		return `<head><META content="text/html; charset=` + name + `" http-equiv=Content-Type>`
	}
	for _, c := range []struct {
		data, text string
		legacy     bool
	}{
		{data: "<meta charset=utf-8>é", text: "<meta charset=utf-8>é"},
		{data: "<meta charset='latin1'/>\x80", text: "<meta charset='UTF-8'/>€"},
		{data: equiv("koi8-r") + "\xc1", text: equiv("UTF-8") + "а"},
		{data: equiv("iso-8859-1"), text: equiv("iso-8859-1"), legacy: true},
		{data: mark + equiv("iso-8859-1"), text: equiv("UTF-8")},
		{data: in(utf16LE, mark+equiv("iso-8859-1")), text: equiv("UTF-8")},
		{data: equiv("utf-16"), text: equiv("UTF-8")},
		{data: "<!-- <meta charset=gbk> --><script>'<meta charset=gbk>'</script>é", text: "<!-- <meta charset=gbk> --><script>'<meta charset=gbk>'</script>é"},
		{data: `<meta name=x content="charset=gbk"><meta charset="${c}">é`, text: `<meta name=x content="charset=gbk"><meta charset="${c}">é`},
	} {
		expect(t, Config{Kind: HTML}, c.data, outcome{kind: HTML, text: c.text, legacyMeta: c.legacy})
	}

	start := equiv("latin1") + strings.Repeat(" ", meta.HeadSize)
	got := read(t, strings.NewReader(start+"\xe9"), Config{Kind: HTML})
	if want := (outcome{kind: HTML, legacyMeta: true, text: start + "é"}); got != want {
		t.Errorf("a late legacy byte: LegacyMeta %v, error %q", got.legacyMeta, got.err)
	}
}

func TestTableCharsets(t *testing.T) {
	cfg := Config{Name: "f", Kind: CSV, EncodingFlag: "--data-encoding"}
	for _, text := range []string{"a,b\n1,2", "café,€ 5", "„Gruß“, «\u00a0été\u00a0», hääyö", "••••••,m³,ação,it’s"} {
		expect(t, cfg, text, outcome{kind: CSV, text: text})
		expect(t, cfg, in(charmap.Windows1252, text), outcome{kind: CSV, text: text})
	}
	expect(t, cfg, "é,caf\xe9", outcome{kind: CSV, text: "é,caf",
		err: "f: byte 0xE9 is not UTF-8, unlike the text before it | name the charset with --data-encoding (such as windows-1252), or use --repair"})
	expect(t, cfg, "Zo\xeb,café\n", outcome{kind: CSV, text: "Zoë,caf",
		err: `f: "é" is UTF-8, but the text before it is Windows-1252 | use --repair to read both, or name one charset with --data-encoding`})
	for _, data := range []string{
		in(charmap.Windows1251, "a,Вода"), in(simplifiedchinese.GBK, "a,北京"), in(japanese.ShiftJIS, "a,アイ"),
		in(korean.EUCKR, "a,서울"), in(charmap.Windows1250, "a,mały"), in(charmap.CodePage850, "a,für"), in(charmap.Macintosh, "a,café"),
	} {
		if got := read(t, strings.NewReader(data), cfg); !strings.Contains(got.err, "name the charset with --data-encoding") {
			t.Errorf("%q: got %#v, want a refusal", data, got)
		}
	}
	start := strings.Repeat("a,b\n", chunkSize)
	if got := read(t, strings.NewReader(start+"\xe9"), cfg); got.text != start+"é" {
		t.Errorf("a late Windows-1252 byte: error %q", got.err)
	}
}

func TestGuess(t *testing.T) {
	for _, c := range []struct{ flag, data, want string }{
		{data: "name\nDvořák\n"},
		{flag: "windows-1250", data: "name\nDvo\xf8\xe1k\n"},
		{data: "name\nDvo\xf8\xe1k\n", want: "f: the text is not UTF-8, so it was read as windows-1252, in which byte 0xF8 is 'ø' | " +
			"name the charset with --data-encoding, such as windows-1252 or windows-1250"},
	} {
		text := mustOpen(t, t.Context(), strings.NewReader(c.data), Config{Name: "f", Kind: CSV, Encoding: c.flag, EncodingFlag: "--data-encoding"})
		io.Copy(io.Discard, text)
		text.Close()
		got := ""
		if warning := text.Guess(); warning != nil {
			got = describe(warning)
		}
		if got != c.want {
			t.Errorf("%q: got %q, want %q", c.data, got, c.want)
		}
	}
}

func TestJoinedCharsets(t *testing.T) {
	const share = " | joined documents must share one charset; convert them, or give them as separate files"
	utf8, latin1, bare := declare("UTF-8"), declare("latin1"), `<?xml version="1.0"?>`
	quoted := "<a><![CDATA[" + utf8 + "]]><!--" + utf8 + "--></a>"
	for _, c := range []struct{ flag, data, text, err string }{
		{data: latin1 + "\xe9" + declare("ISO-8859-1") + "\xe9" + declare("ASCII"), text: utf8 + "é" + utf8 + "é" + utf8},
		{data: latin1 + quoted + latin1, text: utf8 + quoted + utf8},
		{data: in(utf16LE, mark+declare("UTF-16")+"é"+mark+declare("UTF-16")), text: utf8 + "é" + mark + utf8},
		{flag: "latin1", data: utf8 + "\xe9" + declare("koi8-r") + bare, text: utf8 + "é" + utf8 + bare},
		{flag: "utf-8", data: latin1 + "é" + latin1, text: utf8 + "é" + utf8},
		{data: latin1 + "<a/>" + utf8, text: utf8 + "<a/>", err: "f: this document is in UTF-8, but the first is in ISO-8859-1" + share},
		{data: latin1 + "<a/>" + bare, text: utf8 + "<a/>", err: "f: this document is in UTF-8, but the first is in ISO-8859-1" + share},
	} {
		expect(t, Config{Name: "f", Encoding: c.flag, Fragment: true}, c.data, outcome{kind: XML, text: c.text, err: c.err})
	}
}

func FuzzRedeclarer(f *testing.F) {
	f.Add("<a><![CDATA[]]]><!-- --><?p?></a>"+declare("latin1")+declare("UTF-8"), uint(9))
	f.Fuzz(func(t *testing.T, data string, cut uint) {
		cut %= uint(len(data) + 1)
		convert := func(pieces ...string) (string, error) {
			return runConverter((&redeclarer{cfg: new(Config), charset: "ISO-8859-1"}).convert, pieces...)
		}
		want, wantErr := convert(data)
		if got, err := convert(data[:cut], data[cut:]); got != want || describe(err) != describe(wantErr) {
			t.Errorf("got %q, %v; want %q, %v", got, err, want, wantErr)
		}
		if !strings.Contains(data, "<?xml") && want != data {
			t.Errorf("%q differs without a declaration", want)
		}
	})
}

func TestRunsOfASCIIInUTF16(t *testing.T) {
	for name, form := range map[string]encoding.Encoding{"utf-16le": utf16LE, "utf-16be": utf16BE} {
		c, err := charset.Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, other := range []string{"\u0080", "\u0100", "\u4100", "\u7f00", "😀"} {
			want := ""
			for length := range 11 {
				want += "abcdefghij"[:length] + other
			}
			data := in(form, want)
			for cut := range len(data) {
				if got, err := runConverter(newDecoder(c, new(Config)), data[:cut], data[cut:]); got != want || err != nil {
					t.Fatalf("%s cut at %d: got %q, %v; want %q", name, cut, got, err, want)
				}
			}
		}
	}
}

func TestGB18030CanSpellTheReplacementCharacter(t *testing.T) {
	c, err := charset.Lookup("gb18030")
	if err != nil {
		t.Fatal(err)
	}
	const spelled = "\x84\x31\xa4\x37"
	for _, test := range []struct {
		data, want string
		valid      bool
	}{
		{spelled + "a\xd6\xd0" + spelled, "\uFFFDa中\uFFFD", true},
		{"a\xff" + spelled, "a", false},
		{spelled + "a\xff", "\uFFFDa", false},
		{"\xa9\x31" + spelled + "0", "\U0005d383", false}, // those bytes are parts of two characters
	} {
		got, _, err := newDecoder(c, new(Config))(nil, []byte(test.data), true)
		if string(got) != test.want || (err == nil) != test.valid {
			t.Errorf("%q gave %q, %v; want %q", test.data, got, err, test.want)
		}
	}
}

func TestSingleByteAgreesWithGeneral(t *testing.T) {
	for _, page := range []*charmap.Charmap{charmap.ISO8859_1, charmap.Windows1252, charmap.Windows1253} {
		d := decoder{charset.Charset{Name: page.String(), Legacy: page}, &Config{}}
		for c := range 256 {
			data := "some text " + string([]byte{byte(c)}) + "\xe9."
			want, wantErr := runConverter(d.general(), data)
			for cut := range len(data) {
				got, err := runConverter(d.singleByte(page), data[:cut], data[cut:])
				if got != want || describe(err) != describe(wantErr) {
					t.Fatalf("%s, %q: got %q, %v; want %q, %v", page, data, got, err, want, wantErr)
				}
			}
		}
	}
}

func TestKind(t *testing.T) {
	for _, c := range []struct {
		given      Kind
		name, data string
		want       Kind
	}{
		{AnyDocument, "a.HTML.gz", "<p>", HTML},
		{AnyDocument, "a.pt", `<?xml version="1.0"?><p/>`, XML},
		{AnyDocument, "<stdin>", "\n<!doctype HTML >", HTML},
		{AnyDocument, "<stdin>", `<!DOCTYPE html PUBLIC "x" "y">`, XML},
		{AnyDocument, "a.xml", "<!DOCTYPE html>", XML},
		{AnyData, "a.JSONL.zst", "{}", NDJSON},
		{AnyData, "a.json", `{"a": "}\"{"}` + "\n", JSON},
		{AnyData, "a.json", "{\n}\n{}", NDJSON},
		{AnyData, "a.json", "{},", JSON},
		{AnyData, "a.json", "a,b", JSON},
		{AnyData, "a.Csv", "{a},b", CSV},
		{AnyData, "a.tsv", "a", TSV},
		{AnyData, "-", " <r/>", XML},
		{AnyData, "-", "[1]\n[2]", NDJSON},
		{AnyData, "-", "[1,", JSON},
		{AnyData, "-", "1\n2\n", NDJSON},
		{AnyData, "-", `"one"`, JSON},
		{AnyData, "-", "", JSON},
		{AnyData, "-", "// note\n{}", JSON},
		{AnyData, "-", `"a","b"` + "\n1,2", CSV},
		{AnyData, "-", "2024\na,b\n", CSV},
		{AnyData, "-", "1,2\n3,4", CSV},
		{AnyData, "a.txt", "name\tnote", CSV},
		{NDJSON, "a.csv", "1", NDJSON},
	} {
		expect(t, Config{Name: c.name, Kind: c.given}, c.data, outcome{kind: c.want, text: c.data})
	}
	cfg := Config{Name: "f", Kind: AnyData}
	expect(t, cfg, "\"a\"\n\"b\"\n", outcome{
		err: "f: lines of quoted text could be NDJSON or one column of CSV | say which with --data-format ndjson or --data-format csv"})
	expect(t, cfg, "```csv\na\n```", outcome{err: "f: the data starts with a Markdown code fence | remove the lines of ```"})

	long := append(bytes.Repeat([]byte("[1,"), maxLookahead), "\n[]"...)
	if got := read(t, bytes.NewReader(long), cfg); got.kind != JSON || got.text != string(long) {
		t.Errorf("a long first value: kind %d, error %q", got.kind, got.err)
	}
}

func TestCheckCharset(t *testing.T) {
	for name, known := range map[string]bool{
		"": true, "utf-16le": true, "Latin-1": true, "cp932": true, "cp1251": true, "cp850": true, "Big5": true,
		"klingon": false, "iso-2022-kr": false, "x-user-defined": false, "utf-7": false,
	} {
		if err := CheckCharset(name); (err == nil) != known {
			t.Errorf("CheckCharset(%q) = %v", name, err)
		}
	}
}
