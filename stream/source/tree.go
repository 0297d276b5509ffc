package source

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/source/internal/xml"
)

// Tree gives the elements of a markup.Tree as values.
type Tree xml.Tree

// Element returns one node as a value, which is good until the tree is reused.
func (t *Tree) Element(node int) scope.Value { return (*xml.Tree)(t).Element(node) }

// Reset empties t for reuse.
func (t *Tree) Reset() { (*xml.Tree)(t).Reset() }

// Origin returns the place and text of a node.
func (t *Tree) Origin(node int) scope.Origin { return (*xml.Tree)(t).Origin(node) }

// Place returns the position of a node.
func (t *Tree) Place(node int) fault.Position { return (*xml.Tree)(t).Place(node) }
