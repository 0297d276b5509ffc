package syntax

import (
	"slices"

	"github.com/talstream/talstream/scope"
)

// primary reads an atom and the attributes, subscripts and calls that follow it.
func (p *parser) primary() Expr {
	start, depth := p.token.Start, p.depth
	x := p.atom()
	for {
		switch open := p.token; {
		case p.accept("."):
			// Data may have keys that are Python's keywords, such as class and from.
			if p.token.kind != nameToken && !slices.Contains(keywords, p.token.text) {
				p.unexpected("a name")
			}
			name := p.name()
			x = &Attribute{p.since(start), x, name}
		case p.accept("["):
			x = p.subscript(start, x, open)
		case p.accept("("):
			x = p.call(start, x, open)
		default:
			p.depth = depth
			return x
		}
		p.enter()
	}
}

func (p *parser) name() Name {
	t := p.token
	p.advance()
	return Name{t.Span, t.text}
}

func (p *parser) close(open token, closer string) {
	if p.token.kind == endToken {
		fail(open.Start, invalid("%q is never closed", open.text))
	}
	p.expect(closer)
}

func (p *parser) subscript(start int, owner Expr, open token) Expr {
	var limits [3]Expr
	if !p.at(":") {
		limits[0] = p.tupleFrom(p.token.Start, p.expression(), "]")
	}
	if !p.at(":") {
		p.close(open, "]")
		return &Index{p.since(start), owner, limits[0]}
	}
	for i := 1; i < len(limits) && p.accept(":"); i++ {
		if !p.at(":") && !p.at("]") {
			limits[i] = p.expression()
		}
	}
	p.close(open, "]")
	return &Slice{p.since(start), owner, limits}
}

func (p *parser) call(start int, callee Expr, open token) Expr {
	c := new(Call)
	switch callee := callee.(type) {
	case *Name:
		c.Name = *callee
	case *Attribute:
		c.Owner, c.Name = callee.Owner, callee.Name
	default:
		fail(open.Start, scope.Faultf("TypeError", "only a function or a method can be called"))
	}
	for more := true; more && !p.at(")") && !p.at(""); more = p.accept(",") {
		p.argument(c)
	}
	p.close(open, ")")
	c.Span = p.since(start)
	return c
}

func (p *parser) argument(c *Call) {
	start := p.token.Start
	arg := p.expression()
	name, isName := arg.(*Name)
	switch {
	case isName && p.accept("="):
		if slices.ContainsFunc(c.Keywords, func(k Name) bool { return k.Text == name.Text }) {
			fail(start, invalid("the argument %s is given twice", name.Text))
		}
		c.Keywords, arg = append(c.Keywords, *name), p.expression()
	case c.Keywords != nil:
		fail(start, invalid("a positional argument cannot follow a keyword argument"))
	case p.at("for"):
		g := p.comprehension(arg, true)
		if g.Span, arg = p.since(start), g; c.Args != nil || p.at(",") {
			fail(start, invalid("a generator expression needs parentheses unless it is the only argument"))
		}
	}
	c.Args = append(c.Args, arg)
}

func (p *parser) atom() Expr {
	t := p.token
	switch {
	case t.kind == nameToken:
		name := p.name()
		return &name
	case t.kind == numberToken:
		v := t.value()
		p.advance()
		return &Literal{t.Span, v}
	case t.kind == stringToken:
		return p.adjacentStrings()
	case p.accept("None"):
		return &Literal{t.Span, scope.Nothing()}
	case p.accept("True"), p.accept("False"):
		return &Literal{t.Span, scope.BoolOf(t.text == "True")}
	case p.accept("("):
		return p.display(t, ")")
	case p.accept("["):
		return p.display(t, "]")
	case p.accept("{"):
		return p.dict(t)
	}
	p.unexpected("a value")
	return nil
}

// display reads what follows a round or square bracket.
func (p *parser) display(open token, closer string) Expr {
	round := closer == ")"
	var items []Expr
	if !p.at(closer) && !p.at("") {
		first := p.expression()
		if p.at("for") {
			c := p.comprehension(first, round)
			p.close(open, closer)
			c.Span = p.since(open.Start)
			return c
		}
		if round && p.accept(closer) {
			return first
		}
		items = p.itemsFrom(first, closer)
	}
	p.close(open, closer)
	return &Sequence{p.since(open.Start), items, round}
}

func (p *parser) dict(open token) Expr {
	d := new(Dict)
	for more := true; more && !p.at("}") && !p.at(""); more = p.accept(",") {
		d.Keys = append(d.Keys, p.expression())
		if d.Values == nil && (p.at(",") || p.at("}") || p.at("for")) {
			fail(open.Start, Unsupported("a set").WithHint("use a list"))
		}
		p.expect(":")
		d.Values = append(d.Values, p.expression())
		if p.at("for") {
			fail(open.Start, Unsupported("a dict comprehension").WithHint("to find records by a field, use lookup()"))
		}
	}
	p.close(open, "}")
	d.Span = p.since(open.Start)
	return d
}

func (p *parser) comprehension(item Expr, lazy bool) *Comprehension {
	c := &Comprehension{Item: item, Lazy: lazy}
	for p.accept("for") {
		clause := Clause{Target: p.targets()}
		p.expect("in")
		clause.Items = p.nested(p.disjunction)
		for p.accept("if") {
			clause.Conditions = append(clause.Conditions, p.nested(p.disjunction))
		}
		c.Clauses = append(c.Clauses, clause)
	}
	return c
}

func (p *parser) nested(rule func() Expr) Expr {
	p.enter()
	defer p.leave()
	return rule()
}

func (p *parser) targets() Expr {
	start := p.token.Start
	target := p.nested(p.primary)
	if p.at(",") {
		items := []Expr{target}
		for p.accept(",") && !p.at("in") {
			items = append(items, p.nested(p.primary))
		}
		target = &Sequence{p.since(start), items, true}
	}
	checkTarget(target)
	return target
}

func checkTarget(target Expr) {
	switch target := target.(type) {
	case *Name:
	case *Sequence:
		for _, item := range target.Items {
			checkTarget(item)
		}
	default:
		fail(target.Bounds().Start, invalid("expected a variable name after for"))
	}
}
