package encode

import (
	"strings"
	"testing"

	"github.com/talstream/talstream/stream/internal/charset"
)

// expect checks the output, then "|" and the error if there is one, with the text cut at every offset.
func expect(t *testing.T, c *Charset, html bool, text, want string) {
	t.Helper()
	for cut := range len(text) + 1 {
		got, failure := write(c, html, true, text[:cut], text[cut:])
		if failure != "" {
			got += "|" + failure
		}
		if got != want {
			t.Errorf("%s, %q, cut at %d:\n got %q\nwant %q", c.name, text, cut, got, want)
			return
		}
	}
}

func TestOnlyTheNamedCharsetIsWritten(t *testing.T) {
	for _, c := range []struct{ charset, text, want string }{
		{"Shift_JIS", "髙橋①ｱ", "&#39641;\x8b\xb4&#9312;\xb1"},
		{"Shift_JIS", `～〜\~`, "&#65374;&#12316;&#92;&#126;"},
		{"Shift_JIS", `<!--～\~-->`, "<!--\x81\x60\\~-->"},
		{"Shift_JIS", "<!--①", "<!--|<output>:1:5: Shift_JIS lacks '①' (U+2460), and a character reference cannot stand in a comment"},
		{"cp932", `髙橋①～\~`, "\xee\xe0\x8b\xb4\x87\x40\x81\x60\\~"},
		{"EUC-JP", "橋①a№丨ｱ", "\xb6\xb6&#9312;a\x8f\xa2\xf1\x8f\xb0\xa9\x8e\xb1"},
		{"ISO-2022-JP", "橋ｱ①\x1b", "\x1b$B66\x1b(B&#65393;&#9312;&#27;"},
		{"EUC-KR", "가똠", "\xb0\xa1&#46624;"},
		{"cp949", "가똠", "\xb0\xa1\x8c\x63"},
		{"Big5", "橋嘅€包a港", "\xbe\xf4&#22021;&#8364;\xa5\x5da\xb4\xe4"},
		{"Big5-HKSCS", "嘅€港", "\x9d\xef&#8364;\xb4\xe4"},
		{"GB2312", "桥橋ⅰ·", "\xc7\xc5&#27211;&#8560;&#183;"},
		{"GBK", "橋€ǹ", "\x98\xf2&#8364;&#505;"},
		{"GB18030", "€😀\ue000ḿ", "\xa2\xe3\x94\x39\xfc\x36&#57344;&#7743;"},
		{"HZ-GB-2312", "桥~", "~{GE~}&#126;"},
		{"TIS-620", "ก€\u00a0", "\xa1&#8364;&#160;"},
		{"ISO-8859-11", "ก€\u00a0", "\xa1&#8364;\xa0"},
		{"windows-874", "ก€", "\xa1\x80"},
		{"iso8859-9", "ğ€", "\xf0&#8364;"},
		{"windows-1252", "€\u0081", "\x80&#129;"},
		{"windows-1255", "\u05ba", "&#1466;"},
		{"KOI8-U", "їў", "\xa7&#1118;"},
	} {
		expect(t, mustLookup(t, c.charset), false, c.text, c.want)
	}
}

// Each count was taken when Python 3.11 and glibc 2.36 read all of those characters back, where they have the charset.
func TestRepertoiresReadBack(t *testing.T) {
	for name, want := range map[string]int{
		"Shift_JIS": 6936, "cp932": 7389, "EUC-JP": 13002, "ISO-2022-JP": 6873, "EUC-KR": 8225, "cp949": 17048,
		"Big5": 13448, "big5-hkscs": 16679, "gb2312": 7443, "GBK": 21791, "GB18030": 61192, "HZ-GB-2312": 7443, "tis-620": 87,
	} {
		c := mustLookup(t, name)
		support := c.repertoire()
		var text []rune
		for r := rune(0x80); r < 0x10000; r++ {
			if (r < 0xD800 || r > 0xDFFF) && support(r) == present {
				text = append(text, r)
			}
		}
		out, failure := write(c, false, true, string(text))
		reader, err := charset.Lookup(c.name)
		if err != nil {
			t.Fatal(err)
		}
		back, err := reader.Legacy.NewDecoder().String(out)
		if len(text) != want || back != string(text) || err != nil || failure != "" {
			t.Errorf("%s: %d characters, want %d; read back alike: %v; %v %s", name, len(text), want, back == string(text), err, failure)
		}
	}
}

func TestDeclaredNames(t *testing.T) {
	for name, want := range map[string]string{
		"cp932": "Windows-31J", "MS932": "Windows-31J", "windows-31j": "Windows-31J", "sjis": "Shift_JIS",
		"cp949": "windows-949", "ks_c_5601-1987": "EUC-KR", "cp936": "GBK", "gb2312": "GB2312", "cp950": "Big5",
		"big5-hkscs": "Big5-HKSCS", "tis620": "TIS-620", "cp874": "windows-874", "iso88599": "ISO-8859-9",
	} {
		if got, _ := write(mustLookup(t, name), false, false, "<a/>"); !strings.Contains(got, `encoding="`+want+`"`) {
			t.Errorf("%s: got %q, want %s", name, got, want)
		}
	}
}

func TestHTMLRegions(t *testing.T) {
	const lacks = ": US-ASCII lacks 'é' (U+00E9), and a character reference cannot stand in a script or style"
	for text, want := range map[string]string{
		"<!-- --!>é<!-->é<!--->é":            "<!-- --!>&#233;<!-->&#233;<!--->&#233;",
		"<iframe><!--é</iframe>é":            "<iframe><!--&#233;</iframe>&#233;",
		"<script><!--<script>--></script >é": "<script><!--<script>--></script >&#233;",
		"<script><!--<script></script>é":     "<script><!--<script></script>|<output>:1:30" + lacks,
		"<script></scripts>é":                "<script></scripts>|<output>:1:19" + lacks,
		"<plaintext></plaintext>é":           "<plaintext></plaintext>|<output>:1:24" + lacks,
	} {
		expect(t, mustLookup(t, "ascii"), true, text, want)
	}
}

func TestXML11(t *testing.T) {
	for _, c := range []struct{ charset, text, want string }{
		{"UTF-8", "<é a='\u0085'>\x7f\u0080\u009f\u00a0\u2028\u2029\ufffd</é>", "<é a='&#133;'>&#127;&#128;&#159;\u00a0&#8232;\u2029\ufffd</é>"},
		{"UTF-8", "<![CDATA[a\u0085b]]>", "<![CDATA[a]]>&#133;<![CDATA[b]]>"},
		{"UTF-8", "<!--\u0085\u2028-->", "<!--\u0085\u2028-->"},
		{"UTF-8", "<!--\u0080", "<!--|<output>:1:5: XML 1.1 allows U+0080 only as a character reference, which cannot stand in a comment"},
		{"latin1", "é\u0085東", "\xe9&#133;&#26481;"},
		{"UTF-16BE", "\x7f", "\x00&\x00#\x001\x002\x007\x00;"},
	} {
		expect(t, mustLookup(t, c.charset).ForXML11(), false, c.text, c.want)
	}
	expect(t, mustLookup(t, "latin1"), false, "\x7f\u0085", "\x7f\x85")

	const doc = `<?xml version="1.1"?><a/>`
	if got, failure := write(mustLookup(t, "").ForXML11(), false, false, doc); got != doc || failure != "" {
		t.Errorf("got %q, %s", got, failure)
	}
}
