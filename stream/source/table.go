package source

import (
	"errors"
	"fmt"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/window"
	"github.com/talstream/talstream/stream/source/internal/csv"
)

// table is the format of CSV and TSV.
type table struct {
	*Source
	layout  *csv.Layout
	columns map[string]int // by name
	named   []int          // the columns that have a name of their own
}

const longestHead = 256 << 10

func (s *Source) openCSV(tabs bool) (scope.Value, error) {
	settings := csv.Settings{Delimiter: s.CSVDelimiter, Skip: s.CSVSkip, NoHeader: s.CSVNoHeader, TSV: tabs}
	t, err := &table{Source: s, columns: map[string]int{}}, csv.ErrShort
	var w window.Window
	for w.Reset(s.from(point{0, fault.Start})); err == csv.ErrShort; {
		if len(w.Buf) > max(s.Limits.Record, longestHead) {
			return scope.Value{}, s.Limits.TooBig(s.name(), fault.Start, "the first row")
		}
		if err = w.Refill(0); err == nil {
			t.layout, err = csv.Detect(s.name(), w.Buf, w.Ended, len(w.Buf) >= longestHead || w.WouldWait(), settings)
		}
	}
	if err != nil {
		return scope.Value{}, err
	}
	for i, name := range t.layout.Header {
		if _, repeated := t.columns[name]; !repeated && name != "" {
			t.columns[name], t.named = i, append(t.named, i)
		} else if repeated {
			s.Warnings = append(s.Warnings, fault.At(s.name(), fault.Position{}, "two columns are named %q, and the name means the first", name).
				WithHint(fmt.Sprintf("row/%d is the other", i)))
		}
	}
	start := point{int64(t.layout.Start), w.Position(t.layout.Start)}
	s.format, s.top = t, s.newRegion(recordsShape, start, s.Demand)
	return s.top.value(), nil
}

func (t *table) newWalker() walker   { return &rowWalker{table: t} }
func (t *table) newMembers() members { return &rows{table: t} }

// rows is a run of held rows. A place in it is a row's number.
type rows struct {
	table   *table
	text    []byte
	at      fault.Position
	rows    []row
	cells   []csv.Cell // as offsets from the start of their rows
	settled bool
}

type row struct{ start, end, cells int32 }

func (r *rows) reset() {
	if cap(r.text) > 8*window.Size {
		r.text = nil
	}
	r.text, r.rows, r.cells = r.text[:0], r.rows[:0], r.cells[:0]
}

func (r *rows) count() int      { return len(r.rows) }
func (r *rows) name(int) string { return "" }
func (r *rows) size(i int) int  { return len(r.raw(i)) }
func (r *rows) settle()         { r.settled = true }
func (r *rows) Recycled() bool  { return !r.settled }

func (r *rows) raw(i int) []byte { return r.text[r.rows[i].start:r.rows[i].end] }

func (r *rows) value(i int) scope.Value {
	if r.table.layout.Header == nil {
		return scope.Of(scope.List, r, int64(i))
	}
	return scope.Of(scope.Object, r, int64(i))
}

func (r *rows) origin(i int) scope.Origin {
	at := r.at.After(r.text[:r.rows[i].start])
	raw := strings.TrimRight(borrow.String(r.raw(i)), "\r\n")
	return scope.Origin{File: r.table.name(), Line: at.Line, Column: at.Column, Raw: raw}
}

func (r *rows) cell(at int64, column int, env *scope.Env) scope.Value {
	c := r.cells[int(r.rows[at].cells)+column]
	text := borrow.String(r.raw(int(at))[c.Start:c.End])
	if !c.Quoted {
		return scope.StringOf(text)
	}
	b := env.Scratch()
	for more := true; more; {
		var part string
		if part, text, more = strings.Cut(text, `""`); more {
			b = append(append(b, part...), '"')
		} else {
			b = append(b, part...)
		}
	}
	return scope.StringOf(env.Keep(b))
}

func (r *rows) Get(at int64, key scope.Key, env *scope.Env) (scope.Value, error) {
	column, ok := r.table.columns[key.Text]
	if !ok {
		if column = key.Index; column < 0 || column >= r.table.layout.Columns {
			return scope.Value{}, nil
		}
	}
	return r.cell(at, column, env), nil
}

func (r *rows) Len(int64) (int, error) {
	if r.table.layout.Header == nil {
		return r.table.layout.Columns, nil
	}
	return len(r.table.named), nil
}

func (r *rows) Next(at, cursor int64, env *scope.Env) (scope.Value, int64, error) {
	if n, _ := r.Len(at); cursor >= int64(n) {
		return scope.Value{}, 0, nil
	}
	if r.table.layout.Header == nil {
		return r.cell(at, int(cursor), env), cursor + 1, nil
	}
	column := r.table.named[cursor]
	return scope.Entry(scope.StringOf(r.table.layout.Header[column]), r.cell(at, column, env)), cursor + 1, nil
}

func (r *rows) Own(at int64) (scope.Container, int64) {
	if r.settled {
		return r, at
	}
	return &rows{
		table: r.table, settled: true, text: append([]byte(nil), r.raw(int(at))...),
		rows:  []row{{end: int32(r.size(int(at)))}},
		cells: append([]csv.Cell(nil), r.cells[r.rows[at].cells:][:r.table.layout.Columns]...),
	}, 0
}

type rowWalker struct {
	window.Window
	table *table

	// The row that next found.
	cells []csv.Cell
	size  int
	bad   error
}

func (w *rowWalker) seek(r *region, p point) { w.Reset(r.from(p)) }
func (w *rowWalker) here() point             { return point{w.Offset + int64(w.Pos), w.Position(w.Pos)} }
func (w *rowWalker) consumed() int64         { return w.Offset }

// add takes the next size bytes as a row whose cells start at first.
func (w *rowWalker) add(m *rows, size, first int) {
	if len(m.text) == 0 {
		m.at = w.Position(w.Pos)
	}
	start := len(m.text)
	m.text = append(m.text, w.Buf[w.Pos:][:size]...)
	if w.Pos += size; first >= 0 {
		m.rows = append(m.rows, row{int32(start), int32(start + size), int32(first)})
	}
}

func (w *rowWalker) gather(held members) {
	for m := held.(*rows); w.Pos < len(w.Buf) && len(m.cells) < 2*maxNodes; {
		first := len(m.cells)
		cells, size, err := w.table.layout.Row(w.Buf[w.Pos:], w.Ended, m.cells)
		if err != nil || size > w.table.Limits.Record || len(cells) == first && len(m.rows) == 0 {
			return
		}
		if m.cells = cells; len(cells) == first {
			first = -1 // an empty row
		}
		w.add(m, size, first)
	}
}

func (w *rowWalker) next() (head, bool, error) {
	for {
		var err error
		w.cells, w.size, err = w.table.layout.Row(w.Buf[w.Pos:], w.Ended, w.cells[:0])
		wrong, isWrong := errors.AsType[*csv.RowError](err)
		switch w.bad = nil; {
		case err == csv.ErrShort && len(w.Buf)-w.Pos > w.table.Limits.Record:
			return head{}, false, w.table.Limits.TooBig(w.Name, w.Position(w.Pos), "this row, which may lack a closing quote,")
		case err == csv.ErrShort:
			if err := w.Refill(w.Pos); err != nil {
				return head{}, false, err
			}
			continue
		case isWrong:
			if w.bad = w.Errorf(w.Pos+wrong.Offset, "%s", wrong.Message).WithHint(wrong.Hint); wrong.Fatal {
				return head{}, false, w.bad
			}
		case w.size == 0:
			return head{}, false, nil
		case len(w.cells) == 0:
			w.Pos += w.size
			continue
		}
		return head{offset: w.Offset + int64(w.Pos), at: w.Position(w.Pos)}, true, nil
	}
}

func (w *rowWalker) hold(held members, limit int, tolerant bool) (ok bool, bad, err error) {
	if w.bad != nil && !tolerant || w.size > limit {
		return false, nil, w.bad
	}
	m := held.(*rows)
	m.cells = append(m.cells, w.cells...)
	w.add(m, w.size, 0)
	return true, w.bad, nil
}

func (w *rowWalker) skip() error {
	w.Pos += w.size
	return w.bad
}

// enter is never called, since no row is a container.
func (w *rowWalker) enter(*demand.Node) *region { return nil }
