package charset

import (
	"strings"
	"testing"
)

// FuzzLookup wants the name that is declared for a charset to lead back to it.
func FuzzLookup(f *testing.F) {
	for _, name := range []string{"UTF_16be", "latin1", "l2", "x-sjis", "replacement", " koi8-r", "us"} {
		f.Add(name)
	}
	for name := range exactNames {
		f.Add(name)
	}
	for name := range everydayNames {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		for _, lookup := range []func(string) (Charset, error){Lookup, LookupHTML, LookupOutput} {
			c, err := lookup(name)
			if err != nil {
				continue
			}
			if again, err := lookup(c.Name); err != nil || again.Name != c.Name || (c.Unit == 0) != (c.Legacy != nil) {
				t.Errorf("%+v is found again as %+v, %v", c, again, err)
			}
		}
	})
}

func FuzzDeclared(f *testing.F) {
	f.Add(`<?xml version="1.0" encoding = 'latin1'?>`)
	f.Add("<?xml\nversion='1.1' encoding=''?>")
	f.Fuzz(func(t *testing.T, doc string) {
		name, ok := Declared([]byte(doc))
		if !ok {
			if DeclaresXML11([]byte(doc)) {
				t.Error("it declares XML 1.1 without a declaration")
			}
			return
		}
		text := "KOI8-R"
		if name.Start == name.End {
			text = ` encoding="KOI8-R"`
		}
		renamed := Replace([]byte(doc), text, name)
		if name, _ = Declared(renamed); name.Of(renamed) != "KOI8-R" {
			t.Errorf("%q declares %q", renamed, name.Of(renamed))
		}
	})
}

func FuzzLineEnds(f *testing.F) {
	f.Add("a\r\u0085\r\u2028\u0085\u2029\r", uint(3))
	lineEnds := strings.NewReplacer("\r\u0085", "\r\n", "\r\u2028", "\n\n", "\u0085", "\n", "\u2028", "\n")
	f.Fuzz(func(t *testing.T, text string, cut uint) {
		got, used := AppendLineEnds10(nil, []byte(text[:cut%uint(len(text)+1)]), false)
		if got, _ = AppendLineEnds10(got, []byte(text[used:]), true); string(got) != lineEnds.Replace(text) {
			t.Errorf("got %q", got)
		}
	})
}
