package order

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/keyed"
)

// kinds watches what the sort keys hold. Each key, and each position in a list that is a key, is a
// column, and all of a column but its nulls must be of one class. That is checked as the records
// come, so a mistake is found early, and whatever the limit.
//
// It also finds columns of text in which all is numbers, and is sorted otherwise than those would be.
type kinds struct {
	cfg      *Config
	columns  []column // one for each key
	numerals int      // how many columns, at any depth, have had only text that looks like numbers
	previous []byte   // the keys that came out last
	text     []byte
}

type column struct {
	class keyed.Class // End until it has had a value
	since int64       // the record that gave it its class
	items []column

	numerals bool
	example  [2]string // of two numerals that are in the wrong order, if any were
	// With a limit, most keys never come out, so each is compared as it comes in with the one
	// that would be the first by value.
	best      []byte
	bestValue float64
}

func newKinds(cfg *Config) *kinds { return &kinds{cfg: cfg, columns: make([]column, len(cfg.Sorts))} }

// admit checks the joined keys of a record.
func (k *kinds) admit(keys []byte, number int64) error {
	for i := range k.columns {
		var clash *column
		var class keyed.Class
		if keys, clash, class = k.note(&k.columns[i], keys, number); clash == nil {
			continue
		}
		has := "is"
		if clash != &k.columns[i] {
			has = "has an item that is"
		}
		err := fault.At(k.cfg.File, fault.Position{}, "cannot sort by %s: it %s %s in record %d, but %s in record %d",
			k.cfg.Sorts[i], has, class, number, clash.class, clash.since)
		if err.Record.Number = number; class != keyed.List && clash.class != keyed.List {
			err.Hint = "make the keys alike in python:, with float(...) or str(...)"
		}
		return err
	}
	return nil
}

// note takes one value off keys. If a part of it does not suit its column, it returns that column and its own class.
func (k *kinds) note(c *column, keys []byte, number int64) (rest []byte, clash *column, class keyed.Class) {
	t, rest := keyed.CutToken(keys)
	switch {
	case t.Class == keyed.Null:
		return rest, nil, 0
	case c.class == keyed.End:
		if c.class, c.since, c.numerals = t.Class, number, t.Class == keyed.Text; c.numerals {
			k.numerals++
		}
	case c.class != t.Class:
		return nil, c, t.Class
	}
	if c.numerals {
		k.noteNumeral(c, t)
	}
	for i := 0; t.Class == keyed.List && clash == nil; i++ {
		if next, after := keyed.CutToken(rest); next.Class == keyed.End {
			return after, nil, 0
		}
		if i == len(c.items) {
			c.items = append(c.items, column{})
		}
		rest, clash, class = k.note(&c.items[i], rest, number)
	}
	return rest, clash, class
}

func (k *kinds) noteNumeral(c *column, t keyed.Token) {
	value, ok := k.numeral(t)
	if !ok {
		c.numerals = false
		k.numerals--
		return
	}
	if k.cfg.Limit == 0 {
		return
	}
	if c.best != nil {
		best, _ := keyed.CutToken(c.best)
		k.compare(c, best, t)
	}
	if c.best == nil || value < c.bestValue {
		c.best, c.bestValue = append(c.best[:0], t.Bytes...), value
	}
}

// numeral returns the value of text that looks like a number. In a descending key it is negated.
func (k *kinds) numeral(t keyed.Token) (value float64, ok bool) {
	k.text = t.AppendText(k.text[:0])
	text := bytes.Trim(k.text, blankSpace)
	if len(bytes.TrimLeft(text, "0123456789+-.eE")) > 0 {
		return 0, false
	}
	value, err := strconv.ParseFloat(borrow.String(text), 64)
	if t.Descending {
		value = -value
	}
	return value, err == nil
}

// compare keeps two numerals of a column as its example, if their text and their values are in opposite orders.
func (k *kinds) compare(c *column, a, b keyed.Token) {
	if c.example[0] != "" {
		return
	}
	if bytes.Compare(a.Bytes, b.Bytes) > 0 {
		a, b = b, a
	}
	x, _ := k.numeral(a)
	if y, _ := k.numeral(b); x > y {
		c.example = [2]string{string(a.AppendText(nil)), string(b.AppendText(nil))}
	}
}

// sorted is given the joined keys of each record that comes out, and whether it follows a sibling.
func (k *kinds) sorted(keys []byte, follows bool) {
	if k.numerals == 0 {
		return
	}
	for i, a, b := 0, k.previous, keys; follows && i < len(k.columns) && a != nil; i++ {
		a, b = k.differ(&k.columns[i], a, b)
	}
	k.previous = append(k.previous[:0], keys...)
}

// differ takes one value off each of a and b. If those differ it compares them, and returns nil.
func (k *kinds) differ(c *column, a, b []byte) (restA, restB []byte) {
	x, a := keyed.CutToken(a)
	y, b := keyed.CutToken(b)
	if !bytes.Equal(x.Bytes, y.Bytes) {
		if c.numerals && x.Class == y.Class {
			k.compare(c, x, y)
		}
		return nil, nil
	}
	for i := 0; x.Class == keyed.List && a != nil; i++ {
		nextA, afterA := keyed.CutToken(a)
		nextB, afterB := keyed.CutToken(b)
		if nextA.Class == keyed.End && nextB.Class == keyed.End {
			return afterA, afterB
		}
		a, b = k.differ(&c.items[i], a, b)
	}
	return a, b
}

// misordered returns the example of c or of a column in it, or nil.
func (c *column) misordered() *[2]string {
	if c.numerals && c.example[0] != "" {
		return &c.example
	}
	for i := range c.items {
		if example := c.items[i].misordered(); example != nil {
			return example
		}
	}
	return nil
}

func (k *kinds) warnings() (all []*fault.Error) {
	for i := range k.columns {
		if example := k.columns[i].misordered(); example != nil {
			all = append(all, &fault.Error{
				File:    k.cfg.File,
				Message: fmt.Sprintf("%s looks like numbers but is sorted as text, so %.40q comes before %.40q", k.cfg.Sorts[i], example[0], example[1]),
				Hint:    "to sort by value, write python:float(...)",
			})
		}
	}
	return all
}
