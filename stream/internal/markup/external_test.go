package markup

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/talstream/talstream/stream/internal/fault"
)

func describe(err error) string {
	if f, ok := errors.AsType[*fault.Error](err); ok && f.Hint != "" {
		return f.Error() + " | " + f.Hint
	}
	return err.Error()
}

type files map[string]string

// load reads dtd/d.dtd, beside the other files.
func load(main string, others files) (*DTD, error) {
	fsys := fstest.MapFS{"dtd/d.dtd": {Data: []byte(main)}}
	for name, text := range others {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return LoadDTD(fsys, "dtd/d.dtd", "d.dtd", limits)
}

// detach returns the content of a document as it is without a DTD, or else the error.
func detach(doc string, external *DTD) string {
	var s Scanner
	s.Load("x", doc, fault.Start, Config{Limits: limits, External: external, Metered: true})
	if err := s.Skip(0); err != nil {
		return describe(err)
	}
	out, err := s.DTD.AppendDetached(nil, doc[s.PrologEnd:])
	if err != nil {
		return describe(err)
	}
	return string(out)
}

// laughs declares e0 to e7, each ten times the one before. The mark is "&" or "%".
func laughs(mark string) string {
	kind := strings.Trim(mark, "&")
	text := fmt.Sprintf(`<!ENTITY %s e0 "0123456789">`, kind)
	for i := range 7 {
		text += fmt.Sprintf("\n<!ENTITY %s e%d '%s'>", kind, i+1, strings.Repeat(fmt.Sprintf("%se%d;", mark, i), 10))
	}
	return text
}

const outsideHint = ", which is outside the folder of the DTD | no other file is read, and no URL is fetched; " +
	"copy it into that folder, and name it there by a relative path"

var externalCases = []struct {
	name, dtd string
	others    files
	doc, want string // doc is <a>&e;</a> if empty
}{
	{name: "no DOCTYPE", dtd: `<!ENTITY e "&#xFC;"><!ENTITY e "second"><!ELEMENT a (#PCDATA)>`, want: "<a>ü</a>"},
	{name: "a DOCTYPE", dtd: `<!ENTITY e "<b/>">`, doc: `<!DOCTYPE a SYSTEM "other.dtd"><a>&e;</a>`, want: "<a><b/></a>"},
	{name: "XML 1.1", dtd: `<!ENTITY e "1"><!ATTLIST a k CDATA "v">`, doc: `<?xml version="1.1"?><a>&e;</a>`, want: `<a k="v">1</a>`},
	{name: "a bare percent sign",
		dtd: `<!ENTITY % n "a"><!ENTITY % kinds "x|y"><!ENTITY % none ""><!ENTITY % v '"it&#39;s"'>
			<!ENTITY % common 'k (%kinds;) "y" %none; id ID #IMPLIED'><!ENTITY % list "<!ATTLIST %n; %common; p CDATA '%'>">`,
		want: `d.dtd:2:62: "%" is not allowed in the value of an entity`},
	{name: "parameters for every part",
		dtd: `<!ENTITY % n "a"><!ENTITY % kinds "x|y"><!ENTITY % none ""><!ENTITY % v '"it&#39;s"'><!ENTITY e %v;>
			<!ENTITY % common 'k (%kinds;) "y" %none; id ID #IMPLIED'><!ENTITY % list "<!ATTLIST %n; %common;>">%list;
			<!ELEMENT %n; (%kinds;)*><!NOTATION gif PUBLIC "a>b"><!ATTLIST a p CDATA "%n;" k CDATA "late">`,
		want: `<a k="y" p="%n;">it's</a>`},
	{name: "references in two halves",
		dtd: `<!ENTITY % plane "&#38;#38;#x1D"><!ENTITY e "%plane;538;"><!ENTITY lt "&#38;#60;">`, want: "<a>&#x1D538;</a>"},
	{name: "conditional sections",
		dtd: `<!ENTITY % on "INCLUDE"><!ENTITY % off "IGNORE">
			<![%off;[ <![INCLUDE[ %no; ]]> <!ENTITY e "off"> ]]><![ %on; [ <![IGNORE[']]><!-- ]]> --><?p ]]>?><!ENTITY e "on"> ]]>`,
		want: "<a>on</a>"},
	{name: "includes are relative to where they are declared",
		dtd: `<!ENTITY % m PUBLIC "-//m" "sub/m%201.ent">%m;%n;<!ENTITY % unused SYSTEM "http://example.org/u">`,
		others: files{
			"dtd/sub/m 1.ent": `<!ENTITY % n SYSTEM "n.ent"><!ENTITY % v SYSTEM "../v.txt">`,
			"dtd/sub/n.ent":   `<!ENTITY e "%v;">`, "dtd/v.txt": "<?xml encoding='UTF-8'?>\"1\r\n2\" 3%",
		}, want: "<a>\"1\n2\" 3%</a>"},
	{name: "Latin-1", dtd: "<?xml version='1.0' encoding='ISO-8859-1'?><!ENTITY e '\xfc'>", want: "<a>ü</a>"},
	{name: "a mark", dtd: "\uFEFF<!ENTITY e 'ü'>", want: "<a>ü</a>"},
	{name: "UTF-16", dtd: "\xff\xfe" + strings.Join(strings.Split("<!ENTITY e '\xfc'>", ""), "\x00") + "\x00", want: "<a>ü</a>"},

	{name: "the internal subset wins",
		dtd:  `<!ENTITY e "&f;"><!ENTITY f "&g;"><!ENTITY g "out"><!ATTLIST a k CDATA "out" l CDATA "&g;"><!ATTLIST b m CDATA "1">`,
		doc:  `<!DOCTYPE a [<!ENTITY g "in"><!ENTITY h "&e;"><!ATTLIST a k CDATA "own">]><a>&h;<b/></a>`,
		want: `<a k="own" l="in">in<b m="1"/></a>`},
	{name: "the internal subset completes", dtd: `<!ENTITY e "&f;">`, doc: `<!DOCTYPE a [<!ENTITY f "in">]><a>&e;</a>`, want: "<a>in</a>"},
	{name: "a loop through both", dtd: `<!ENTITY e "&f;"><!ENTITY f "">`, doc: `<!DOCTYPE a [<!ENTITY f "&e;">]><a>&e;</a>`,
		want: "x:1:36: in entity &e;: entity &f; refers to itself"},
	{name: "a loop under a default", dtd: `<!ENTITY f ""><!ATTLIST a k CDATA "&f;">`, doc: `<!DOCTYPE a [<!ENTITY f "&f;">]><a/>`,
		want: "x:1:32: entity &f; refers to itself"},
	{name: "laughs", dtd: laughs("&"), doc: "<a>&e7;</a>", want: "x:1:4: " + expansionMessage},
	{name: "laughs through both", dtd: laughs("&"), doc: `<!DOCTYPE a [<!ENTITY e0 "` + strings.Repeat("x", 1000) + "\">]>\n<a>&e4;</a>",
		want: "x:2:4: " + expansionMessage},
	{name: "laughs of parameters", dtd: laughs("%"), want: "d.dtd:7:15: " + expansionMessage},
	{name: "not declared", want: "x:1:4: entity &e; is not declared | " + ampersandHint},
	{name: "not declared, with a DOCTYPE", doc: `<!DOCTYPE a SYSTEM "d"><a>&e;</a>`,
		want: "entity &e; is not declared: check that --dtd names the DTD of this document"},
	{name: "an external general entity", dtd: `<!ENTITY e SYSTEM "e.txt">`, others: files{"dtd/e.txt": "private"},
		want: "entity &e; is external, and external entities are never read"},

	{name: "above", dtd: "<!ENTITY % p SYSTEM 'sub/../../p'>\n%p;", others: files{"p": ""}, want: `d.dtd:2:1: %p; includes "sub/../../p"` + outsideHint},
	{name: "above, escaped", dtd: `<!ENTITY % p SYSTEM '%2E.\p'>%p;`, others: files{"p": ""}, want: `d.dtd:1:30: %p; includes "%2E.\\p"` + outsideHint},
	{name: "from the root", dtd: "<!ENTITY % p SYSTEM '/p'>%p;", others: files{"dtd/p": ""}, want: `d.dtd:1:26: %p; includes "/p"` + outsideHint},
	{name: "a URL", dtd: "<!ENTITY % p SYSTEM 'http://example.org/p'>%p;", want: `d.dtd:1:44: %p; includes "http://example.org/p"` + outsideHint},
	{name: "missing", dtd: "<!ENTITY % p SYSTEM 'p'>%p;",
		want: `d.dtd:1:25: cannot read "p", which %p; includes: file does not exist | a DTD needs all its files, in the folders that it names`},
	{name: "includes itself", dtd: "<!ENTITY % p SYSTEM 'd.dtd'>%p;", want: "d.dtd:1:29: parameter entity %p; refers to itself, or is nested too deeply"},
	{name: "a fault in an include", dtd: "<!ENTITY % p SYSTEM 'p'>%p;", others: files{"dtd/p": "\r\n <!ATTLIST a k TEXT #IMPLIED>"},
		want: "p:2:2: TEXT is not a type of attribute"},
	{name: "unknown parameter", dtd: "<!ELEMENT a %p;>", want: "d.dtd:1:13: parameter entity %p; is not declared"},
	{name: "open declaration", dtd: "<!ELEMENT a ANY <!ENTITY e ''>", want: "d.dtd:1:1: this declaration is never closed"},
	{name: "open string", dtd: "<!ENTITY e '>", want: "d.dtd:1:12: this quoted string is never closed"},
	{name: "open comment", dtd: "<!-->", want: "d.dtd:1:1: this comment is never closed"},
	{name: "open section", dtd: "<![INCLUDE[", want: "d.dtd:1:1: this conditional section is never closed"},
	{name: "open ignored section", dtd: "<![IGNORE[<![]]>", want: "d.dtd:1:1: this conditional section is never closed"},
	{name: "no DTD", dtd: "<a/>", want: `d.dtd:1:1: expected a declaration, found "<"`},
	{name: "not UTF-8", dtd: "<!-- \xfc -->",
		want: `d.dtd:1:6: the bytes here are not in the charset of this file | name its charset on its first line, as in <?xml encoding="ISO-8859-1"?>`},
	{name: "too large", dtd: strings.Repeat(" ", limits.Record+1),
		want: "d.dtd: this file of the DTD is larger than the limit of 1048576 bytes | raise the limit with --max-record"},
}

func TestExternalDTD(t *testing.T) {
	for _, c := range externalCases {
		if c.doc == "" {
			c.doc = "<a>&e;</a>"
		}
		var got string
		if d, err := load(c.dtd, c.others); err != nil {
			got = describe(err)
		} else {
			got = detach(c.doc, d)
		}
		if got != c.want {
			t.Errorf("%s:\n got %q\nwant %q", c.name, got, c.want)
		}
	}
}

func TestADocumentLeavesTheExternalDTDAsItWas(t *testing.T) {
	d, err := load(`<!ENTITY e "&f;"><!ENTITY f "out"><!ATTLIST a k CDATA "out">`, nil)
	if err != nil {
		t.Fatal(err)
	}
	detach(`<!DOCTYPE a [<!ENTITY f "in"><!ATTLIST a l CDATA "in">]><a>&e;</a>`, d)
	if got := detach("<a>&e;</a>", d); got != `<a k="out">out</a>` || !d.Declares("f") || d.Declares("g") {
		t.Errorf("got %q", got)
	}
}

func TestALinkOutOfTheFolder(t *testing.T) {
	top := t.TempDir()
	folder := filepath.Join(top, "dtd")
	if err := errors.Join(
		os.Mkdir(folder, 0o777), os.WriteFile(filepath.Join(top, "far"), nil, 0o666),
		os.WriteFile(filepath.Join(folder, "d.dtd"), []byte("<!ENTITY % p SYSTEM 'p'>%p;"), 0o666),
	); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink("../far", filepath.Join(folder, "p")); err != nil {
		t.Skip(err)
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		t.Fatal(err)
	}
	defer root.Close()
	if _, err := LoadDTD(root.FS(), "d.dtd", "d.dtd", limits); err == nil || describe(err) != `d.dtd:1:25: %p; includes "p"`+outsideHint {
		t.Errorf("got %v", err)
	}
	if _, err := LoadDTD(root.FS(), "none.dtd", "dtd/none.dtd", limits); !errors.Is(err, os.ErrNotExist) ||
		!strings.HasPrefix(err.Error(), "dtd/none.dtd: cannot read the DTD: ") {
		t.Errorf("got %v", err)
	}
}

func TestHintsNameTheDTDFlag(t *testing.T) {
	if got, want := detach("<a>&e;</a>", nil),
		"x:1:4: entity &e; is not declared | "+ampersandHint+"; if a DTD declares it, name that with --dtd"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	_, err := (*DTD)(nil).AppendText(nil, "&e;")
	failure, _ := errors.AsType[EntityError](err)
	if message, hint := failure.Split(); message != "entity &e; is not in the internal DTD" || hint != "name the external DTD with --dtd" {
		t.Errorf("got %q and %q", message, hint)
	}
}

func FuzzLoadDTD(f *testing.F) {
	for _, c := range externalCases {
		if len(c.dtd) < 1000 && !strings.HasPrefix(c.name, "laughs") {
			f.Add(c.dtd, c.others["dtd/p"], `<!ENTITY f "&e;">`)
		}
	}
	f.Fuzz(func(t *testing.T, main, included, internal string) {
		d, err := load(main, files{"dtd/p": included, "p": "<!ENTITY outside ''>"})
		if err != nil {
			if _, ok := errors.AsType[*fault.Error](err); !ok {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		if d.Declares("outside") && !strings.Contains(main+included, "outside") {
			t.Fatal("a file outside the folder was read")
		}
		// Whatever is accepted must be well-formed without the DTD.
		if out := detach("<!DOCTYPE a ["+internal+"]><a>&e;</a>", d); strings.HasPrefix(out, "<a") {
			if err := new(Scanner).CheckFragment(out, Config{Limits: fault.Limits{Record: 1 << 30, Depth: 1 << 20}}); err != nil {
				t.Errorf("%q: %v", out, err)
			}
		}
	})
}
