package formats

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/pieces"
	"github.com/talstream/talstream/stream/internal/vector"
)

// Converter makes records of markup. It belongs to one goroutine, and keeps its memory from one
// record to the next.
type Converter struct {
	*Encoder
	dtd    *markup.DTD
	markup string
	nodes  []node // in document order; the first stands for the whole record
	start  int    // of the record in the output

	open, lasts     []int32
	byName          map[string]int
	attributes      []attribute
	written         []markup.Attribute
	scratch, copied []byte
	path            []byte
}

// node is an element, as offsets in the markup. A link of 0 leads nowhere.
type node struct {
	word                                uint64 // the first eight bytes of its name
	start, nameEnd, content, contentEnd int32

	child, sibling int32
	same           int32 // the next sibling of the same name, once group has run
	position       int32 // among those of its name, from 0
	hasText        bool  // that is not blank, outside its children
	isPlain        bool  // its content is known to be its text
}

type attribute struct{ name, literal string }

// NewConverter returns a Converter for a format that Converts.
func (e *Encoder) NewConverter() *Converter { return &Converter{Encoder: e} }

// Largest returns the size of the largest record that can be converted.
func (e *Encoder) Largest() int { return min(e.MaxRecord, math.MaxInt32) }

// Append appends a record of well-formed content. One element is converted without its name;
// anything else, as if it were the content of one. After an error, dst is as it was.
func (c *Converter) Append(dst, record []byte, dtd *markup.DTD) (_ []byte, err error) {
	if c.dtd, c.start = dtd, len(dst); dtd.HasMarkup() { // the elements in entities count like any others
		if c.copied, err = dtd.AppendDetached(c.copied[:0], borrow.String(record)); err != nil {
			return dst, err
		}
		if record = c.copied; len(record) > c.Largest() {
			return dst, fmt.Errorf("with its entities it is larger than the limit of %d bytes (raise --max-record)", c.Largest())
		}
	}
	out, err := c.Format.element(c, append(dst, Ready), c.parse(borrow.String(record)))
	if err != nil {
		return dst, err
	}
	return out, nil
}

// AppendNode is Append for an element that has been indexed, and needs no DTD.
func (c *Converter) AppendNode(dst []byte, t *markup.Tree, node int) ([]byte, error) {
	c.dtd, c.start = nil, len(dst)
	out, err := c.Format.element(c, append(dst, Ready), c.adopt(t, node))
	if err != nil {
		return dst, err
	}
	return out, nil
}

// adopt is parse for a node of a tree.
func (c *Converter) adopt(t *markup.Tree, top int) int32 {
	from, text := t.Nodes[top:t.Nodes[top].After], borrow.String(t.Text)
	nodes := slices.Grow(c.nodes[:0], len(from)+1)[:len(from)+1]
	clear(nodes)
	for i := range from {
		f, n := &from[i], &nodes[i+1]
		n.word, n.start, n.nameEnd, n.content, n.contentEnd = f.Word(), f.Start, f.Start+1+f.NameLen, f.Content, f.Close
		at, link := f.Content, &n.child
		for child := top + i + 1; child < int(f.After); child = int(t.Nodes[child].After) {
			n.hasText = n.hasText || hasText(text[at:t.Nodes[child].Start])
			*link = int32(child - top + 1)
			at, link = t.Nodes[child].End, &nodes[*link].sibling
		}
		n.hasText = n.hasText || hasText(text[at:f.Close])
		_, n.isPlain, _ = t.Content(top + i)
	}
	c.markup, c.nodes = text, nodes
	return 1
}

// hasText reports whether content without elements has more than blank space, comments and instructions.
func hasText(s string) bool {
	for i := 0; i < len(s); {
		switch rest := s[i:]; {
		case rest[0] <= ' ':
			i++
		case rest[0] != '<' || rest[1] == '!' && rest[2] == '[':
			return true
		case rest[1] == '?':
			i += lengthOf(rest, "<?", "?>")
		default:
			i += lengthOf(rest, "<!--", "-->")
		}
	}
	return false
}

// checkSize bounds a record, since mixed content repeats its text at each level, and a row its paths.
func (c *Converter) checkSize(dst []byte) error {
	const growth = 8
	if (len(dst)-c.start)/growth > c.MaxRecord {
		return fmt.Errorf("it grows to over %d times the limit of %d bytes (raise --max-record)", growth, c.MaxRecord)
	}
	return nil
}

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

func (c *Converter) name(id int32) string {
	n := &c.nodes[id]
	return c.markup[n.start+1 : n.nameEnd]
}

// fewNames is how many names of children are searched one by one.
const fewNames = 32

// group links the children of a node that have the same name, and numbers them.
func (c *Converter) group(parent int32) {
	c.lasts = c.lasts[:0] // the last child of each name
	for id := c.nodes[parent].child; id != 0; id = c.nodes[id].sibling {
		if i := c.findName(id); i >= 0 {
			last := &c.nodes[c.lasts[i]]
			last.same, c.nodes[id].position, c.lasts[i] = id, last.position+1, id
			continue
		}
		if len(c.lasts) >= fewNames {
			if c.byName == nil {
				c.byName = map[string]int{}
			}
			c.byName[c.name(id)] = len(c.lasts)
		}
		c.lasts = append(c.lasts, id)
	}
	if len(c.lasts) > fewNames {
		clear(c.byName)
	}
}

func (c *Converter) findName(id int32) int {
	n := &c.nodes[id]
	for i := min(len(c.lasts), fewNames) - 1; i >= 0; i-- {
		if other := c.lasts[i]; c.nodes[other].word == n.word && (n.nameEnd-n.start <= 8 || c.name(other) == c.name(id)) {
			return i
		}
	}
	if len(c.lasts) > fewNames {
		if i, ok := c.byName[c.name(id)]; ok {
			return i
		}
	}
	return -1
}

// attributesOf returns those of a node, without declarations of namespaces. They are good until the next call.
func (c *Converter) attributesOf(id int32) []attribute {
	n := &c.nodes[id]
	if id == 0 || c.dtd == nil && n.content-n.nameEnd <= int32(len("/>")) {
		return nil
	}
	c.attributes = c.attributes[:0]
	tag := c.markup[n.start:n.content]
	add := func(name, literal string) bool {
		if _, declares := markup.Declares(name); !declares {
			c.attributes = append(c.attributes, attribute{name, literal})
		}
		return true
	}
	if c.dtd != nil {
		c.dtd.Attributes(tag)(add)
		return c.attributes
	}
	c.written = markup.SplitTag(c.written[:0], tag, int(n.nameEnd-n.start))
	for i := range c.written {
		add(c.written[i].NameIn(tag), c.written[i].ValueIn(tag))
	}
	return c.attributes
}

// value returns that of an attribute, which is good until the next call of value or text.
func (c *Converter) value(id int32, a attribute) (_ string, err error) {
	if c.dtd == nil && vector.Special(a.literal) == len(a.literal) {
		return a.literal, nil
	}
	if c.dtd != nil || strings.IndexByte(a.literal, '&') < 0 || strings.ContainsAny(a.literal, "\t\n\r") {
		return c.dtd.Value(c.name(id), a.name, a.literal)
	}
	// Only references are to be resolved, as in text, and that needs no new memory.
	c.scratch, err = c.dtd.AppendText(c.scratch[:0], a.literal)
	return borrow.String(c.scratch), err
}

// text returns all the text in a node, which is good until the next call.
func (c *Converter) text(id int32) (_ string, err error) {
	n := &c.nodes[id]
	content := c.markup[n.content:n.contentEnd]
	if n.isPlain || vector.Special(content) == len(content) {
		return content, nil
	}
	c.scratch, err = c.dtd.AppendText(c.scratch[:0], content)
	return borrow.String(c.scratch), err
}
