package stream

import (
	"math/rand/v2"
	"testing"
)

// page is a scenario for an HTML template.
func page(name, doc, want string) scenario {
	return scenario{name: name, doc: doc, want: want, opts: Options{Name: "t.html"}}
}

func inZope(s scenario) scenario {
	s.opts.Dialect = Zope
	return s
}

func TestWhereHeadEnds(t *testing.T) {
	const head = `<head tal:condition="nothing">`
	check(t, []scenario{
		page("at a tag of the body", head+"<title>t</title>\n<H1>a</H1><p>b", "\n<H1>a</H1><p>b"),
		page("at one with statements", head+`<link><p tal:content="string:x">k</p>`, "<p>x</p>"),
		page("at text", head+"<link> <!-- c --> words", " words"),
		page("at a less-than sign", head+"<link>< 3", "< 3"),
		page("at a frameset", head+"<frameset></frameset>", "<frameset></frameset>"),
		page("at the end of a body", head+"<link></p></body>", "</body>"),
		page("not at its own content", head+"<base><noscript><img></noscript><template><p></template><style>a</style><body>b", "<body>b"),
		page("not in a title", head+`<title>a<b tal:replace="string:x"/></title><link><p>`, "<p>"),
		page("not at a prefixed element", head+"<tal:block>a</tal:block><link><p>", "<p>"),
		page("at its end tag, past a placeholder", head+`dummy<div tal:replace="nothing"/><link></head>a`, "a"),
		page("not at the end tag of another", head+`<p title="<head></head>">`, `<p title="<head></head>">`),
		inZope(page("with the end tag written", "<head><title>t</title>\n<h1>a</h1>", "<head><title>t</title></head>\n<h1>a</h1>")),
	})
}

func TestRawText(t *testing.T) {
	const div, twice = `<div tal:condition="nothing">`, ` tal:repeat="i python:[1,2]"`
	check(t, []scenario{
		page("iframe", div+"<iframe></div><!--<script></iframe>a</div>b", "b"),
		page("noembed", div+"<noembed></div><div></NOEMBED>a</div>b", "b"),
		page("noframes", div+"<noframes></div></noframes>a</div>b", "b"),
		page("xmp", div+`<xmp></div><b tal:content="no"></xmp>a</div>b`, "b"),
		page("xmp ends a paragraph", `<p tal:condition="nothing">a<xmp>b</xmp>`, "<xmp>b</xmp>"),
		page("plaintext", `<div><plaintext></plaintext><b tal:content="no"></div`, `<div><plaintext></plaintext><b tal:content="no"></div`),
		inZope(page("plaintext gets no end tag", "<body><plaintext>a", "<body><plaintext>a")),
		page("escaped script", div+"<script><!-- </div></script>a</div>b", "b"),
		page("double-escaped script", div+`<script><!-- w("<script>x</script></div>") --></script>a</div>b`, "b"),
		page("script that never ends", "<script><!--<script></script>",
			"t.html:1:30: the input ends inside <script>, which was opened at line 1, column 1 (it may have been cut off)"),
		page("repeated script", "<script"+twice+`>"<b tal:content='no'><!--"</script>`,
			`<script>"<b tal:content='no'><!--"</script><script>"<b tal:content='no'><!--"</script>`),
		page("repeated iframe", "<iframe"+twice+`><!--<b tal:replace="i"/></iframe>`, "<iframe><!--1</iframe><iframe><!--2</iframe>"),
		page("statements in a fallback", `<noframes>`+div+`<div>a</div>b</div><a tal:content="string:x">k</a></noframes>`,
			"<noframes><a>x</a></noframes>"),
		page("a fallback ends nothing outside", `<p tal:condition="nothing"><iframe><div tal:content="no"></div></iframe>a</p>b`, "b"),
		page("an iframe of SVG is ordinary", div+"<svg><iframe></div>b", "b"),
	})
}

func TestHTMLComments(t *testing.T) {
	const statement = `<p tal:content="string:x">k</p>`
	var all []scenario
	for _, comment := range []string{"<!-- a --!>", "<!-->", "<!--->", "<!---->", "<!----!>", "<!-- a --->", "<!-- --!-->", "<!-- <!-->"} {
		all = append(all, page(comment, comment+statement+"<!-- -->", comment+"<p>x</p><!-- -->"))
	}
	for _, open := range []string{"<!--!>", "<!---!>", "<!-- -- >", "<!-- --!!>", "<!-- ->"} {
		all = append(all, page(open, open+statement+"-->", open+statement+"-->"))
	}
	check(t, all)
}

func TestHTMLIsReadAlikeEveryWay(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	pieces := []string{
		"<head>", `<head tal:condition="nothing">`, "</head>", "<body>", "<link>", "<p>", "</p>", "a", " ", "<", "-",
		"<!--", "-->", "--!>", ">", "<script>", `<script tal:repeat="i python:[1,2]">`, "</script>", "</script>",
		"<iframe>", "</iframe>", "</iframe>", "<plaintext>", `<b tal:replace="string:x"/>`,
	}
	for i := range 600 {
		s := page("", "", "")
		for range random.IntN(9) {
			s.doc += pieces[random.IntN(len(pieces))]
		}
		if i%2 == 0 {
			s = inZope(s)
		}
		want := s.run(way{plain: true})
		for _, w := range []way{{}, {compiled: true}, {window: 1}, {window: 1 + random.IntN(20)}} {
			if got := s.run(w); got != want {
				t.Fatalf("%q, %+v:\n got %s\nwant %s", s.doc, w, got, want)
			}
		}
	}
}
