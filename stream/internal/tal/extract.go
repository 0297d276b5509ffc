package tal

import (
	"errors"
	"slices"
	"strings"

	"github.com/talstream/talstream/eval"
	"github.com/talstream/talstream/stream/internal/fault"
)

// Extraction is the statements with which a rule takes data out of a document.
type Extraction struct {
	Select bool
	Fields []Field // print is one with no name
}

// Field is a column of the output.
type Field struct {
	Name  string
	Value *Expr
}

// Extracts reports whether there is any such statement.
func (x *Extraction) Extracts() bool { return x.Select || x.Fields != nil }

// extraction compiles select, print or field.
func (p *parser) extraction(name string, t text) {
	if p.Extracts() {
		p.fail(0, "a rule can have only one of select, print and field")
		return
	}
	switch name {
	case "select":
		if p.Select = true; t.trim().s != "" && t.trim().s != "true" {
			p.fail(t.offset, "select takes no expression").WithHint(`write select="", and choose with condition`)
		}
	case "print":
		p.Fields = []Field{{Value: p.expr(t)}}
	default:
		for _, part := range p.someParts(t, true) {
			switch name, value := part.word(); {
			case value.s == "":
				p.fail(name.offset, "expected a name, then an expression").WithHint("as in: id node/@id; a literal semicolon is written ;;")
			case slices.ContainsFunc(p.Fields, func(f Field) bool { return f.Name == name.s }):
				p.fail(name.offset, "two fields are named %q", name.s)
			default:
				p.Fields = append(p.Fields, Field{name.s, p.expr(value)})
			}
		}
	}
}

// Keys is the expressions that decide where a record goes. Each is evaluated once that is rendered.
type Keys struct {
	Split, Unique *Expr
	Sorts         []SortKey
	Ordered       bool // they have to be evaluated in order, on one goroutine

	ReadsContent bool // of node; see Rule

	loop string // the variable of the records; "" is that of any outermost loop
}

// SortKey is one key of a sort.
type SortKey struct {
	*Expr
	Reversed bool
}

// KeysFile stands for the file of a key, in messages.
const KeysFile = "<command line>"

// NewKeys compiles keys, of which any may be absent. It returns nil if all are.
func (c *Compiler) NewKeys(split, unique string, sorts []string, loop string) (*Keys, error) {
	if split == "" && unique == "" && len(sorts) == 0 {
		return nil, nil
	}
	p, keys := c.newParser(), &Keys{loop: loop}
	compile := func(name, source string, mayReverse bool) (key SortKey) {
		if source == "" && !mayReverse {
			return key
		}
		p.current = &Statement{name, name + `="` + source + `"`}
		t := text{source, len(name) + len(`="`)}
		if mayReverse {
			t, key.Reversed = t.cutPrefix("reversed:")
		}
		key.Expr = p.expr(t)
		for _, read := range key.Reads() {
			keys.ReadsContent = keys.ReadsContent || readsContent(read)
			p.Ordered = p.Ordered || read.Root == "repeat" || read.Root == "referents"
		}
		return key
	}
	keys.Split, keys.Unique = compile("split-by", split, false).Expr, compile("unique", unique, false).Expr
	for _, source := range sorts {
		keys.Sorts = append(keys.Sorts, compile("sort-by", source, true))
	}
	keys.Ordered = p.Ordered
	return keys, c.Place(errors.Join(p.errs...), KeysFile, "", fault.Position{})
}

// Orders reports whether records are sorted or made unique. The Keys may be nil.
func (k *Keys) Orders() bool { return k != nil && (k.Unique != nil || k.Sorts != nil) }

func (k *Keys) belongTo(repeats []Repeat, outermost bool) bool {
	return k.loop == "" && outermost || slices.ContainsFunc(repeats, func(r Repeat) bool { return r.Name.Text == k.loop })
}

func (a *Analysis) keys() {
	if k := a.Keys; k != nil {
		a.use(k.Split)
		a.use(k.Unique)
		for _, key := range k.Sorts {
			a.use(key.Expr)
		}
	}
}

// readsContent reports whether a path may need more of node than its start tag.
func readsContent(read eval.Read) bool {
	inTag := len(read.Steps) > 0 && (strings.HasPrefix(read.Steps[0], "@") || read.Steps[0] == "name()")
	return read.Root == "" || read.Root == "node" && !inTag
}
