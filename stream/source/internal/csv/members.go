package csv

import (
	"strings"
	"unsafe"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/keyed"
	"github.com/talstream/talstream/stream/internal/window"
)

// members is rows as format.Members.
type members struct {
	rows
	places fault.Locator
	base   int64 // the offset of the text in the input

	piece *walker // that they are read by, if they are lent
}

func (m *members) Reset() {
	if cap(m.text) > 8*window.Size {
		m.text = nil
	}
	m.text, m.held, m.cells = m.text[:0], m.held[:0], m.cells[:0]
	m.places.Reset()
}

func (m *members) Len() int                { return len(m.held) }
func (m *members) Name(int) string         { return "" }
func (m *members) Offset(i int) int64      { return m.base + int64(m.held[i].start) }
func (m *members) Size(i int) int          { return len(m.raw(i)) }
func (m *members) Value(i int) scope.Value { return m.value(i) }
func (m *members) Settle()                 { m.settled = true }

func (m *members) Footprint() int { return len(m.text) + len(m.cells)*int(unsafe.Sizeof(Cell{})) }

func (m *members) Store(i int) keyed.Record {
	record, _ := m.rows.Store(int64(i))
	return record
}

func (m *members) Origin(i int) scope.Origin {
	at := m.places.After(m.at, m.text[:m.held[i].start])
	raw := strings.TrimRight(borrow.String(m.raw(i)), "\r\n")
	return scope.Origin{File: m.table.Name, Line: at.Line, Column: at.Column, Raw: raw}
}
