package charset

import (
	"testing"
)

func TestLookup(t *testing.T) {
	for _, c := range []struct{ name, xml, html string }{
		{"ISO-8859-1", "ISO-8859-1", "windows-1252"},
		{"ascii", "US-ASCII", "windows-1252"},
		{"utf_8", "UTF-8", "UTF-8"},
		{"unicode-1-1-utf-8", "UTF-8", "UTF-8"},
		{"UTF-16BE", "UTF-16", "UTF-16"},
		{"x-sjis", "Shift_JIS", "Shift_JIS"},
		{"cp949", "EUC-KR", "EUC-KR"},
		{"cp437", "IBM437", "IBM437"},
		{"klingon", "", ""},
	} {
		xml, _ := Lookup(c.name)
		html, err := LookupHTML(c.name)
		if xml.Name != c.xml || html.Name != c.html || (err != nil) != (c.html == "") {
			t.Errorf("%s: got %q and %q, %v", c.name, xml.Name, html.Name, err)
		}
	}
}
