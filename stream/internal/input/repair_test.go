package input

import (
	"strings"
	"testing"
	"unicode/utf8"
)

type tally struct{ ampersands, entities, bytes, characters, declarations int64 }

func tallyOf(r *Repairs) tally {
	return tally{r.Ampersands.Load(), r.Entities.Load(), r.Bytes.Load(), r.Characters.Load(), r.Declarations.Load()}
}

var repairCases = []struct {
	data, want string // want is empty if nothing changes
	tally
}{
	{data: "<a b='&amp;&#65;&#x1F600;'>é\uFFFD\t\r\n</a>"},
	{data: "<!-- & &nbsp; --><?p & ?><![CDATA[& &#1;]]>"},
	{"<a u='?w=1&h=2'>& &; &#; &#xg; &#1_0;&", "<a u='?w=1&amp;h=2'>&amp; &amp;; &amp;#; &amp;#xg; &amp;#1_0;&amp;", tally{ampersands: 7}},
	{"<a>&nbsp;&semi;&fjlig;&notice;&own;", "<a>&#160;&#59;&#102;&#106;&amp;notice;&amp;own;", tally{ampersands: 2, entities: 3}},
	{"<a>caf\xe9 é \x80\xc3", "<a>café é €Ã", tally{bytes: 3}},
	{"<a>\v\f\x00\uFFFF&#11;&#x1;&#xD800;&#99999999999999999999;", "<a>   ", tally{characters: 8}},
	{"<a>]\x01]> ]]&#1;> ]\x01x>", "<a>]]&gt; ]]&gt; ]x>", tally{characters: 3}},
	{"<![CDATA[]]\x01>]\x01]]>&", "<![CDATA[]]]]><![CDATA[>]]]>&amp;", tally{ampersands: 1, characters: 2}},
	{"<!---\x01- -\x01--><?p ?\x01>?>", "<!--- - - --><?p ? >?>", tally{characters: 3}},
	{
		`<!DOCTYPE a [<!-- ' --><!ENTITY nbsp "]>&"><!ENTITY own '&x;'>]><a>&nbsp;&own;&copy;&x;`,
		`<!DOCTYPE a [<!-- ' --><!ENTITY nbsp "]>&amp;"><!ENTITY own '&x;'>]><a>&nbsp;&own;&#169;&amp;x;`,
		tally{ampersands: 1, entities: 1, declarations: 1},
	},
	{`<!DOCTYPE a SYSTEM "a?b&c"><a>&own;&copy;&1;`, `<!DOCTYPE a SYSTEM "a?b&c"><a>&own;&#169;&amp;1;`, tally{ampersands: 1, entities: 1}},
	{data: `<!DOCTYPE a [<!ENTITY % p SYSTEM "p">%p;]><a>&own;`},
	{"<a k='&#55357;&#56832;'>&#xD83D;&#xde00;", "<a k='&#128512;'>&#128512;", tally{characters: 2}},
	{"<a>&#xDE00;&#xD83D;&#65;&#xD83D;&#xD83D;&#xDE00;&#xD83D;", "<a>&#65;&#128512;", tally{characters: 5}},
	{
		"<!DOCTYPE a [<!ENTITY e '1'<!ENTITY f 'é>\n]><a k=''>&e;&f;",
		"<!DOCTYPE a [<!ENTITY e '1'>              \n]><a k=''>&e;&amp;f;",
		tally{ampersands: 1, declarations: 2},
	},
	{data: "<![CDATA[<!DOCTYPE a [?]>]]><!-- <!DOCTYPE a [?]> -->"},
	{
		`<!DOCTYPE a [<!ENTITY e "">]><a/><!DOCTYPE a [?]>&e;<!DOCTYPE a SYSTEM "a">&e;<?xml version="1.0"?>&e;`,
		`<!DOCTYPE a [<!ENTITY e "">]><a/><!DOCTYPE a [ ]>&amp;e;<!DOCTYPE a SYSTEM "a">&e;<?xml version="1.0"?>&amp;e;`,
		tally{ampersands: 2, declarations: 1},
	},
}

func TestRepairXML(t *testing.T) {
	for _, c := range repairCases {
		if c.want == "" {
			c.want = c.data
		}
		var counts Repairs
		if got := RepairMarkup(c.data, &counts); got != c.want || tallyOf(&counts) != c.tally {
			t.Errorf("%q:\n got %q, %+v\nwant %q, %+v", c.data, got, tallyOf(&counts), c.want, c.tally)
		}
		expect(t, Config{Repairs: &counts}, c.data, outcome{kind: XML, text: c.want})
	}
}

func TestRepairALongDoctype(t *testing.T) {
	for _, size := range []int{3 * chunkSize, maxDoctype + chunkSize} {
		sound := "<!DOCTYPE a [" + strings.Repeat("<!ELEMENT a ANY>", size/16)
		want := sound + " ]><a>&amp;"
		if size > maxDoctype {
			want = sound + "?]><a>&amp;"
		}
		if got := read(t, strings.NewReader(sound+"?]><a>&"), Config{Repairs: new(Repairs)}); got.text != want {
			t.Errorf("%d bytes end in %q, %s", size, got.text[max(0, len(got.text)-20):], got.err)
		}
	}
}

func TestRepairKeepsTheEntitiesOfAnExternalDTD(t *testing.T) {
	cfg := Config{Repairs: new(Repairs), Declared: func(name string) bool { return name == "agr" || name == "copy" }}
	expect(t, cfg, "<a>&agr;&copy;&bgr;", outcome{kind: XML, text: "<a>&agr;&copy;&amp;bgr;"})
}

func TestRepairOtherKinds(t *testing.T) {
	const data = "<é\xe9&\x01\v>"
	for kind, want := range map[Kind]string{HTML: "<éé& >", JSON: "<éé& >", CSV: "<éé&\x01\v>"} {
		expect(t, Config{Kind: kind, Repairs: new(Repairs)}, data, outcome{kind: kind, text: want})
	}
}

func FuzzRepair(f *testing.F) {
	for _, c := range repairCases {
		f.Add(c.data)
	}
	f.Add("&" + strings.Repeat("a", 2*lookLimit) + ";")
	f.Fuzz(func(t *testing.T, data string) {
		var whole, cut Repairs
		want := RepairMarkup(data, &whole)
		if !utf8.ValidString(want) || strings.ContainsFunc(want, isForbidden) {
			t.Errorf("%q is still broken", want)
		}
		if strings.Count(want, "\n") != strings.Count(data, "\n") {
			t.Errorf("%q has other lines", want)
		}
		if tallyOf(&whole) == (tally{}) && want != data {
			t.Errorf("%q differs, but nothing was counted", want)
		}
		got := data
		for _, c := range []converter{repairBytes(&cut), newMender(XML, &cut).convert} {
			pieces := make([]string, len(got)+1)
			for i := range len(got) {
				pieces[i] = got[i : i+1]
			}
			got, _ = runConverter(c, pieces...)
		}
		if got != want || tallyOf(&cut) != tallyOf(&whole) {
			t.Errorf("by bytes: %q, %+v; whole: %q, %+v", got, tallyOf(&cut), want, tallyOf(&whole))
		}
	})
}
