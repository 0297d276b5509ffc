package python

import (
	"strconv"

	"github.com/talstream/talstream/eval/internal/python/syntax"
	"github.com/talstream/talstream/scope"
)

// beginUse notes a free name.
func (c *compiler) beginUse(x *syntax.Name) {
	c.chains[x] = len(c.uses)
	c.uses = append(c.uses, scope.Use{Root: x.Text})
}

// extendUse notes that x takes constant steps from owner, which is already compiled.
func (c *compiler) extendUse(x, owner syntax.Expr, steps ...string) {
	if i, ok := c.chains[owner]; ok {
		c.uses[i].Steps = append(c.uses[i].Steps, steps...)
		c.chains[x] = i
	}
}

// endUse notes that a computed key follows x.
func (c *compiler) endUse(x syntax.Expr) {
	if i, ok := c.chains[x]; ok {
		c.uses[i].Keyed = true
		delete(c.chains, x)
	}
}

// subscriptUse notes that x is the member of owner at key.
func (c *compiler) subscriptUse(x, owner, key syntax.Expr) {
	if name, ok := literalText(key); ok {
		c.extendUse(x, owner, name)
	} else if l, ok := key.(*syntax.Literal); ok && l.Value.Kind() == scope.Int {
		c.extendUse(x, owner, strconv.FormatInt(l.Value.Int(), 10))
	} else {
		c.endUse(owner)
	}
}

// callUse notes that x, a call of a built-in function or method, reads one member of its first argument.
func (c *compiler) callUse(x *syntax.Call) {
	switch x.Name.Text {
	case "get":
		c.subscriptUse(x, x.Owner, x.Args[0])
	case "getattr":
		c.subscriptUse(x, x.Args[0], x.Args[1])
	case "hasattr":
		c.subscriptUse(x, x.Args[0], x.Args[1])
		delete(c.chains, x) // the result is not the member
	case "file_of":
		// It reads none of the record. A Use cannot say that, and this step asks for the least.
		c.extendUse(x, x.Args[0], "name()")
		delete(c.chains, x)
	}
}
