package formats

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/pieces"
)

// parse indexes a record, and returns the node that stands for it.
func (c *Converter) parse(s string) int32 {
	nodes, open := append(c.nodes[:0], node{contentEnd: int32(len(s))}), c.open[:0]
	var parent, previous int32 // previous is the last child of parent so far
	for i := 0; i < len(s); {
		if s[i] != '<' {
			n := strings.IndexByte(s[i:], '<')
			if n < 0 {
				n = len(s) - i
			}
			nodes[parent].hasText = nodes[parent].hasText || !pieces.Blank(s[i:i+n])
			i += n
			continue
		}
		switch rest := s[i:]; rest[1] {
		case '/':
			nodes[parent].contentEnd = int32(i)
			i += int(nodes[parent].nameEnd - nodes[parent].start)
			for i++; s[i-1] != '>'; i++ {
			}
			previous, parent, open = parent, open[len(open)-1], open[:len(open)-1]
		case '?':
			i += lengthOf(rest, "<?", "?>")
		case '!':
			if strings.HasPrefix(rest, "<!--") {
				i += lengthOf(rest, "<!--", "-->")
			} else {
				nodes[parent].hasText = true
				i += lengthOf(rest, "<![CDATA[", "]]>")
			}
		default:
			nameEnd, end := startTag(rest)
			id := int32(len(nodes))
			nodes = append(nodes, node{word: scope.WordOf(rest[1:nameEnd]), start: int32(i), nameEnd: int32(i + nameEnd), content: int32(i + end), contentEnd: int32(i + end)})
			if previous == 0 {
				nodes[parent].child = id
			} else {
				nodes[previous].sibling = id
			}
			if i, previous = i+end, id; rest[end-2] != '/' {
				open, parent, previous = append(open, parent), id, 0
			}
		}
	}
	c.markup, c.nodes, c.open = s, nodes, open
	if first := nodes[0].child; first != 0 && nodes[first].sibling == 0 && !nodes[0].hasText {
		return first
	}
	return 0
}

func lengthOf(s, opener, closer string) int {
	return len(opener) + strings.Index(s[len(opener):], closer) + len(closer)
}

// startTag returns where the name ends in the tag that s begins with, and where the tag does.
func startTag(s string) (nameEnd, end int) {
	i := 1
	for s[i] > '>' || s[i] > ' ' && s[i] != '>' && s[i] != '/' {
		i++
	}
	for nameEnd = i; s[i] != '>'; i++ {
		if s[i] == '"' || s[i] == '\'' {
			i += 1 + strings.IndexByte(s[i+1:], s[i])
		}
	}
	return nameEnd, i + 1
}

// adopt is parse for a node of a tree.
func (c *Converter) adopt(t *markup.Tree, top int) int32 {
	from, text := t.Nodes[top:t.Nodes[top].After], borrow.String(t.Text)
	nodes := slices.Grow(c.nodes[:0], len(from)+1)[:len(from)+1]
	nodes[0] = node{}
	for i := range from {
		f, n := &from[i], &nodes[i+1]
		n.word, n.start, n.nameEnd, n.content, n.contentEnd = f.Word(), f.Start, f.Start+1+f.NameLen, f.Content, f.Close
		n.child, n.sibling, n.same, n.position, n.hasText = 0, 0, 0, 0, false
		if after := int(f.After) - top; after < len(from) && from[after].Parent == f.Parent {
			n.sibling = int32(after + 1)
		}
		at := f.Content
		if n.isPlain = t.IsPlain(top + i); int(f.After) > top+i+1 {
			n.child = int32(i + 2)
			for child := top + i + 1; child < int(f.After) && !n.hasText; child = markup.Sibling(t.Nodes, child) {
				at, n.hasText = t.Nodes[child].End, hasText(text[at:t.Nodes[child].Start])
			}
		}
		n.hasText = n.hasText || at < f.Close && (text[at] > '<' || hasText(text[at:f.Close]))
	}
	c.markup, c.nodes = text, nodes
	return 1
}

// hasText reports whether content without elements has more than blank space, comments and instructions.
func hasText(s string) bool {
	for i := 0; ; {
		for i < len(s) && s[i] <= ' ' {
			i++
		}
		switch rest := s[i:]; {
		case rest == "":
			return false
		case rest[0] != '<' || rest[1] == '!' && rest[2] == '[':
			return true
		case rest[1] == '?':
			i += lengthOf(rest, "<?", "?>")
		default:
			i += lengthOf(rest, "<!--", "-->")
		}
	}
}
