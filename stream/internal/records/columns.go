package records

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/talstream/talstream/stream/internal/records/formats"
	"github.com/talstream/talstream/stream/internal/spool"
)

// columns is the assembler of a table that has a column for every path in any record. Columns are
// in order of first appearance, so a row that waits in the spool lacks only empty cells at its end.
type columns struct {
	next   stage
	format *formats.Format
	names  []string
	byName map[string]int
	rows   spool.Spool // for each: its width, its size and that of its key, as uvarints; the row; the key

	cells     [][]byte // of the record in hand, by column
	row, head []byte
}

func newColumns(next stage, format *formats.Format, tempDir string) *columns {
	return &columns{next: next, format: format, byName: map[string]int{}, rows: spool.Spool{Dir: tempDir}}
}

// find returns the column of a path, which most often is the guess.
func (c *columns) find(path []byte, guess int) (int, error) {
	if guess < len(c.names) && c.names[guess] == string(path) {
		return guess, nil
	}
	if column, ok := c.byName[string(path)]; ok {
		return column, nil
	}
	if len(c.names) == formats.MaxColumns {
		return 0, formats.ErrColumns
	}
	name := string(path)
	c.byName[name], c.names, c.cells = len(c.names), append(c.names, name), append(c.cells, nil)
	return len(c.names) - 1, nil
}

func (c *columns) add(record []byte, keys [][]byte) (err error) {
	width := 1
	for column := -1; len(record) > 0; {
		n := bytes.IndexByte(record, formats.CellEnd)
		if column, err = c.find(record[:n], column+1); err != nil {
			return err
		}
		record = record[n+1:]
		n = bytes.IndexByte(record, formats.CellEnd)
		c.cells[column], record, width = record[:n], record[n+1:], max(width, column+1)
	}
	c.row = c.row[:0]
	for i := range min(width, len(c.cells)) {
		if i > 0 {
			c.row = append(c.row, c.format.Table.Delimiter)
		}
		c.row, c.cells[i] = append(c.row, c.cells[i]...), nil
	}
	key := keyOf(keys)
	c.head = appendUvarints(c.head[:0], int64(width), int64(len(c.row)), int64(len(key)))
	if _, err = c.rows.Write(c.head); err == nil {
		c.row = append(c.row, key...)
		_, err = c.rows.Write(c.row)
	}
	return err
}

func (c *columns) finish() error {
	if len(c.names) == 0 && c.rows.Size() > 0 {
		c.names = []string{formats.TextColumn} // the records are all empty
	}
	layout, err := c.format.Layout(c.names)
	if err != nil {
		return err
	}
	out, table := framer{next: c.next, layout: layout}, c.format.Table
	padding := bytes.Repeat([]byte{table.Delimiter}, len(c.names))
	rows, keys := bufio.NewReaderSize(c.rows.Reader(), bufferSize), make([][]byte, 1)
	for {
		var width, size, keySize int64
		if err := readUvarints(rows, &width, &size, &keySize); err == io.EOF {
			c.rows.Close()
			return out.finish()
		} else if err != nil {
			return err
		}
		c.row = slices.Grow(c.row[:0], int(size+keySize))[:size+keySize]
		if _, err := io.ReadFull(rows, c.row); err != nil {
			return err
		}
		keys[0] = append(keys[0][:0], c.row[size:]...)
		if c.row = append(c.row[:size], padding[width:]...); len(c.row) == 0 {
			c.row = append(c.row, table.EmptyRow...)
		}
		c.row = append(c.row, '\n')
		if err := out.add(c.row, keys); err != nil {
			return err
		}
	}
}

// keyOf returns the key of a record, which has at most one.
func keyOf(keys [][]byte) []byte {
	if len(keys) == 0 {
		return nil
	}
	return keys[0]
}

func appendUvarints(dst []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		dst = binary.AppendUvarint(dst, uint64(n))
	}
	return dst
}

func readUvarints(r *bufio.Reader, numbers ...*int64) error {
	for _, to := range numbers {
		n, err := binary.ReadUvarint(r)
		if err != nil {
			return err
		}
		*to = int64(n)
	}
	return nil
}
