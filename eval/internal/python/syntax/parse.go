package syntax

import (
	"slices"

	"github.com/talstream/talstream/scope"
)

const maxDepth = 200

// Parse returns the tree of an expression. An error is a *scope.Fault placed in source.
func Parse(source string) (tree Expr, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *scope.Fault:
			err = r
		default:
			panic(r)
		}
	}()
	return parseFrom(source, 0, 0), nil
}

// parser has a method for each rule of Python's grammar, the loosest first.
type parser struct {
	lexer
	depth int
}

func parseFrom(source string, start, depth int) Expr {
	p := parser{lexer{source: source, token: token{Span: Span{End: start}}}, depth}
	p.advance()
	tree := p.tupleFrom(p.token.Start, p.expression(), "")
	if p.token.kind != endToken {
		p.unexpected("an operator")
	}
	return tree
}

func (p *parser) since(start int) Span { return Span{start, p.lastEnd} }

// at reports whether the token is a symbol or, for "", the end.
func (p *parser) at(symbol string) bool { return p.token.text == symbol }

func (p *parser) accept(symbol string) bool {
	found := p.at(symbol)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.unexpected(`"` + symbol + `"`)
	}
}

func (p *parser) enter() {
	if p.depth > maxDepth {
		fail(p.token.Start, invalid("the expression is nested more than %d deep", maxDepth))
	}
	p.depth++
}

func (p *parser) leave() { p.depth-- }

var remedies = map[string]string{
	"=":  "compare with ==",
	"<>": "write !=",
	"&&": "write and",
	"||": "write or",
	"!":  "write not",
	"?":  "write x if condition else y",
	"/":  "in python:, write a.b for the path a/b",
	"@":  "write p['@name'] for an XML attribute",
	"$":  "write a variable without $",
}

// unexpected fails at the token, by name if it belongs to a part of Python that is left out.
func (p *parser) unexpected(wanted string) {
	t := p.token
	f := invalid("expected %s, found %q", wanted, t.text).WithHint(remedies[t.text])
	switch t.text {
	case "":
		f = invalid("expected %s, but the expression ends", wanted)
	case "lambda":
		f = invalid("a lambda needs parentheses here")
	case "import", "yield", "await", "async", "del":
		f = Unsupported(t.text)
	case ":=":
		f = Unsupported("the walrus operator :=").WithHint("name a value with tal:define")
	case "*", "**":
		f = Unsupported("unpacking with " + t.text)
	case "|":
		f = Unsupported("the bitwise operator |").WithHint("for a fallback, write a.get('b', fallback) or use or")
	case "&", "^", "~", "<<", ">>":
		f = Unsupported("the bitwise operator " + t.text)
	}
	fail(t.Start, f)
}

// tupleFrom reads the items that may follow first, up to closer.
func (p *parser) tupleFrom(start int, first Expr, closer string) Expr {
	if !p.at(",") {
		return first
	}
	items := p.itemsFrom(first, closer)
	return &Sequence{p.since(start), items, true}
}

func (p *parser) itemsFrom(first Expr, closer string) []Expr {
	items := []Expr{first}
	for p.accept(",") && !p.at(closer) {
		items = append(items, p.expression())
	}
	return items
}

func (p *parser) expression() Expr {
	p.enter()
	defer p.leave()
	start := p.token.Start
	if p.accept("lambda") {
		return p.lambda(start)
	}
	then := p.disjunction()
	if !p.accept("if") {
		return then
	}
	test := p.disjunction()
	p.expect("else")
	otherwise := p.expression()
	return &Conditional{p.since(start), then, test, otherwise}
}

func (p *parser) lambda(start int) Expr {
	var parameter Name
	if p.token.kind == nameToken {
		parameter = p.name()
	}
	if parameter.Text == "" || p.at(",") || p.at("=") {
		fail(start, Unsupported("a lambda without exactly one plain parameter").WithHint("write lambda x: x.price"))
	}
	p.expect(":")
	body := p.expression()
	return &Lambda{p.since(start), parameter, body}
}

// operator reads one of ops, if it comes next.
func (p *parser) operator(ops ...Op) (Op, bool) {
	i := slices.IndexFunc(ops, func(op Op) bool { return p.at(op.String()) })
	if i < 0 {
		return 0, false
	}
	p.advance()
	return ops[i], true
}

func (p *parser) chain(operand func() Expr, ops ...Op) Chain {
	start := p.token.Start
	c := Chain{First: operand()}
	for {
		at := p.token.Start
		op, ok := p.operator(ops...)
		switch {
		case !ok:
			c.Span = p.since(start)
			return c
		case op == Not:
			p.expect("in")
			op = NotIn
		case op == Is && p.accept("not"):
			op = IsNot
		}
		c.Links = append(c.Links, Link{op, at, operand()})
	}
}

func (c Chain) logic() Expr {
	if c.Links == nil {
		return c.First
	}
	return &Logic{c}
}

func (c Chain) arithmetic() Expr {
	if c.Links == nil {
		return c.First
	}
	return &Arithmetic{c}
}

func (p *parser) disjunction() Expr { return p.chain(p.conjunction, Or).logic() }

func (p *parser) conjunction() Expr { return p.chain(p.inversion, And).logic() }

func (p *parser) inversion() Expr {
	if start := p.token.Start; p.accept("not") {
		return p.unary(start, Not, p.inversion)
	}
	c := p.chain(p.sum, Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, In, Not, Is)
	if c.Links == nil {
		return c.First
	}
	return &Comparison{c}
}

func (p *parser) unary(start int, op Op, operand func() Expr) Expr {
	p.enter()
	defer p.leave()
	x := operand()
	return &Unary{p.since(start), op, x}
}

func (p *parser) sum() Expr { return p.chain(p.term, Add, Subtract).arithmetic() }

func (p *parser) term() Expr {
	return p.chain(p.factor, Multiply, Divide, FloorDivide, Modulo).arithmetic()
}

func (p *parser) factor() Expr {
	start := p.token.Start
	if op, ok := p.operator(Add, Subtract); ok {
		return p.unary(start, op, p.factor)
	}
	base := p.primary()
	at := p.token.Start
	if !p.accept("**") {
		return base
	}
	p.enter()
	defer p.leave()
	exponent := p.factor()
	return &Arithmetic{Chain{p.since(start), base, []Link{{Power, at, exponent}}}}
}
