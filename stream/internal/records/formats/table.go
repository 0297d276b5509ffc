package formats

import (
	"fmt"
	"strconv"

	"github.com/talstream/talstream/scope"
)

// MaxColumns is the most that a table of elements may have, which is what a spreadsheet holds.
const MaxColumns = 16384

// ErrColumns says that there are more.
var ErrColumns = fmt.Errorf("the table would have more than %d columns (pick some with --field, or use --output-format ndjson)", MaxColumns)

// TextColumn is the name of the column for the text of the record's own element.
const TextColumn = "#text"

// Table is what the formats with rows and cells differ in.
type Table struct {
	Delimiter byte
	// EmptyRow is written for a row of one empty cell, if an empty line would not be read as that.
	EmptyRow string

	appendCell func(dst []byte, text string, guard bool) []byte
}

func tableFormat(name string, t *Table, suffixes ...string) *Format {
	return &Format{Name: name, Table: t, suffixes: suffixes, layout: t.layout, row: t.row, element: t.element}
}

func (t *Table) layout(columns []string) (Layout, error) {
	var head []byte
	for _, name := range columns {
		head = append(t.appendCell(head, name, false), t.Delimiter)
	}
	if len(head) > 0 {
		head[len(head)-1] = '\n'
	}
	return Layout{Head: string(head), Empty: string(head)}, nil
}

func (t *Table) row(e *Encoder, dst []byte, values []scope.Value, env *scope.Env) ([]byte, error) {
	start := len(dst)
	for i, v := range values {
		text, err := textOf(v, env)
		if err != nil {
			return dst, err
		}
		if i > 0 {
			dst = append(dst, t.Delimiter)
		}
		dst = t.appendCell(dst, text, !e.Verbatim)
	}
	if len(dst) == start {
		dst = append(dst, t.EmptyRow...)
	}
	return append(dst, '\n'), nil
}

// element appends a path and a cell for each attribute and each text of a record.
func (t *Table) element(c *Converter, dst []byte, top int32) ([]byte, error) {
	c.path = c.path[:0]
	return t.appendCells(c, dst, top)
}

// appendCells takes the path of the node from c, where it ends in a slash unless it is empty.
func (t *Table) appendCells(c *Converter, dst []byte, id int32) (_ []byte, err error) {
	n, path := &c.nodes[id], len(c.path)
	attributes := c.attributesOf(id)
	for _, a := range attributes {
		value, err := c.value(id, a)
		if err != nil {
			return dst, err
		}
		dst = append(append(append(append(dst, c.path...), '@'), a.name...), CellEnd)
		dst = append(t.appendCell(dst, value, !c.Verbatim), CellEnd)
	}
	if n.child != 0 {
		c.group(id)
	}
	for child := n.child; child != 0; child = c.nodes[child].sibling {
		c.path = append(append(c.path, c.name(child)...), '/')
		if position := c.nodes[child].position; position > 0 {
			c.path = append(strconv.AppendInt(c.path, int64(position), 10), '/')
		}
		if dst, err = t.appendCells(c, dst, child); err != nil {
			return dst, err
		}
		c.path = c.path[:path]
	}
	if isLeaf := n.child == 0 && len(attributes) == 0; n.hasText || isLeaf && path > 0 {
		text, err := c.text(id)
		if err != nil {
			return dst, err
		}
		if path == 0 {
			dst = append(dst, TextColumn...)
		} else {
			dst = append(dst, c.path[:path-1]...)
		}
		dst = append(t.appendCell(append(dst, CellEnd), text, !c.Verbatim), CellEnd)
	}
	return dst, c.checkSize(dst)
}
