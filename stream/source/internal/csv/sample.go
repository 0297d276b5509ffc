package csv

import (
	"bytes"
	"regexp"
	"strings"
)

const (
	sampleRows = 64      // rows that a guess rests on
	maxColumns = 1 << 16 // four times as many as a spreadsheet has
)

// sample is the start of a table, as one delimiter splits it.
type sample struct {
	delimiter rune
	rows      []shape // those that are not empty
	complete  bool    // more input would add none
}

// shape is what a guess needs to know of a row.
type shape struct {
	start   int
	cells   int
	filled  int  // cells that are not blank
	reach   int  // cells up to the last of those
	leading bool // the first cell is one of them

	words, numbers uint64 // which of the first 64 cells hold other text, and which a number

	numeric    bool // some cell is a number that is not a year
	comment    bool // it starts as a comment does
	broken     bool // its quotes are malformed
	strayQuote bool // an unquoted cell holds a quote
	gapBelow   bool // an empty row follows

	spaced, tight bool // some delimiter is followed by a space; by unquoted text
}

var (
	number = regexp.MustCompile(`^[-+]?\d[\d.,]*$`)
	year   = regexp.MustCompile(`^(19|20)\d\d$`)
)

func takeSample(head []byte, start int, atEOF bool, delimiter rune) sample {
	s := sample{delimiter: delimiter, complete: true}
	d := newDialect(delimiter, true)
	var cells []Cell
	for len(s.rows) < sampleRows && (start < len(head) || !atEOF) {
		var (
			row extent
			err error
		)
		buf := head[start:]
		if cells, row, err = d.split(buf, atEOF, cells[:0], maxColumns); err == ErrShort {
			s.complete = false
			break
		}
		sh := measure(buf, cells)
		sh.start, sh.broken = start, err != nil
		if sh.filled > 0 || sh.broken {
			s.rows = append(s.rows, sh)
		} else if len(s.rows) > 0 {
			s.rows[len(s.rows)-1].gapBelow = true
		}
		if row.size == 0 {
			break
		}
		start += row.size
	}
	return s
}

func measure(buf []byte, cells []Cell) shape {
	sh := shape{cells: len(cells), comment: bytes.HasPrefix(buf, []byte("# ")) || bytes.HasPrefix(buf, []byte("##"))}
	for i, c := range cells {
		text := buf[c.Start:c.End]
		if isBlank(text) {
			continue
		}
		sh.filled++
		sh.reach, sh.leading = i+1, sh.leading || i == 0
		text = bytes.TrimSpace(text)
		if number.Match(text) {
			sh.numbers |= 1 << i
			sh.numeric = sh.numeric || !year.Match(text)
		} else {
			sh.words |= 1 << i
		}
		before, quoted := bytes.CutSuffix(buf[:c.Start], []byte(`"`))
		sh.strayQuote = sh.strayQuote || !quoted && bytes.IndexByte(text, '"') >= 0
		if i > 0 {
			spaced := bytes.HasSuffix(before, []byte(" "))
			sh.spaced, sh.tight = sh.spaced || spaced, sh.tight || !spaced && !quoted
		}
	}
	return sh
}

// body returns the rows below the opening comments, or all if there are no others.
func (s *sample) body() []shape {
	for i, row := range s.rows {
		if !row.comment {
			return s.rows[i:]
		}
	}
	return s.rows
}

// width returns the commonest number of cells among the rows that the delimiter splits, or 1.
func (s *sample) width() int {
	width, counts := 1, map[int]int{}
	for _, row := range s.body() {
		if row.splits() {
			if counts[row.cells]++; counts[row.cells] > counts[width] {
				width = row.cells
			}
		}
	}
	return width
}

func (sh shape) splits() bool { return sh.cells > 1 && !sh.broken }

// fit is how well a delimiter suits a table, as shares of its rows.
type fit struct{ split, even float64 }

func (f fit) beats(g fit) bool { return f.split > g.split || f.split == g.split && f.even > g.even }

// fit is zero if the delimiter seems only to occur in the text of some cells.
func (s *sample) fit() fit {
	rows, width := s.body(), s.width()
	first, split, even := 0, 0, 0
	for i, row := range rows {
		if !row.splits() {
			continue
		}
		if split++; split == 1 {
			first = i
		}
		if row.cells == width && !row.strayQuote {
			even++
		}
	}
	mostBelow := 2*split > len(rows)-first
	if split == 0 || first > 0 && !(mostBelow && (split > 1 || rows[first-1].gapBelow)) {
		return fit{}
	}
	return fit{float64(split) / float64(len(rows)), float64(even) / float64(len(rows))}
}

// names returns the text of cells, trimmed, up to the last that is not blank.
func names(buf []byte, cells []Cell) []string {
	out, reach := make([]string, len(cells)), 0
	for i, c := range cells {
		if out[i] = strings.TrimSpace(string(buf[c.Start:c.End])); c.Quoted {
			out[i] = strings.ReplaceAll(out[i], `""`, `"`)
		}
		if !isBlank(buf[c.Start:c.End]) {
			reach = i + 1
		}
	}
	return out[:max(reach, 1)]
}
