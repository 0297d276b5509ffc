package markup

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/window"
)

// roots returns each element at the top as it is without a DTD, and then the error if there is one.
// It reads as a caller does: by forests where it can, and else one element at a time.
func roots(r io.Reader, cfg Config) string {
	cfg.Limits, cfg.Metered = limits, true
	return rootsOf(NewScanner(window.Input{Name: "x", Reader: r, At: fault.Start, Size: 512}, cfg))
}

func rootsOf(s *Scanner) string {
	var out []byte
	for {
		var tree Tree
		if s.Forest(&tree); len(tree.Nodes) == 0 {
			s.Watch(Everything)
			t, err := s.Next(0)
			if err == nil && t.Kind == Start {
				tree.Reset()
				_, err = s.Hold(&tree, 1<<20, nil)
			}
			if err != nil {
				return string(out) + describe(err)
			} else if t.Kind == Done {
				return string(out)
			}
		}
		for node := 0; node < len(tree.Nodes); node = Sibling(tree.Nodes, node) {
			var err error
			if out, err = tree.AppendElement(out, node, nil); err != nil {
				return string(out) + describe(err)
			}
		}
	}
}

const (
	xml10    = `<?xml version="1.0" encoding="utf-8"?>`
	xml11    = `<?xml version='1.1'?>`
	one, two = `<!DOCTYPE a [<!ENTITY e "1">]>`, `<!DOCTYPE a [<!ENTITY e "2">]>`
	uses     = "<a>&e;</a>"

	undeclared = "entity &e; is not declared | " + ampersandHint + "; if a DTD declares it, name that with --dtd"
	second     = "a second document starts here | " + joinedHint
)

var prologCases = []struct {
	whole     bool // not a fragment
	doc, want string
}{
	{doc: xml10 + one + uses + "\n" + xml10 + two + uses + uses + "\uFEFF" + xml10 + "<!-- c -->" + two + uses, want: "<a>1</a><a>2</a><a>2</a><a>2</a>"},
	{doc: one + uses + uses + two + uses + one + uses, want: "<a>1</a><a>1</a><a>2</a><a>1</a>"},
	{doc: "<b/><b/>" + one + uses + "<b/>", want: "<b/><b/><a>1</a><b/>"},
	{doc: `<!DOCTYPE a [<!ATTLIST a k CDATA "v">]><a/><a/>` + xml10 + "<a/><a/>", want: `<a k="v"/><a k="v"/><a/><a/>`},
	{doc: one + uses + xml10 + "\n" + uses, want: "<a>1</a>x:2:4: " + undeclared},
	{doc: `<!DOCTYPE a SYSTEM "a"><a/><?xml version="1.0" standalone="yes"?><!DOCTYPE a SYSTEM "a">` + "\n" + uses, want: "<a/>x:2:4: " + undeclared},
	{doc: `<?xml version="1.0" standalone="yes"?><!DOCTYPE a SYSTEM "a"><a/><!DOCTYPE a SYSTEM "a"><a>&nbsp;</a>`, want: "<a/><a>\u00a0</a>"},
	{doc: "<a/>\n<?xml version='1.0' encoding='US-ASCII'?><a/>\n<?xml version='1.0' encoding='latin1'?><a/>",
		want: "<a/><a/>x:3:1: this document is in latin1, but the first is in UTF-8 | " +
			"joined documents must share one charset; convert them, or give them as separate files"},
	{doc: "<a>\n" + xml10 + "<a/>",
		want: "x:2:1: an XML declaration may come only at the very start, in lower case | if another document starts here, the one before was cut off"},
	{doc: "<a/>" + xml10 + "\n" + xml10, want: "<a/>x:2:1: an XML declaration may come only at the very start, in lower case"},
	{doc: "<a/>" + one + "\n" + one, want: "<a/>x:2:1: a DOCTYPE may come only once, before the root element"},

	{whole: true, doc: "<a/>\n" + xml10 + "<a/>", want: "<a/>x:2:1: " + second},
	{whole: true, doc: "<a/>\n" + one + "<a/>", want: "<a/>x:2:1: " + second},
	{whole: true, doc: "<a/>\n\uFEFF<a/>", want: "<a/>x:2:1: " + second},

	{doc: xml11 + "\n<a>&#27;</a>", want: "x:2:4: &#27; refers to a character that XML does not allow | " + xml11ControlHint},
	{doc: xml11 + one + "\n<a k='&#1;'/>", want: "x:2:7: &#1; refers to a character that XML does not allow | " + xml11ControlHint},
	{doc: xml11 + "\n<a\u0085/>", want: "x:2:3: unexpected \"\u0085\" in the tag <a> | " + xml11LineEndHint},
	{doc: xml11 + "<!DOCTYPE a [\n<!ENTITY e '&#1;'>]>",
		want: "x:2:13: in the DOCTYPE: a malformed reference, or one to a character that XML does not allow | " + xml11ControlHint},
	{doc: xml11 + "\n<a>&#0;</a>", want: "x:2:4: &#0; refers to a character that XML does not allow | --repair removes such characters"},
	{doc: xml11 + one + "<a/>" + one + "\n<a>&#27;</a>",
		want: "<a/>x:2:4: &#27; refers to a character that XML does not allow | --repair removes such characters"},

	{doc: "<a>\r\r\n <b>\r </a>", want: "x:4:2: end tag </a> does not match <b>, which was opened at line 3, column 2"},
}

func TestPrologsHoweverTheInputIsCut(t *testing.T) {
	for _, c := range prologCases {
		for _, cfg := range []Config{{Fragment: !c.whole}, {Fragment: !c.whole, Plain: true}} {
			if got := roots(iotest.OneByteReader(strings.NewReader(c.doc)), cfg); got != c.want {
				t.Fatalf("%q by bytes, plain %v:\n got %q\nwant %q", c.doc, cfg.Plain, got, c.want)
			}
			for cut := range len(c.doc) {
				if got := roots(io.MultiReader(strings.NewReader(c.doc[:cut]), strings.NewReader(c.doc[cut:])), cfg); got != c.want {
					t.Fatalf("%q cut at %d, plain %v:\n got %q\nwant %q", c.doc, cut, cfg.Plain, got, c.want)
				}
			}
		}
	}
}

func scannerOf(text string, cfg Config) *Scanner {
	cfg.Limits, cfg.Fragment = limits, true
	return NewScanner(window.Input{Name: "x", Reader: strings.NewReader(text), At: fault.Start}, cfg)
}

func TestJoinedDocumentsAfterRoot(t *testing.T) {
	external, err := load(`<!ENTITY e "0">`, nil)
	if err != nil {
		t.Fatal(err)
	}
	first := scannerOf(one+uses, Config{External: external})
	if err := first.Skip(0); err != nil {
		t.Fatal(err)
	}
	rest := scannerOf(uses+xml10+uses+two+uses, Config{External: external, DTD: first.DTD})
	rest.Offset = 100
	rest.AfterRoot()
	if got, want := rootsOf(rest), "<a>1</a><a>0</a><a>2</a>"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestExpandJoinedDocuments(t *testing.T) {
	const b, c = `<!DOCTYPE a [<!ENTITY e "<b/>">]>`, xml10 + `<!DOCTYPE a [<!ENTITY e "<c/>">]>`
	got, err := io.ReadAll(scannerOf(b+uses+c+uses+one+uses, Config{}).Expand())
	if want := b + "<a><b/></a>" + c + "<a><c/></a>" + one + uses; string(got) != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestContentRefusesJoinedDocuments(t *testing.T) {
	for _, text := range []string{"<a/>" + xml10 + "<a/>", "<a/>" + one + "<a/>"} {
		for what, err := range map[string]error{
			"a checked fragment": new(Scanner).CheckFragment(text, Config{Limits: limits}),
			"a part":             scannerOf(text, Config{Context: HTMLContext{Part: true}}).Skip(0),
			"inside an element":  scannerOf(text, Config{Outside: 1}).Skip(0),
			"a single document":  scannerOf(text, Config{Single: true}).Skip(0),
		} {
			if err == nil || !strings.Contains(err.Error(), "may come only") {
				t.Errorf("%q as %s: got %v", text, what, err)
			}
		}
	}
}

func TestARepeatedPrologAllocatesNothing(t *testing.T) {
	text := strings.Repeat(xml10+one+uses, 1000)
	if n := testing.AllocsPerRun(1, func() {
		if err := scannerOf(text, Config{}).Skip(0); err != nil {
			t.Error(err)
		}
	}); n > 100 {
		t.Errorf("a thousand documents took %v allocations", n)
	}
}

func FuzzJoinedDocuments(f *testing.F) {
	for _, c := range prologCases {
		f.Add(c.doc, uint(len(c.doc)/2))
	}
	f.Fuzz(func(t *testing.T, doc string, cut uint) {
		cut %= uint(len(doc) + 1)
		fast := roots(io.MultiReader(strings.NewReader(doc[:cut]), strings.NewReader(doc[cut:])), Config{Fragment: true})
		if plain := roots(strings.NewReader(doc), Config{Fragment: true, Plain: true}); fast != plain {
			t.Errorf(" fast %q\nplain %q", fast, plain)
		}
	})
}
