package markup

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/window"
)

var limits = fault.Limits{Record: 1 << 20, Depth: 100}

// scan returns the document with each watched tag in braces, or else the error.
func scan(r io.Reader, cfg Config) string {
	cfg.Limits, cfg.EncodingFlag, cfg.Metered = limits, "--encoding", true
	s := NewScanner(window.Input{Name: "x", Reader: r, At: fault.Start, Size: 512}, cfg)
	s.Watch(WatchPrefixes([]string{"w"}))
	var out strings.Builder
	for {
		t, err := s.Next(0)
		if err != nil {
			return err.Error()
		}
		if out.Write(t.Text); t.Kind == Done {
			return out.String()
		} else if t.Kind == Start {
			fmt.Fprintf(&out, "{%s%s}", t.Lead, t.Tag)
		}
	}
}

func TestScannerHoweverTheInputIsCut(t *testing.T) {
	laughs := `<!DOCTYPE a [<!ENTITY e0 "0123456789">`
	for i := range 7 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	for _, c := range []struct{ doc, want string }{
		{doc: `<?xml version="1.1" standalone='no' ?><!DOCTYPE a SYSTEM "a>"><a k='"&apos;'>&nbsp;]]&#93;>]</a><?p?>`},
		{doc: `<a><sixteen-letters1 a-long-name-1='' a-long-name-2=''></sixteen-letters1><!----><![CDATA[]]]]>é😀</a>`},
		{"<a>\r\n\t<b w:k=''/> <w:c><d xmlns='u' ww:k=''/></w:c><e ww:k=''/></a>", "<a>{\r\n\t<b w:k=''/>} {<w:c>}{<d xmlns='u' ww:k=''/>}</w:c><e ww:k=''/></a>"},

		{"", "x:1:1: the document has no root element"},
		{"<a>\n<b>é", "x:2:5: the input ends inside <b>, which was opened at line 2, column 1"},
		{"<a><b k='", "x:1:4: the input ends inside this tag"},
		{"<a><!-- x -", "x:1:4: this comment is never closed"},
		{"<a>\xC3", "x:1:4: the input ends inside a UTF-8 character"},
		{"<a><b/>caf\xE9 </a>", "x:1:11: byte 0xE9 is not UTF-8"},
		{"<a k='\x0B'/>", "x:1:7: character U+000B is not allowed in XML"},
		{"<a><!--\uFFFE--></a>", "x:1:8: character U+FFFE is not allowed in XML"},
		{"<a><seventeen-letters></seventeen-1etters></a>", "x:1:23: end tag </seventeen-1etters> does not match <seventeen-letters>, which was opened at line 1, column 4"},
		{"<a><b k='' l='' k=''/></a>", "x:1:17: attribute k appears twice in <b>"},
		{"<a><b k=''l=''/></a>", `x:1:11: unexpected "l" in the tag <b>`},
		{"<a><b k=1/></a>", "x:1:9: the value of attribute k is not in quotes"},
		{"<a><b k='<'/></a>", `x:1:10: "<" is not allowed in the value of attribute k`},
		{"<a>1 < 2</a>", `x:1:6: "<" is followed by blank space, not by a name`},
		{"<a>R&D </a>", `x:1:5: "&" does not start a reference`},
		{"<a>&#0;</a>", "x:1:4: &#0; refers to a character that XML does not allow"},
		{"<a>&nbsp;</a>", "x:1:4: entity &nbsp; is not declared"},
		{"<a>]]]></a>", `x:1:5: "]]>" is not allowed in text`},
		{"<a><!-- -- --></a>", `x:1:9: "--" is not allowed in a comment`},
		{"<a/><b/>", "x:1:5: <b> is a second root element"},
		{"<a/> x", "x:1:6: text outside the root element"},
		{"<a><?xml version='1.0'?></a>", "x:1:4: an XML declaration may come only at the very start, in lower case"},
		{strings.Repeat("<a>", 101), "x:1:301: nesting is deeper than the limit of 100"},

		{`<!DOCTYPE a [<!ELEMENT a (b|c,d)>]><a/>`, `x:1:30: in the DOCTYPE: expected ")", found ","`},
		{`<!DOCTYPE a [<!ENTITY e "<b>">]><a>&e;</a>`, "x:1:36: in entity &e;: the input ends inside <b>, which was opened at line 1, column 1"},
		{`<!DOCTYPE a [<!ENTITY e "&f;"><!ENTITY f "&e;">]><a>&e;</a>`, "x:1:53: in entity &f;: entity &e; refers to itself"},
		{`<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a k="&e;"/>`, "x:1:44: entity &e; is external, and cannot be used in an attribute"},
		{`<!DOCTYPE a [<!ENTITY % p "&#37;p;">%p;]><a/>`, "x:1:37: in the DOCTYPE: parameter entity %p; refers to itself, or is nested too deeply"},
		{laughs + "]>\n<a>&e7;</a>", "x:2:4: " + expansionMessage},
	} {
		if c.want == "" {
			c.want = c.doc
		}
		readers := []func() io.Reader{func() io.Reader { return iotest.OneByteReader(strings.NewReader(c.doc)) }}
		for cut := range len(c.doc) + 1 {
			readers = append(readers, func() io.Reader {
				return io.MultiReader(strings.NewReader(c.doc[:cut]), strings.NewReader(c.doc[cut:]))
			})
		}
		for i, reader := range readers {
			if fast, plain := scan(reader(), Config{}), scan(reader(), Config{Plain: true}); fast != c.want || plain != c.want {
				t.Errorf("%q, cut at %d:\n fast %q\nplain %q\n want %q", c.doc, i-1, fast, plain, c.want)
				break
			}
		}
	}
}

func TestSplitTagAgreesWithTheLexer(t *testing.T) {
	for _, tag := range []string{
		"<a>", "<a/>", "<a  />", `<a k="">`, "<g:a\n\tk = 'x\n\"y' \r\n l=\"'>/>\" />", `<svg é="1" tal:content="a;&#10;b">`,
	} {
		fast, general := SplitTag(nil, tag, 1+len(TagName(tag))), LexTag(nil, tag, false)
		if !slices.Equal(fast, general) || len(fast) != strings.Count(tag, "=") {
			t.Errorf("%q: SplitTag %v, LexTag %v", tag, fast, general)
		}
	}
}

func TestLexTagOnHTML(t *testing.T) {
	const tag = `<SVG viewBox="0 0" bare A = b c=''d=e/f>`
	var got []string
	for _, a := range LexTag(nil, tag, true) {
		got = append(got, a.NameIn(tag)+"="+a.ValueIn(tag))
	}
	if want := []string{"viewBox=0 0", "bare=", "A=b", "c=", "d=e/f"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
