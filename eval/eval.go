// Package eval compiles TALES expressions into immutable programs. It knows no markup.
//
// It is a layer of the engine, exported only so that its sibling packages can reach it.
// Programs use package stream.
package eval

import (
	"regexp"
	"strings"

	"github.com/talstream/talstream/eval/internal/python"
	"github.com/talstream/talstream/scope"
)

// Options are the settings that expressions are compiled under.
type Options struct {
	// PythonPrinting prints values as Python's str does, and makes not: and exists: give 1 or 0.
	PythonPrinting bool
	// Funcs are the caller's functions.
	Funcs map[string]Func
}

// Func is a function for python: expressions.
type Func = python.Func

// Text returns v as it prints.
func (o *Options) Text(v scope.Value, env *scope.Env) (string, error) {
	if o.PythonPrinting && v.Kind() != scope.String {
		return python.Str(v, env)
	}
	return v.Text(env)
}

func (o *Options) truth(is bool) scope.Value {
	if o.PythonPrinting {
		return scope.IntOf(scope.BoolOf(is).Int())
	}
	return scope.BoolOf(is)
}

// Expr is a compiled expression. It is safe for concurrent use. What goes wrong in compiling or
// evaluating one is a *scope.Fault; other errors come from reading data.
type Expr struct {
	keys  []scope.Key // if it is a plain path
	root  node
	reads []Read
	calls bool
}

// node is one type of expression.
type node interface {
	eval(env *scope.Env, why purpose) (scope.Value, error)
}

// purpose is what a value is wanted for. For a loop or a test, a step that matches nothing in XML
// is no fault, and gives the zero Value.
type purpose uint8

const (
	forValue purpose = iota
	forLoop
	forTest
)

// Read is a path that an expression may read, and what becomes of the value.
type Read struct {
	scope.Use
	As Role
}

// Role is what an expression does with a path's value.
type Role uint8

// The roles.
const (
	Result  Role = iota // it may be the value of the expression
	Tested              // only whether it is there, or true, matters
	Printed             // its text is taken
	Items               // as Result for a loop, and otherwise as Used
	Used                // any part of it may be read
)

// Compile compiles source, which starts at offset in its statement.
func Compile(source string, offset int, opts *Options) (*Expr, error) {
	c := compiler{opts: opts}
	root, err := c.expression(source, offset, Result)
	e := newExpr(root)
	e.reads, e.calls = c.reads, c.calls
	return e, err
}

func newExpr(root node) *Expr {
	e := &Expr{root: root}
	if p, ok := root.(*path); ok && p.plain && p.start == anywhere {
		for _, s := range p.steps {
			e.keys = append(e.keys, s.key)
		}
	}
	return e
}

// Eval computes the value.
func (e *Expr) Eval(env *scope.Env) (scope.Value, error) { return e.root.eval(env, forValue) }

// Items is Eval for a loop: a step that matches nothing in XML gives the zero Value.
func (e *Expr) Items(env *scope.Env) (scope.Value, error) { return e.root.eval(env, forLoop) }

// Test is Eval for a value of which only the Truth matters.
func (e *Expr) Test(env *scope.Env) (scope.Value, error) { return e.root.eval(env, forTest) }

// Path returns the keys of a plain path, or of its first choice, or else nil.
func (e *Expr) Path() []scope.Key { return e.keys }

// Parts takes a string: apart, into literal texts with a value between each two. For any other
// expression it returns nil.
func (e *Expr) Parts() (literals []string, values []*Expr) {
	switch s := e.root.(type) {
	case constant:
		return []string{s.value.Str()}, nil
	case *interpolation:
		for _, p := range s.parts {
			literals, values = append(literals, p.before), append(values, newExpr(p.value))
		}
		return append(literals, s.tail), values
	}
	return nil, nil
}

// Reads lists the paths that e may read.
func (e *Expr) Reads() []Read { return e.reads }

// CallsFuncs reports whether e may call one of the caller's functions.
func (e *Expr) CallsFuncs() bool { return e.calls }

const maxNesting = 200

type compiler struct {
	opts     *Options
	reads    []Read
	calls    bool
	nesting  int
	embedded bool // in a string of Python's
}

var types = []string{"path", "string", "str", "not", "exists", "nocall", "structure", "local", "global", "var",
	"python", "tokens", "load", "reversed", "referent"}

const blanks = " \t\r\n"

// trim drops the blank space around s, which starts at offset.
func trim(s string, offset int) (string, int) {
	rest := strings.TrimLeft(s, blanks)
	return strings.TrimRight(rest, blanks), offset + len(s) - len(rest)
}

// typeOf returns the type that source begins with, if any, and the length of that beginning.
func typeOf(source string) (name string, n int) {
	start := len(source) - len(strings.TrimLeft(source, blanks))
	end := start
	for end < len(source) && source[end]|0x20 >= 'a' && source[end]|0x20 <= 'z' {
		end++
	}
	if end == start || end == len(source) || source[end] != ':' {
		return "", 0
	}
	return source[start:end], end + 1
}

func syntaxError(offset int, format string, args ...any) *scope.Fault {
	f := scope.Faultf("SyntaxError", format, args...)
	f.Offset = offset
	return f
}

func (c *compiler) expression(source string, offset int, role Role) (node, error) {
	if c.nesting++; c.nesting > maxNesting {
		return nil, syntaxError(offset, "the expression is nested more than %d deep", maxNesting)
	}
	defer func() { c.nesting-- }()
	name, n := typeOf(source)
	start := offset + n - len(name) - 1
	source, offset = source[n:], offset+n
	switch name {
	case "", "path", "var", "local", "global":
		return c.path(name, source, offset, role)
	case "nocall":
		return c.expression(source, offset, role)
	case "string", "str":
		return c.interpolation(source, offset)
	case "python":
		return c.python(source, offset, role)
	case "not":
		inner, err := c.expression(source, offset, Tested)
		return negation{inner, c.opts}, err
	case "exists":
		inner, err := c.expression(source, offset, Tested)
		return existence{inner, c.opts}, err
	case "structure":
		inner, err := c.expression(source, offset, role)
		return structure{inner}, err
	case "tokens":
		inner, err := c.expression(source, offset, Used)
		return tokens{inner, offset}, err
	case "load":
		source, offset = trim(source, offset)
		file, err := c.interpolation(source, offset)
		c.reads = append(c.reads, Read{scope.Use{Root: "container", Steps: []string{source}, Keyed: strings.Contains(source, "$")}, role})
		return load{file, offset}, err
	case "reversed":
		return nil, syntaxError(start, "reversed: may only begin the expression of a repeat")
	case "referent":
		return nil, syntaxError(start, "referent: must be the whole expression of content, replace or an attribute")
	}
	f := syntaxError(start, "unknown type of expression %q", name)
	if f.Hint = scope.Suggest(name, types); f.Hint == "" {
		f.Hint = "text needs string: before it, and a key with a colon needs here/"
	}
	return nil, f
}

type pythonNode struct{ *python.Expr }

func (p pythonNode) eval(env *scope.Env, why purpose) (scope.Value, error) {
	v, err := p.Eval(env)
	if why == forTest && v.Kind() == scope.Node { // in Python an element acts as its text
		text, err := v.Text(env)
		return scope.StringOf(text), err
	}
	return v, err
}

func (c *compiler) python(source string, offset int, role Role) (node, error) {
	if c.embedded {
		// The string may have come from data, which is never run.
		return nil, syntaxError(offset, "python: cannot be used inside path(), string(), exists() or nocall()")
	}
	opts := c.opts
	cfg := &python.Config{Funcs: opts.Funcs, TALES: func(prefix, source string) (python.Expression, error) {
		inner := compiler{opts: opts, embedded: true}
		root, err := inner.expression(prefix+":"+source, 0, Used)
		return embedded{&Expr{root: root, reads: inner.reads}}, unplaced(err)
	}}
	e, err := python.Compile(source, offset, cfg)
	if err != nil {
		return nil, err
	}
	as := Used
	if role == Result && justAPath.MatchString(source) {
		as = Items
	}
	for _, use := range e.Uses() {
		c.reads = append(c.reads, Read{use, as})
	}
	c.calls = c.calls || e.CallsFuncs()
	return pythonNode{e}, nil
}

// justAPath matches Python that only names data, perhaps in the usual guard against null.
var justAPath = regexp.MustCompile(`^\s*\w+(\.\w+|\['[^'\\]*'\])*(\s+or\s+\[\])?\s*$`)

// embedded is an expression inside a string of Python's.
type embedded struct{ *Expr }

func (e embedded) Eval(env *scope.Env) (scope.Value, error) {
	v, err := e.Expr.Eval(env)
	return v, unplaced(err)
}

func (e embedded) Uses() (uses []scope.Use) {
	for _, read := range e.reads {
		uses = append(uses, read.Use)
	}
	return uses
}

// unplaced takes the offset from a fault, as it is not one in the statement.
func unplaced(err error) error {
	if f, ok := err.(*scope.Fault); ok {
		moved := *f
		moved.Offset = -1
		return &moved
	}
	return err
}
