package syntax

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/talstream/talstream/scope"
)

var stringPrefixes = []string{"r", "u", "f", "b", "fr", "rf", "br", "rb"}

// adjacentStrings joins the string tokens that come next into a Literal or a Template.
func (p *parser) adjacentStrings() Expr {
	start := p.token.Start
	var parts templateParts
	for ; p.token.kind == stringToken; p.advance() {
		t := p.token
		n := strings.IndexAny(t.text, `'"`)
		prefix, quote := strings.ToLower(t.text[:n]), quoteAt(t.text[n:])
		if strings.Contains(prefix, "b") {
			fail(t.Start, Unsupported("a bytes literal"))
		}
		body := stringBody{
			source: p.source[:t.End-len(quote)], at: t.Start + n + len(quote), depth: p.depth,
			raw: strings.Contains(prefix, "r"), fields: strings.Contains(prefix, "f"), triple: len(quote) == 3,
		}
		body.read(&parts, 0)
	}
	return parts.finish(p.since(start))
}

// templateParts collects fields, and the text since the last of them.
type templateParts struct {
	parts []Expr
	text  []byte
}

func (t *templateParts) flush(span Span) {
	if len(t.text) > 0 {
		t.parts = append(t.parts, &Literal{span, scope.StringOf(string(t.text))})
		t.text = t.text[:0]
	}
}

func (t *templateParts) finish(span Span) Expr {
	if t.parts == nil {
		return &Literal{span, scope.StringOf(string(t.text))}
	}
	t.flush(span)
	return &Template{span, t.parts}
}

// stringBody reads what stands between quotes. Its source ends at the closing quote.
type stringBody struct {
	source              string
	at, depth           int
	raw, fields, triple bool
}

// read reads to the end or, within level format specs, to the brace that closes one.
func (b *stringBody) read(out *templateParts, level int) {
	for b.at < len(b.source) {
		switch c := b.source[b.at]; {
		case c == '\\' && !b.raw:
			out.text = b.escape(out.text)
		case c == '\r' || c == '\n':
			b.skipLineEnd()
			if b.triple {
				out.text = append(out.text, '\n')
			} else {
				out.text = append(out.text, ' ')
			}
		case !b.fields || c != '{' && c != '}':
			out.text = append(out.text, c)
			b.at++
		case level == 0 && b.at+1 < len(b.source) && b.source[b.at+1] == c:
			out.text = append(out.text, c)
			b.at += 2
		case c == '{':
			b.field(out, level)
		case level == 0:
			fail(b.at, invalid("a single } is not allowed in an f-string").WithHint("write }} for a brace"))
		default:
			return
		}
	}
}

func (b *stringBody) accept(s string) bool {
	found := strings.HasPrefix(b.source[b.at:], s)
	if found {
		b.at += len(s)
	}
	return found
}

func (b *stringBody) skipLineEnd() bool { return b.accept("\r\n") || b.accept("\n") || b.accept("\r") }

func (b *stringBody) escape(text []byte) []byte {
	start := b.at
	b.at++
	if b.skipLineEnd() {
		return text
	}
	rest := b.source[b.at:]
	if i := strings.IndexByte(`\'"abfnrtv`, rest[0]); i >= 0 {
		b.at++
		return append(text, "\\'\"\a\b\f\n\r\t\v"[i])
	}
	if n := min(len(rest)-len(strings.TrimLeft(rest, "01234567")), 3); n > 0 {
		code, _ := strconv.ParseUint(rest[:n], 8, 32)
		b.at += n
		return utf8.AppendRune(text, rune(code))
	}
	if i := strings.IndexByte("xuU", rest[0]); i >= 0 {
		n := 2 << i
		code, err := strconv.ParseUint(rest[1:min(1+n, len(rest))], 16, 32)
		if err != nil || len(rest) <= n {
			fail(start, invalid(`\%c needs %d hexadecimal digits`, rest[0], n))
		}
		if !utf8.ValidRune(rune(code)) {
			fail(start, invalid(`\%s is not a character`, rest[:1+n]))
		}
		b.at += 1 + n
		return utf8.AppendRune(text, rune(code))
	}
	if rest[0] == 'N' {
		fail(start, Unsupported(`\N{...}`).WithHint(`write the character itself, or \uXXXX`))
	}
	return append(text, '\\')
}

func (b *stringBody) field(out *templateParts, level int) {
	open := b.at
	if level > 1 {
		fail(open, invalid("the fields of the f-string are nested too deeply"))
	}
	b.at = b.expressionEnd(open)
	f := &Field{Value: parseFrom(b.source[:b.at], open+1, b.depth)}
	echo := b.accept("=")
	if echo {
		for b.accept(" ") {
		}
		out.text = append(out.text, b.source[open+1:b.at]...)
	}
	if b.accept("!") {
		if !b.accept("r") && !b.accept("s") && !b.accept("a") {
			fail(b.at, invalid("expected r, s or a after !"))
		}
		f.Conversion = b.source[b.at-1]
	}
	if start := b.at; b.accept(":") {
		var spec templateParts
		b.read(&spec, level+1)
		f.Spec = spec.finish(Span{start, b.at})
	} else if echo && f.Conversion == 0 {
		f.Conversion = 'r'
	}
	if !b.accept("}") {
		fail(open, invalid(`"{" is never closed`))
	}
	f.Span = Span{open, b.at}
	out.flush(f.Span)
	out.parts = append(out.parts, f)
}

// expressionEnd finds the end of the expression in the field that starts at open.
func (b *stringBody) expressionEnd(open int) int {
	l := lexer{source: b.source, token: token{Span: Span{End: open + 1}}}
	for depth := 0; ; {
		switch l.advance(); l.token.text {
		case "":
			fail(open, invalid(`"{" is never closed`))
		case "(", "[", "{":
			depth++
		case ")", "]":
			depth--
		case "}":
			if depth--; depth < 0 {
				return l.token.Start
			}
		case "!", ":", ":=", "=":
			if depth == 0 {
				return l.token.Start
			}
		}
	}
}
