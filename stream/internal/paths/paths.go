// Package paths counts the paths in data, for a first look at a file.
//
// A List is a tree with a Node for each distinct path. It stays small whatever the data: once a
// node has many children, or the tree many nodes, further names are counted together as "*".
package paths

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Any is the step for the items of a list, and for names that are counted together.
const Any = "*"

const (
	maxChildren = 1000    // of one node, unless they are columns
	maxNamed    = 20000   // nodes with a name of their own
	maxNodes    = 40000   // with those that are Any
	maxNames    = 2 << 20 // bytes in all names
	exampleSize = 40      // in characters
)

// ExampleText is how much of a text Show has use for, in bytes.
const ExampleText = 4 << 10

// List is the paths of any number of inputs. The zero value is empty.
type List struct {
	// Folded is set if some names are counted as Any, and Cut if some paths are not counted at all.
	Folded, Cut bool

	root, lost Node
	nodes      []*Node // in order of first appearance
	byName     map[step]*Node
	names      int
}

type step struct {
	parent *Node
	name   string
}

// Node is a path.
type Node struct {
	Count int64

	step
	example  string
	children int
	// Data repeats itself, so the child that came after the last one the time before is tried first.
	last, next *Node
}

// Root returns the empty path, which is not listed.
func (l *List) Root() *Node { return &l.root }

// Add counts a step from a path, and returns where it leads. It does not keep name.
func (l *List) Add(parent *Node, name string) *Node {
	var n *Node
	if parent.last != nil {
		n = parent.last.next
	}
	if n == nil || n.name != name {
		if n = l.child(parent, name, maxChildren); n == &l.lost {
			return n
		}
		if parent.last != nil {
			parent.last.next = n
		}
	}
	parent.last = n
	n.Count++
	return n
}

// Column returns the path of a column of a table, of which there may be many. It counts nothing.
func (l *List) Column(row *Node, name string) *Node { return l.child(row, name, maxNamed) }

func (l *List) child(parent *Node, name string, most int) *Node {
	if n := l.byName[step{parent, name}]; n != nil {
		return n
	}
	switch {
	case name != Any && name != "@"+Any && (parent.children >= most || len(l.nodes) >= maxNamed || l.names+len(name) > maxNames):
		if l.Folded = true; strings.HasPrefix(name, "@") {
			return l.child(parent, "@"+Any, most)
		}
		return l.child(parent, Any, most)
	case len(l.nodes) >= maxNodes:
		l.Cut = true
		return &l.lost
	case l.byName == nil:
		l.byName = map[step]*Node{}
	}
	n := &Node{step: step{parent, strings.Clone(name)}}
	l.byName[n.step], l.nodes = n, append(l.nodes, n)
	l.names += len(name)
	parent.children++
	return n
}

// HasExample reports whether Show has been given a text that is not blank.
func (n *Node) HasExample() bool { return n.example != "" }

// Show makes the start of a text the example of a path, on one line.
func (n *Node) Show(text string) {
	text = strings.TrimLeft(text, " \t\r\n")
	text = strings.Join(strings.Fields(strings.ToValidUTF8(text[:min(len(text), ExampleText)], "\uFFFD")), " ")
	if utf8.RuneCountInString(text) > exampleSize {
		text = string([]rune(text)[:exampleSize-len("...")]) + "..."
	}
	n.example = strings.Clone(strings.Map(func(r rune) rune {
		if r < ' ' || 0x7F <= r && r < 0xA0 { // a terminal would obey it
			return utf8.RuneError
		}
		return r
	}, text))
}

var escaper = strings.NewReplacer("\t", `\t`, "\n", `\n`, "\r", `\r`, "\x1b", `\e`)

// Write writes a line for each path: its count, itself and its example, with tabs between.
func (l *List) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	var steps []string
	for _, n := range l.nodes {
		steps = steps[:0]
		for s := n; s.parent != nil; s = s.parent {
			steps = append(steps, s.name)
		}
		slices.Reverse(steps)
		line := strconv.FormatInt(n.Count, 10) + "\t" + escaper.Replace(strings.Join(steps, "/")) + "\t" + n.example + "\n"
		if _, err := out.WriteString(line); err != nil {
			return err
		}
	}
	return out.Flush()
}
