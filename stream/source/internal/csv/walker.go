package csv

import (
	"errors"

	"github.com/talstream/talstream/stream/internal/window"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// walker is the format.Walker of a table.
type walker struct {
	window.Window
	table *table

	// The row that next found.
	cells []Cell
	size  int
	bad   error
}

func (w *walker) Seek(_ format.Container, p format.Point) { w.Reset(w.table.From(p)) }
func (w *walker) Here() format.Point {
	return format.Point{Offset: w.Offset + int64(w.Pos), At: w.Position(w.Pos)}
}
func (w *walker) Consumed() int64 { return w.Offset }

// add takes the next size bytes as a row whose cells start at first.
func (w *walker) add(m *members, size, first int) {
	if len(m.text) == 0 {
		m.at, m.base = w.Position(w.Pos), w.Offset+int64(w.Pos)
		m.text = window.Reserve(m.text, min(cap(w.Buf), window.Size))
	}
	start := len(m.text)
	m.text = append(m.text, w.Buf[w.Pos:][:size]...)
	if w.Pos += size; first >= 0 {
		m.held = append(m.held, heldRow{int32(start), int32(start + size), int32(first)})
	}
}

func (w *walker) Gather(into format.Members) {
	for m := into.(*members); w.Pos < len(w.Buf) && len(m.cells) < 2*format.MaxNodes; {
		first := len(m.cells)
		cells, size, err := w.table.layout.Row(w.Buf[w.Pos:], w.Ended, m.cells)
		if err != nil || size > w.table.Limits.Record || len(cells) == first && len(m.held) == 0 {
			return
		}
		if m.cells = cells; len(cells) == first {
			first = -1 // an empty row
		}
		w.add(m, size, first)
	}
}

func (w *walker) Next() (format.Head, bool, error) {
	for {
		var err error
		w.cells, w.size, err = w.table.layout.Row(w.Buf[w.Pos:], w.Ended, w.cells[:0])
		wrong, isWrong := errors.AsType[*RowError](err)
		switch w.bad = nil; {
		case err == ErrShort && len(w.Buf)-w.Pos > w.table.Limits.Record:
			return format.Head{}, false, w.table.Limits.TooBig(w.Name, w.Position(w.Pos), "this row, which may lack a closing quote,")
		case err == ErrShort:
			if err := w.Refill(w.Pos); err != nil {
				return format.Head{}, false, err
			}
			continue
		case isWrong:
			if w.bad = w.Errorf(w.Pos+wrong.Offset, "%s", wrong.Message).WithHint(wrong.Hint); wrong.Fatal {
				return format.Head{}, false, w.bad
			}
		case w.size == 0:
			return format.Head{}, false, nil
		case len(w.cells) == 0:
			w.Pos += w.size
			continue
		}
		return format.Head{Point: w.Here()}, true, nil
	}
}

func (w *walker) Hold(into format.Members, limit int, tolerant bool) (ok bool, bad, err error) {
	if w.bad != nil && !tolerant || w.size > limit {
		return false, nil, w.bad
	}
	m := into.(*members)
	m.cells = append(m.cells, w.cells...)
	w.add(m, w.size, 0)
	return true, w.bad, nil
}

func (w *walker) Skip(tolerant bool) (bad, err error) {
	if w.Pos += w.size; tolerant {
		return w.bad, nil
	}
	return nil, w.bad
}

// Enter is never called, since no row is a container.
func (w *walker) Enter() format.Container { return nil }
