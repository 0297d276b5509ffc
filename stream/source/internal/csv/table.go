package csv

import (
	"fmt"
	"math"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/keyed"
	"github.com/talstream/talstream/stream/internal/vector"
	"github.com/talstream/talstream/stream/internal/window"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// table is the format.Format of CSV and TSV, and its only format.Container.
type table struct {
	format.Config
	layout  *Layout
	classes *vector.Classes        // nil unless rows can be skimmed
	first   format.Point           // of the rows
	columns map[string]int         // by name
	quick   [1 << quickBits]uint16 // a column and 1, at the quickPlace of its name
	keys    []scope.Key            // their names
	named   []int                  // the columns that have a name of their own
}

const quickBits = 7

// quickPlace spares hashing the whole of a name.
func quickPlace(name *scope.Key) uint64 {
	return (name.Word + uint64(len(name.Text))) * 0x9E3779B97F4A7C15 >> (64 - quickBits)
}

// column returns the one that a key means: by its name, or else by its position.
func (t *table) column(key *scope.Key) (int, bool) {
	if column := int(t.quick[quickPlace(key)]) - 1; column >= 0 && t.keys[column].Is(*key) {
		return column, true
	}
	if column, ok := t.columns[key.Text]; ok {
		return column, true
	}
	return key.Index, key.Index >= 0 && key.Index < t.layout.Columns
}

const longestHead = 256 << 10

// Open reads as much of a table as it takes to find its layout.
func Open(cfg format.Config, settings Settings) (format.Format, error) {
	t, err := &table{Config: cfg, columns: map[string]int{}}, ErrShort
	var w window.Window
	for w.Reset(t.From(t.Start)); err == ErrShort; {
		if len(w.Buf) > max(t.Limits.Record, longestHead) {
			return nil, t.Limits.TooBig(t.Name, fault.Start, "the first row, which may lack a closing quote,")
		}
		if err = w.Refill(0); err == nil {
			t.layout, err = Detect(t.Name, w.Buf, w.Ended, len(w.Buf) >= longestHead || w.WouldWait(), settings)
		}
	}
	if err != nil {
		return nil, err
	}
	for i, name := range t.layout.Header {
		t.keys = append(t.keys, scope.KeyOf(name))
		if _, repeated := t.columns[name]; !repeated && name != "" {
			t.columns[name], t.named = i, append(t.named, i)
			if !t.Plain && i < math.MaxUint16 {
				t.quick[quickPlace(&t.keys[i])] = uint16(i + 1)
			}
		} else if repeated {
			t.Warn(fault.At(t.Name, fault.Position{}, "two columns are named %q, and the name means the first", name).
				WithHint(fmt.Sprintf("row/%d is the other", i)))
		}
	}
	if !t.Plain {
		t.classes = t.layout.newClasses()
	}
	t.first = format.Point{Offset: int64(t.layout.Start), At: w.Position(t.layout.Start)}
	return t, nil
}

func (t *table) Layout() format.Layout { return format.Layout{Shape: format.List, Start: t.first} }
func (t *table) Top() format.Container { return t }

func (t *table) NewWalker(spare format.Walker) format.Walker {
	w := format.Reuse[walker](spare)
	w.table = t
	return w
}

func (t *table) NewMembers(spare format.Members) format.Members {
	m := format.Reuse[members](spare)
	m.table = t
	return m
}

// Same implements keyed.Codec.
func (t *table) Same(keyed.Codec) bool { return false }

// Decode implements keyed.Codec.
func (t *table) Decode(text []byte, at fault.Position) (_ scope.Value, err error) {
	r := &rows{table: t, text: text, at: at, held: []heldRow{{end: int32(len(text))}}, settled: true}
	r.cells, _, err = t.layout.Row(text, true, make([]Cell, 0, t.layout.Columns))
	return r.value(0), err
}
