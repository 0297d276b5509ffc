package encode

import (
	"errors"
	"io"
	"strings"
	"testing"
)

func mustLookup(t *testing.T, name string) *Charset {
	t.Helper()
	if name == "legacy" {
		return LegacyHTML
	}
	c, err := Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func write(c *Charset, html, fragment bool, pieces ...string) (out, failure string) {
	var b strings.Builder
	w := c.NewWriter(&b, html, fragment)
	for _, piece := range pieces {
		io.WriteString(w, piece) // Close repeats an error
	}
	if err := w.Close(); err != nil {
		return b.String(), err.Error()
	}
	return b.String(), ""
}

func TestWriter(t *testing.T) {
	const (
		added = `<?xml version="1.0" encoding="ISO-8859-1"?>` + "\n"
		lacks = `ISO-8859-1 lacks '東' (U+6771), and a character reference cannot stand in `
	)
	for _, c := range []struct {
		charset        string
		html, whole    bool
		text, out, err string
	}{
		{whole: true},
		{whole: true, text: "<é a='東>'>ü東😀</é>", out: added + "<\xe9 a='&#26481;>'>\xfc&#26481;&#128512;</\xe9>"},
		{whole: true, text: "<?xml version='1.0' encoding='UTF-8'?><a/>", out: "<?xml version='1.0' encoding='ISO-8859-1'?><a/>"},
		{whole: true, text: `<?xml version="1.0" standalone="no"?>`, out: `<?xml version="1.0" encoding="ISO-8859-1" standalone="no"?>`},
		{whole: true, text: "<?xml-stylesheet?><a/>", out: added + "<?xml-stylesheet?><a/>"},
		{text: "<![CDATA[<!--]]東]]]>東", out: "<![CDATA[<!--]]]]>&#26481;<![CDATA[]]]>&#26481;"},
		{text: `<!DOCTYPE a [<!--'--><!ENTITY e "]>">]><script>&e;東`, out: `<!DOCTYPE a [<!--'--><!ENTITY e "]>">]><script>&e;&#26481;`},
		{text: "<a>\n<東/>", out: "<a>\n<", err: "<output>:2:2: " + lacks + "a name"},
		{text: "<a b='&東;'", out: "<a b='&", err: "<output>:1:8: " + lacks + "a name"},
		{text: "<!-- > 東", out: "<!-- > ", err: "<output>:1:8: " + lacks + "a comment"},
		{text: "<?p > 東", out: "<?p > ", err: "<output>:1:7: " + lacks + "a processing instruction"},
		{text: "<!DOCTYPE a [<!ELEMENT a ANY>%東;", out: "<!DOCTYPE a [<!ELEMENT a ANY>%", err: "<output>:1:31: " + lacks + "the DOCTYPE"},
		{text: "a\xc3", out: "a", err: "<output>:1:2: byte 0xC3 is not UTF-8"},

		{html: true, text: "<p a=東 b=it's>&東 <東<script/>東<title><b 東></TITLE>", out: "<p a=&#26481; b=it's>&&#26481; <&#26481;<script/>&#26481;<title><b &#26481;></TITLE>"},
		{html: true, text: "<Style a='>'></b>東", out: "<Style a='>'></b>", err: "<output>:1:18: " + lacks + "a script or style"},
		{html: true, whole: true, text: "<head><title>é</title><meta charset=utf-8></head>", out: "<head><title>\xe9</title><meta charset=ISO-8859-1></head>"},
		{html: true, whole: true, text: "<!DOCTYPE html><html><head></head><p>", out: `<!DOCTYPE html><html><head><meta charset="ISO-8859-1"></head><p>`},
		{charset: "legacy", html: true, whole: true, text: "<meta charset=gbk><script>é</script>é<!--é-->", out: "<meta charset=gbk><script>é</script>&#233;<!--é-->"},

		{charset: "ascii", text: "é", out: "&#233;"},
		{charset: "cp932", text: "表é", out: "\x95\x5c&#233;"},
		{charset: "ISO-2022-JP", text: "表é表", out: "\x1b$BI=\x1b(B&#233;\x1b$BI=\x1b(B"},
		{charset: "UTF-16BE", text: "a😀", out: "\x00a\xd8\x3d\xde\x00"},
		{charset: "UTF-32", text: "a", out: "a\x00\x00\x00"},
		{charset: "UTF-16", whole: true, text: `<?xml version="1.0"?>`,
			out: "\xff\xfe" + strings.Join(strings.Split(`<?xml version="1.0" encoding="UTF-16"?>`, ""), "\x00") + "\x00"},
	} {
		if c.charset == "" {
			c.charset = "latin1"
		}
		charset := mustLookup(t, c.charset)
		ways := [][]string{strings.Split(c.text, "")}
		for cut := range len(c.text) {
			ways = append(ways, []string{c.text[:cut], c.text[cut:]})
		}
		for _, pieces := range ways {
			if out, err := write(charset, c.html, !c.whole, pieces...); out != c.out || err != c.err {
				t.Errorf("%q:\n got %q, %q\nwant %q, %q", pieces, out, err, c.out, c.err)
				break
			}
		}
	}
}

func TestWritePassesOnAtOnce(t *testing.T) {
	var b strings.Builder
	w := mustLookup(t, "latin1").NewWriter(&b, false, false)
	const count = pieceSize
	n, err := io.WriteString(w, "<a>"+strings.Repeat("é東", count)+"</a>")
	if want := "<a>" + strings.Repeat("\xe9&#26481;", count) + "</a>"; err != nil || !strings.HasSuffix(b.String(), want) {
		t.Errorf("wrote %d bytes as %d, with error %v", n, b.Len(), err)
	}
}

func TestFailedWrite(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if _, err := io.WriteString(mustLookup(t, "latin1").NewWriter(w, false, false), "<a/>"); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestLookup(t *testing.T) {
	for name, fails := range map[string]bool{"": false, "utf8": false, "UTF-8": false, "klingon": true} {
		if c, err := Lookup(name); c != nil || (err != nil) != fails {
			t.Errorf("Lookup(%q) = %v, %v", name, c, err)
		}
	}
}
