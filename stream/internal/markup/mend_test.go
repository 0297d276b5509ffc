package markup

import (
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"
)

// In the wanted text, ~ stands for any number of spaces.
var mendCases = []struct {
	subset, want string
	faults       int
}{
	{subset: `<!ENTITY e "]>"><!-- ]> -->]>`},
	{subset: "<!ENTITY\fe 'x'>]>"},
	{"<!ATTLIST a k CDATA 'v'\n<!ELEMENT a ANY>]>", "<!ATTLIST a k CDATA 'v'\n><!ELEMENT a ANY>]>", 1},
	{"<!ATTLIST a\r\n k CDATA>\n<!ENTITY e 'é'>]>", "~\r\n~\n<!ENTITY e 'é'>]>", 1},
	{"<!ELEMENT a ANY>>\n<!ELEMENT b (c,|d)> ] >", "<!ELEMENT a ANY>~\n~] >", 2},
	{`<!ENTITY e "1><!ENTITY f "2">]>`, `~<!ENTITY f "2">]>`, 1},
	{`<!ENTITY e "]>?a&b=5%&amp;">]>`, `<!ENTITY e "]>?a&amp;b=5&#37;&amp;">]>`, 1},
	{`<!ENTITY e "1>]>`, `~]>`, 1},
	{`<!-- a -- <!ENTITY e "no"> --><!ENTITY e "yes">]>`, `~<!ENTITY e "yes">]>`, 1},
	{`<![IGNORE[<!ENTITY e "no">]]><![INCLUDE[<!ENTITY e "yes">]]>]>`, `~<!ENTITY e "yes">~]>`, 3},
	{`<!ATTLIST a k CDATA "&none;">]>`, `~]>`, 1},
	{"<!ENTITY e '1'>\n", "<!ENTITY e '1'>\n]>", 1},
	{"<!ENTITY e '1'>]\n", "<!ENTITY e '1'>~\n]>", 2},
}

const (
	mendHead = "<!DOCTYPE a ["
	mendBody = `<a k="v"><![CDATA[]]></a>`
)

func TestMendDoctype(t *testing.T) {
	for _, c := range mendCases {
		m, _ := MendDoctype([]byte(mendHead+c.subset+mendBody), true)
		got := strings.TrimPrefix(string(m.Text), mendHead)
		for _, part := range strings.Split(c.want, "~") {
			got = strings.TrimPrefix(strings.TrimLeft(got, " "), part)
		}
		if got != "" || m.Faults != c.faults || c.faults > 0 && (m.Replaces != len(mendHead+c.subset) || detach(string(m.Text)+mendBody, nil)[0] != '<') {
			t.Errorf("%q: got %q for %d bytes, with %d faults; want %q", c.subset, m.Text, m.Replaces, m.Faults, c.want)
		}
	}
}

func TestMendingNeverDropsContent(t *testing.T) {
	for _, text := range []string{
		mendHead + "<!ELEMENT a ANY><b>text</b>]>", mendHead + "<!ELEMENT a ANY><b k=''/>" + one + uses, mendHead + "<!-- <a/>", "<!DOCTYPE []><a/>",
	} {
		if m, ok := MendDoctype([]byte(text), true); !ok || m.Faults > 0 || m.Replaces > 0 {
			t.Errorf("%q: got %q for %d bytes", text, m.Text, m.Replaces)
		}
	}
}

func FuzzMendDoctype(f *testing.F) {
	for _, c := range mendCases {
		f.Add(c.subset)
	}
	f.Fuzz(func(t *testing.T, subset string) {
		if len(subset) > 300 || !utf8.ValidString(subset) {
			return
		}
		text := mendHead + subset + mendBody
		want, ok := MendDoctype([]byte(text), true)
		if !ok || strings.Count(string(want.Text), "\n") != strings.Count(text[:want.Replaces], "\n") {
			t.Fatalf("got %q for %d bytes", want.Text, want.Replaces)
		}
		if _, _, problem := parseDoctype([]byte(text), 0, false, mendConfig); problem == nil && want.Faults > 0 {
			t.Fatalf("a sound DOCTYPE became %q", want.Text)
		}
		for cut := range text {
			if cut < len("<!DOCTYPE") {
				continue
			}
			if got, ok := MendDoctype([]byte(text[:cut]), false); ok && !reflect.DeepEqual(got, want) {
				t.Fatalf("cut at %d: got %q, want %q", cut, got.Text, want.Text)
			}
		}
	})
}
