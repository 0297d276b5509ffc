package csv

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A first row of one name, above rows of several cells, may be a title above a table. It may also
// be the header: of one column whose values hold the delimiter, or of two columns of which the
// second has no name. This file tells which.

// isOneColumn reports whether the delimiter, a semicolon or a bar, is only text in the values of one column.
func (d *detector) isOneColumn(s *sample) bool {
	rows := s.body()
	if d.NoHeader || s.delimiter != ';' && s.delimiter != '|' || len(rows) == 0 || rows[0].cells > 1 {
		return false
	}
	return d.Skip != nil || d.headsRows(rows, s.delimiter)
}

// headsRows reports whether rows[0], which has one name, is the header of the rest. If it is a
// title, the header would be the first row that has more than one.
func (d *detector) headsRows(rows []shape, delimiter rune) bool {
	first := slices.IndexFunc(rows, func(row shape) bool { return row.reach > 1 && !row.broken })
	if first < 1 || standsApart(rows, first-1) {
		return false
	}
	rival, below := rows[first], rows[first+1:]
	var numeric, digits, coded, uneven int
	for _, row := range below {
		numeric += count(row.numeric)
		digits += count(row.digits)
		coded += count(row.coded)
		uneven += count(row.cells != rival.cells || row.reach == 1)
	}
	switch n := len(below); {
	case rival.numeric, rival.coded && 2*coded > n:
		return true // it is no row of names
	case 2*numeric > n, !rival.digits && digits == n && n > 0:
		return false // it is words above numbers
	case 4*uneven > n, first > n, rival.spaced && rival.cells == 2:
		return true // they make no table
	}
	// All are words. A title has several, or a capital; and spreadsheets do not export with bars.
	name := strings.Trim(string(d.head[rows[0].start:][:rows[0].size]), "\" \r\n"+string(delimiter))
	initial, _ := utf8.DecodeRuneInString(name)
	return !strings.ContainsAny(name, " :") && (unicode.IsLower(initial) || delimiter == '|')
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

// fillsUnnamed reports whether the rows below a header, which all have more values than it has
// names, are data with values in its unnamed last columns. If not, the first may be the true header.
func fillsUnnamed(header shape, below []shape) bool {
	if below[0].reach > header.cells {
		return false
	}
	isNumeric := func(row shape) bool { return row.numeric }
	return below[0].numeric || header.cells == header.reach+1 && !slices.ContainsFunc(below, isNumeric)
}
