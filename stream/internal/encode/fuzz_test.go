package encode

import (
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzWriter wants the same bytes wherever the writes are cut, and no character changed but to a reference.
func FuzzWriter(f *testing.F) {
	names := []string{"latin1", "us-ascii", "shift_jis", "big5", "euc-jp", "iso-2022-jp", "gb18030", "utf-16le"}
	for i := range names {
		f.Add(`<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e "]>">]><a b='東'>é&e;<![CDATA[包]]><!-- c --></a>`, uint8(i), false, uint(40))
		f.Add(`<head><meta charset=utf-8><title>€</title><script>a<b</script></head><p a=é>~😀<!-->`, uint8(i), true, uint(33))
	}
	f.Fuzz(func(t *testing.T, text string, which uint8, html bool, cut uint) {
		c := mustLookup(t, names[int(which)%len(names)])
		cut %= uint(len(text) + 1)
		for _, fragment := range []bool{true, false} {
			want, wantErr := write(c, html, fragment, text)
			if got, err := write(c, html, fragment, text[:cut], text[cut:]); err != wantErr || err == "" && got != want {
				t.Fatalf("in two: %q, %s\nwhole:  %q, %s", got, err, want, wantErr)
			}
		}
		out, failure := write(c, html, true, text)
		if failure != "" {
			return
		}
		read, _ := c.encoding.NewDecoder().String(out)
		if !utf8.ValidString(text) || !strings.Contains(read, "&#") && read != text {
			t.Errorf("it is read back as %q", read)
		}
	})
}
