package json

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/keyed"
	"github.com/talstream/talstream/stream/internal/window"
)

// members is a tree with several values at its top, as format.Members.
type members struct {
	tree
	locator fault.Locator
	tops    []int32
	base    int64 // the offset of the text in the input

	piece *walker // that they are read by, if they are lent
}

func (m *members) Reset() {
	if cap(m.text)+cap(m.nodes)*entrySize > 8*window.Size {
		m.text, m.nodes = nil, nil
	}
	m.text, m.nodes, m.tops, m.long = m.text[:0], m.nodes[:0], m.tops[:0], nil
	m.indexed.Store(false)
	m.places = &m.locator
	m.locator.Reset()
}

func (m *members) top(i int) *entry          { return &m.nodes[m.tops[i]] }
func (m *members) Len() int                  { return len(m.tops) }
func (m *members) Name(i int) string         { return m.key(m.top(i)) }
func (m *members) Size(i int) int            { return len(m.raw(m.top(i))) }
func (m *members) Offset(i int) int64        { return m.base + int64(m.top(i).start) }
func (m *members) Value(i int) scope.Value   { return m.valueOf(m.tops[i], nil) }
func (m *members) Origin(i int) scope.Origin { return m.originOf(m.tops[i]) }
func (m *members) Settle()                   { m.settled = true }
func (m *members) Footprint() int            { return len(m.text) + len(m.nodes)*entrySize }

func (m *members) Store(i int) keyed.Record {
	record, _ := m.tree.Store(int64(m.tops[i]))
	return record
}
