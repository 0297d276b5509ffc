package stream

import (
	"context"
	"encoding/json"
	"io"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
)

// fuzzed runs a scenario plainly, with the short cuts, and cut. All three must agree. It returns
// the outcome, and whether that is a success.
func fuzzed(t *testing.T, s scenario, window uint8) (string, bool) {
	s.opts.MaxRecord = 1 << 16
	// A template may ask for any amount of work; that is no fault.
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	want, err := s.attempt(ctx, way{plain: true})
	want = unboundPrefix.ReplaceAllString(want, "")
	for _, w := range []way{{}, {window: 1 + int(window), jobs: 2}} {
		got, other := s.attempt(ctx, w)
		if got = unboundPrefix.ReplaceAllString(got, ""); ctx.Err() != nil {
			t.Skip()
		}
		// Of several faults, compiling finds another one first than running does.
		compiledFirst := w.window == 0 && s.rules == "" && other != nil
		if got != want && (err == nil || len(s.data) == 0 && !compiledFirst || s.doc == echo) {
			t.Fatalf("%+v:\n got %q\nwant %q", w, got, want)
		}
	}
	if strings.Contains(want, "internal error") {
		t.Fatal(want)
	}
	return want, err == nil
}

func checkFragment(t *testing.T, output string) {
	var s markup.Scanner
	s.Load("output", output, fault.Start, markup.Config{Limits: fault.Limits{Record: 1 << 30, Depth: 1 << 20}, Fragment: true, Plain: true})
	if err := s.Skip(0); err != nil {
		t.Fatalf("%q is not well-formed: %v", output, err)
	}
}

func checkOutput(t *testing.T, s scenario, window uint8) {
	if got, ok := fuzzed(t, s, window); ok {
		checkFragment(t, strings.Split(got, "\nwarning ")[0])
	}
}

func FuzzXML(f *testing.F) {
	f.Add("<?xml version='1.0'?><a b='&lt;' c=\"\"><!-- c --><![CDATA[]]]]><?p ?>&#x41;é<g:b/></a >", uint8(3))
	f.Add("<a>\n <b tal:repeat='x python:[1,2]' tal:attributes='k x'>]]<c tal:replace='nothing'/>></b><tal:d on-error='error/type' content='y'/></a>", uint8(9))
	f.Add("<a><u metal:use-macro='m'><f metal:fill-slot='s'/></u><m metal:define-macro='m'><s metal:define-slot='s' tal:content='referent:r|string:'/></m></a>", uint8(40))
	f.Add("<a tal:content='unknown'>", uint8(46))
	f.Fuzz(func(t *testing.T, doc string, window uint8) { checkOutput(t, scenario{doc: doc}, window) })
}

const echo = `<l><i tal:replace="structure here"/><i tal:repeat="e here/*/* | here" tal:content="e"/></l>`

func FuzzDTD(f *testing.F) {
	f.Add(`<!ENTITY e "a&#60;b/>&f;"><!ENTITY f ']]'><!ATTLIST b k NMTOKENS " &f; x " l (a|b) #IMPLIED>`, "&e;<b k='&f;'/>&f;>", uint8(7))
	f.Add(`<!ENTITY % p "<!ELEMENT a (b,(c|d)*)+>">%p;<!NOTATION n PUBLIC "x"><!ENTITY u SYSTEM "u" NDATA n><?p?><!---->%q;`, "&eacute;", uint8(0))
	f.Fuzz(func(t *testing.T, subset, content string, window uint8) {
		checkOutput(t, scenario{doc: echo, data: []string{"d.xml\n<!DOCTYPE a [" + subset + "]><a>" + content + "</a>"}}, window)
	})
}

func FuzzHTML(f *testing.F) {
	f.Add("<!doctype html><ul>\n<li tal:repeat='x python:[1,2]' a=b/>x<p><br><li></ul><script></b></script><svg><title tal:content=nothing /></svg>", uint8(5), true)
	f.Add("<title><b tal:replace=\"string:&lt\"/><i></title><!--><table><tr><td tal:omit-tag>a</table><![CDATA[>]]>", uint8(1), false)
	f.Fuzz(func(t *testing.T, doc string, window uint8, zope bool) {
		s := scenario{doc: doc, opts: Options{Syntax: HTML}}
		if zope {
			s.opts.Dialect = Zope
		}
		got, ok := fuzzed(t, s, window)
		isPlain := !strings.ContainsAny(doc, ":\x00\uFEFF") && utf8.ValidString(doc) && !strings.Contains(doc, "<?xml") && !strings.Contains(strings.ToLower(doc), "<meta")
		if ok && isPlain && !zope && got != doc {
			t.Fatalf("copied as %q", got)
		}
	})
}

func FuzzJSON(f *testing.F) {
	f.Add(`{"a": [1, -0.5e+3, true, null, {}], "k\u00e9": "\ud83d\ude00\n", "a": []}`, uint8(4))
	f.Add("[{\"a\": tru}, [1,]\n, \"x\"]\n2\n", uint8(0))
	f.Fuzz(func(t *testing.T, text string, window uint8) {
		for _, skip := range []bool{false, true} {
			fuzzed(t, scenario{doc: echo, data: []string{"d.ndjson\n" + text}, skip: skip}, window)
			fuzzed(t, scenario{doc: echo, data: []string{"d.json\n" + text}, skip: skip}, window)
		}
		if !utf8.ValidString(text) || strings.ContainsAny(text, "\x00\uFEFF") {
			return // it may be in another charset
		}
		_, err := Transform(t.Context(), io.Discard, strings.NewReader("<l/>"), nil, Data{Reader: strings.NewReader(text), Format: FormatJSON})
		if valid := json.Valid([]byte(text)); valid != (err == nil) {
			t.Fatalf("encoding/json says valid is %v, and we say %v", valid, err)
		}
	})
}

var quote = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;").Replace

func FuzzTALES(f *testing.F) {
	f.Add("structure o/?k | string:$$ ${xs/0} $s/a ${python:'}'}", uint8(0))
	f.Add("a reversed:tokens:s; b not:exists:x;;", uint8(2))
	f.Add("k referent:a${n} | nocall:local:x", uint8(5))
	f.Fuzz(func(t *testing.T, value string, which uint8) {
		names := []string{"content", "replace", "repeat", "define", "condition", "attributes", "omit-tag", "on-error"}
		doc := `<l tal:define="k string:z"><a k="" tal:` + names[int(which)%len(names)] + `="` + quote(value) + `">t</a></l>`
		checkOutput(t, scenario{doc: doc, data: withModel}, which)
	})
}

func FuzzMatch(f *testing.F) {
	f.Add("/c/*[@k='1'][@l] | g:p/a", "<c><p k='1' l=''><a/></p>]]<g:p><a>x</a></g:p>></c>", uint8(6))
	f.Fuzz(func(t *testing.T, match, doc string, window uint8) {
		checkOutput(t, scenario{doc: doc, rules: `<tal:rule match="` + quote(match) + `" omit-tag="not:node/@k" attributes="t node"/>`}, window)
	})
}
