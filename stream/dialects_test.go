package stream

import (
	"context"
	"strings"
	"testing"
)

var (
	chameleon     = Options{Dialect: Chameleon}
	chameleonHTML = Options{Dialect: Chameleon, Name: "t.html"}
)

// in gives scenarios their options, and the model if they have no data.
func in(opts Options, scenarios []scenario) []scenario {
	for i := range scenarios {
		s := &scenarios[i]
		if s.opts = opts; s.data == nil && s.rules == "" {
			s.data = withModel
		}
	}
	return scenarios
}

func TestPlaceholders(t *testing.T) {
	const dashes = ` (take the dashes out, as with x.replace('-', '_'))`
	check(t, in(chameleon, []scenario{
		{name: "text", doc: `<a>${s}|${n}|${nil}|${no}|${ xs[0] }${len(xs) &gt; 1}</a>`, want: `<a>a&lt;b&gt;&amp;"c"|1.5||False|pTrue</a>`},
		{name: "dollars", doc: `<a>$ $n $$ $${n} $$${n} ${} ${n</a>`, want: `<a>$ $n $ ${n} $1.5 ${} ${n</a>`},
		{name: "braces and quotes", doc: `<a>${'}'}${{'k': 1}['k']}${string:it's}${string:it's $n}</a>`, want: `<a>}1it'sit's 1.5</a>`},
		{name: "attributes", doc: `<a b="${s}" c='x${nil}$$' d="${nil}" e="${default}" f="$$"/>`, want: `<a b="a&lt;b&gt;&amp;&quot;c&quot;" c="x$" f="$$"/>`},
		{name: "attributes beside a statement", doc: `<a b="${zz}" c="${n}" tal:attributes="b 1; c default; d string:${nil}"/>`, want: `<a b="1" c="1.5"/>`},
		{name: "the same statements on other tags", doc: `<r><a tal:omit-tag="no" b="${1}"/><a tal:omit-tag="no" b="${2}"/><a tal:omit-tag="no" b="3"/></r>`,
			want: `<r><a b="1"/><a b="2"/><a b="3"/></r>`},
		{name: "XML as data", doc: `<a><b tal:repeat="p f.p" k="${p['@k']}">${p.n}|${p.m | 'none'}</b></a>`,
			data: []string{"d.xml\n" + `<f><p k="&lt;"><n>a &amp; <i>b</i></n><n>c</n></p><p k="2"><n>"</n><m/></p></f>`},
			want: `<a><b k="&lt;">a &amp; b|none</b><b k="2">"|</b></a>`},
		{name: "CSV as data", doc: `<a><b tal:repeat="p here">${p.n}${p['0'] | '-'}${p[0]}</b></a>`, data: []string{"d.csv\nk,n\n1,<\n2,y\n"}, want: `<a><b>&lt;-1</b><b>y-2</b></a>`},
		{name: "structure", doc: `<a>${structure: markup}</a>`, want: `<a><b k='1'>x</b>y<i/></a>`},
		{name: "data is not run", doc: `<a b="${v}">${v}${structure: v}<!--${v}--></a>`, data: []string{"d.json\n" + `{"v": "${1} $$"}`},
			want: `<a b="${1} $$">${1} $$${1} $$<!--${1} $$--></a>`},
		{name: "a seam in text", doc: `<a>${tail}>]]${'>'}]]<!--! -->></a>`, want: `<a>]]&gt;]]&gt;]]&gt;</a>`},
		{name: "CDATA", doc: `<a><![CDATA[<&${s}]]><![CDATA[${tail}>]]><![CDATA[x]]${'>'}]]><![CDATA[$$]]></a>`,
			want: `<a><![CDATA[<&a<b>&"c"]]><![CDATA[]]]]><![CDATA[>]]><![CDATA[x]]]]><![CDATA[>]]><![CDATA[$$]]></a>`},
		{name: "comments", doc: `<!-- ${s} - ${n} --><a><!--! ${zz} --><!--? ${zz} $$ --><!-- $${n} --></a>`,
			want: `<!-- a&lt;b&gt;&amp;"c" - 1.5 --><a><!-- ${zz} $$ --><!-- ${n} --></a>`},
		{name: "a value that ends a comment", doc: `<a><!-- ${'-' * 2 + '>'} --></a>`,
			want: `t.xml:1:9: the value would end the comment [${^'-' * 2 + '>'} -->]` + dashes},
		{name: "dashes that meet in a comment", doc: `<a><!-- -${nil}- --></a>`,
			want: `t.xml:1:9: a value would put "--" in the comment, which XML does not allow [^-${nil}- -->]` + dashes},
		{name: "an instruction", doc: `<?xml version="1.0"?><?style href="${s}"?><a/>`, want: `<?xml version="1.0"?><?style href="a&lt;b&gt;&amp;"c""?><a/>`},
		{name: "a value that ends an instruction", doc: `<a><?p ${'?'}> ?></a>`, want: `t.xml:1:8: a value would end the processing instruction [^${'?'}> ?>]`},
		{name: "turned off", doc: `<a meta:interpolation="false" b="${n}">${zz}<!--${zz}--><c meta:interpolation="on">${n}</c></a>`,
			want: `<a b="1.5">${zz}<!--${zz}--><c>1.5</c></a>`},
		{name: "the element around", doc: `<a k="1"><b k="2">${attrs.k}${[e.name for e in elements]}</b><c k="3" tal:repeat="x xs">${attrs.k}</c></a>`,
			want: `<a k="1"><b k="2">2['a', 'b']</b><c k="3">3</c><c k="3">3</c></a>`},
		{name: "the place of a fault", doc: "<a>${n}\n<b tal:repeat='x xs'>é ${x} ${1 / 0}</b></a>", want: "t.xml:2:29: division by zero [${1 ^/ 0}] record 1 at d.json:1:65"},
		{name: "a fault in a dropped subtree", doc: `<a tal:condition="no"> ${1 +}</a>`,
			want: `t.xml:1:24: expected a value, but the expression ends [${1 +^}]`},
		{name: "no default in text", doc: `<a>${default | 'x'}${default}</a>`, want: `t.xml:1:20: ${...} in text has no default [${^default}] (for no text, give None)`},
		{name: "on-error leaves them out", doc: `<a b="${n}" c="1" tal:on-error="'bad'">x${zz}</a>`, want: `<a c="1">bad</a>`},
		{name: "code is refused", doc: `<a><?python x = 1 ?></a>`,
			want: `t.xml:1:4: <?python is not supported [^<?python] (a template runs expressions only; name values with tal:define)`},
		{name: "a rule's template", doc: `<f><p k="${1}">${2}</p></f>`, rules: `<tal:rule match="p"><q k="${node['@k']}">${node}</q></tal:rule>`,
			want: `<f><q k="${1}">${2}</q></f>`},
	}))
	check(t, in(chameleonHTML, []scenario{
		{name: "HTML", doc: `<p title=${n}>${1 < 2} &nbsp;${s}<input checked="${no}"><title>${n}</title>`,
			want: `<p title="1.5">True &nbsp;a&lt;b&gt;&amp;"c"<input><title>1.5</title>`},
		{name: "a script", doc: `<script>if (a<b) $(x, ${n})</script><p tal:repeat="x xs"><style>${x}$</style></p>${n`,
			want: `<script>if (a<b) $(x, 1.5)</script><p><style>p$</style></p><p><style>q$</style></p>${n`},
		{name: "sections of HTML", doc: `<!-- a--${'b'} --><!--! x --><![CDATA[${s}]]>`, want: `<!-- a--b --><![CDATA[a&lt;b&gt;&amp;"c"]]>`},
		{name: "a value that ends a comment of HTML", doc: `<!-- ${'--'}> -->`, want: `t.html:1:6: a value would end the comment [^${'--'}> -->]` + dashes},
		{name: "a script as a macro", doc: `<script metal:define-macro="m">${n}</script>`, want: `<script>1.5</script>`},
		{name: "the spelling of the statement", doc: `<p CLASS=a tal:attributes="class 'b'"></p>`, want: `<p class="b"></p>`},
	}))
}

func TestChameleonStatements(t *testing.T) {
	check(t, in(chameleon, []scenario{
		{name: "choices", doc: `<a>${zz | o.zz | xs[9] | int('x') | nil.x | 'a|b'} ${nil | 1}${zz | string:c|d} ${not: n} ${exists: zz}</a>`, want: `<a>a|b c|d False 0</a>`},
		{name: "paths are still there", doc: `<a>${path: xs/0} ${path('o/a')} ${string('${o/a}')}</a>`, want: `<a>p 2 2</a>`},
		{name: "imports are refused", doc: `<a tal:define="m import: os"/>`,
			want: `t.xml:1:4: import: is not supported [tal:define="m ^import: os"] (Python's modules are not available; see date(), json(), matches(), sub() and url_quote())`},
		{name: "loops", doc: `<r><a tal:repeat="x xs">${repeat.x.index}${repeat.x.even}${repeat.x.parity}${repeat.x.end}</a><b tal:repeat="x nil"/>` + "\n" + ` <tal:c repeat="x 1, 2">${x}</tal:c></r>`,
			want: "<r><a>0eveneven0</a><a>1odd1</a>\n 12</r>"},
		{name: "an object of attributes", doc: `<a z="0" tal:attributes="o; {'b': s, 'a': None}; z 4"/>`, want: `<a z="4" b="a&lt;b&gt;&amp;&quot;c&quot;"/>`},
		{name: "a key that is no name", doc: `<a tal:attributes="{s: 1}"/>`, want: `t.xml:1:4: "a<b>&\"c\"" cannot name an attribute [tal:attributes="^{s: 1}"]`},
		{name: "replace with default", doc: `<a b="${n}" tal:replace="default">x</a>`, want: `<a b="1.5">x</a>`},
		{name: "macros", doc: `<r><u metal:use-macro="macros['m']"/><m metal:define-macro="m">${macroname}</m><u tal:define="f load: f.pt" metal:use-macro="f['g']"/></r>`,
			files: map[string]string{"f.pt": `<f><g metal:define-macro="g">${n}</g></f>`}, want: `<r><m>macros['m']</m><m></m><g>1.5</g></r>`},
		{name: "messages", doc: "<p i18n:translate=''>\n a  <b i18n:name='n'> b  c</b>\n ${n} <i>d\n e</i> </p><p i18n:attributes='k' k='1'/><p i18n:attributes='k'/>",
			want: `<p>a <b> b  c</b> 1.5 <i>d e</i></p><p k='1'/><p k="k"/>`},
		{name: "messages that recur", doc: "<r>" + strings.Repeat("<p i18n:translate=''> a </p><p i18n:attributes='k' k='1'/>", 4) + "<p i18n:attributes='k'/></r>",
			want: "<r>" + strings.Repeat("<p>a</p><p k='1'/>", 4) + `<p k="k"/></r>`},
		{name: "placeholders that recur", doc: "<r>" + strings.Repeat(`<p tal:define="global n n + 1"/><b tal:condition="n" k="${n}"/><i tal:omit-tag="">${n}</i>`, 4) + "</r>",
			want: `<r><p/><b k="2.5"/>2.5<p/><b k="3.5"/>3.5<p/><b k="4.5"/>4.5<p/><b k="5.5"/>5.5</r>`},
		{name: "small functions", doc: `<a>${chr(233)}${ord('é')}${tuple(xs)}${dict(zip(xs, 'ab'), q=1)}</a>`, want: `<a>é233('p', 'q'){'p': 'a', 'q': 1}</a>`},
	}))
}

func TestSwitchAndUnpacking(t *testing.T) {
	check(t, in(Options{}, []scenario{
		{name: "the first case that matches", want: `<r><a><p/></a><a><d/></a></r>`,
			doc: `<r><a tal:repeat="x xs" tal:switch="x"><p tal:case="string:p"/><p tal:case="string:p"/><d tal:case="default"/><e tal:case="zz"/></a></r>`},
		{name: "switches nest", want: `<a><b><c/></b></a>`,
			doc: `<a tal:switch="n"><b tal:case="python:1.5" tal:switch="no"><c tal:case="no"/></b><d tal:case="default"/></a>`},
		{name: "a case in a loop", doc: `<a tal:switch="string:q"><tal:x repeat="x xs"><b tal:case="x" tal:content="x"/></tal:x></a>`, want: `<a><b>q</b></a>`},
		{name: "a case alone", doc: `<a tal:case="n"/>`, want: `t.xml:1:4: this case is in no switch [tal:case="^n"] (put tal:switch on an element around it)`},
		{name: "not on a rule", doc: `<a/>`, rules: `<tal:rule match="a" switch="node"/>`,
			want: `r.xml:1:32: a rule cannot have switch [^switch="node"] (put switch and case on elements of the rule's template)`},
		{name: "define unpacks", doc: `<r><a tal:define="(a, b) xs; global (c,) string:z" tal:content="string:$a$b"/><c tal:content="c"/></r>`, want: `<r><a>pq</a><c>z</c></r>`},
		{name: "entries unpack", doc: `<r><a tal:repeat="(k,v) python:{'a': 1, 'b': 2}" tal:content="string:$k$v${repeat/k/number}"/></r>`, want: `<r><a>a11</a><a>b22</a></r>`},
		{name: "records unpack", doc: `<r><a tal:repeat="(k, v) here" tal:content="v/x"/></r>`, data: []string{"d.json\n" + `[[1, {"x": 2}], [3, {"x": 4}]]`}, want: `<r><a>2</a><a>4</a></r>`},
		{name: "too few", doc: `<a tal:define="(a, b, c) xs"/>`, want: `t.xml:1:4: too few values to unpack: expected 3, found 2 [tal:define="(a, b, c) ^xs"]`},
		{name: "too many", doc: `<a tal:define="(a) xs"/>`, want: `t.xml:1:4: too many values to unpack: expected 1 [tal:define="(a) ^xs"]`},
	}))
}

func TestZopeDifferences(t *testing.T) {
	const sum = `<o tal:define="t python:0"><tal:x repeat="x here"><b tal:define="global t python:t + x" tal:content="python:6 // x"/></tal:x><s tal:content="t"/></o>`
	check(t, in(zope, []scenario{
		{name: "a global overwrites a local", doc: sum, data: []string{"d.json\n[1, 2]"}, want: `<o><b>6</b><b>3</b><s>3</s></o>`},
		{name: "a rejected record does not", doc: strings.Replace(sum, "t + x", "t + x + 1", 1), data: []string{"d.json\n[0, 1, 0, 2]"}, skip: true,
			want: "<o><b>6</b><b>3</b><s>5</s></o>\nrejected 1 0: division by zero\nrejected 3 0: division by zero"},
		{name: "trailing space", doc: `<a tal:define="x string:;; ; y n " tal:attributes="b string:$x$y "/>`, want: `<a b="; 1.5 "/>`},
		{name: "on-error sees the loop", doc: `<o><p tal:repeat="x xs" tal:on-error="x"><b tal:content="python:{'p': 1}[x]"/></p></o>`, want: `<o><p>q</p></o>`},
		{name: "parity", doc: `<o><p tal:repeat="x xs" tal:content="repeat/x/parity"/></o>`, want: `<o><p>odd</p><p>even</p></o>`},
	}))
}

func TestVet(t *testing.T) {
	const placeholder = ": ${...} is copied as text here (to run it, use --dialect chameleon; in this dialect, use tal:content or tal:attributes)"
	for _, c := range []struct {
		doc  string
		opts Options
		want string
	}{
		{`<a>$$ x${b} ${c}</a>`, Options{}, "t.xml:1:8" + placeholder},
		{`<a b="/${c}"/>`, zope, "t.xml:1:8" + placeholder},
		{`<a><![CDATA[${c}]]></a>`, Options{}, "t.xml:1:13" + placeholder},
		{`<a tal:content="o.k"/>`, Options{},
			`t.xml:1:4: o.k is read as one name, with the dot in it [tal:content="^o.k"] (a path has slashes, and here/o.k is such a key; for Python, use --dialect chameleon)`},
		{`<a tal:content="string:${here/o.k}" tal:define="x python:o.k">$5</a>`, Options{}, ""},
		{`<a tal:content="o.k">${b}</a>`, chameleon, ""},
	} {
		for _, window := range []int{0, 1} {
			c.opts.Name, c.opts.window = "t.xml", window
			warnings, err := Vet(context.Background(), strings.NewReader(c.doc), &c.opts)
			var got []string
			for _, w := range warnings {
				got = append(got, describe(w))
			}
			if err != nil || strings.Join(got, "\n") != c.want {
				t.Errorf("%s:\n got %q, %v\nwant %s", c.doc, got, err, c.want)
			}
		}
	}
}
