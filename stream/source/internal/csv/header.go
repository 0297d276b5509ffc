package csv

import "fmt"

// findHeader returns the index of the header in the rows of table.
func (d *detector) findHeader(table *sample) (int, error) {
	rows, width, reach := table.rows, 1, 1
	if table.fit() != (fit{}) {
		width = table.width()
	}
	for _, row := range table.body() {
		if row.cells == width {
			reach = max(reach, row.reach)
		}
	}
	first := 0 // of the rows that are not comments
	for first < len(rows)-1 && rows[first].comment && (rows[first].cells != width || rows[first].filled == 1) {
		first++
	}
	if top := rows[first]; width == 2 && top.cells == 2 && top.reach == 1 && d.headsRows(rows[first:], table.delimiter) {
		return first, nil // the second column has no name
	}
	h, plain := skipTitles(rows, first, reach)
	header, below := rows[h], rows[h+1:]
	apart := h > first && standsApart(rows, h-1)
	switch {
	case len(below) == 0 && !table.complete:
		return 0, ErrShort
	case h > first && header.numeric && !(apart && plain),
		h > first && !apart && (len(below) < h-first || header.spaced && width == 2 && rows[h-1].cells == 1):
		return 0, d.twoHeaders(rows[first], header) // it may be data, under a header of one name
	case len(below) == 0:
		return h, nil
	case reach == 1 && len(below) > 1 && standsApart(rows, h),
		header.comment && !below[0].numeric && !below[0].comment,
		header.hasHoles() && below[0].filled == reach && !below[0].numeric && len(below) > 1:
		return 0, d.twoHeaders(header, below[0]) // it may be a title, or the names of groups of columns
	case startsWithUnits(below):
		return 0, d.fail(below[0].start,
			fmt.Sprintf("remove the row, or read it as data with --csv-skip %d", d.linesAbove(header)),
			"this row looks like units rather than data: it has text only above columns of numbers")
	}
	if fillsUnnamed(header, below) {
		return h, nil
	}
	for _, row := range below {
		if row.reach <= header.reach || len(below) == 1 {
			return h, nil
		}
	}
	return 0, d.fail(below[0].start,
		fmt.Sprintf("if this line is the header, use --csv-skip %d; otherwise check --csv-delimiter", d.linesAbove(below[0])),
		"the rows from here on have more cells than the header on line %d, which has %d", d.linesAbove(header)+1, header.reach)
}

// skipTitles returns the first row from start that is no title, and whether each title is a single cell.
// A title is a row with only its first cell, or any narrow row in a block that stands apart.
func skipTitles(rows []shape, start, reach int) (header int, plain bool) {
	header, plain = start, true
	single := true
	for i := start; i < len(rows)-1 && rows[i].reach < reach && !rows[i].broken; i++ {
		single = single && rows[i].filled == 1
		if standsApart(rows, i) || header == i && rows[i].reach == 1 {
			header, plain = i+1, single
		}
	}
	return header, plain
}

// standsApart reports an empty row below row i, unless the table has one below every row.
func standsApart(rows []shape, i int) bool {
	return rows[i].gapBelow && !(i+2 < len(rows) && rows[i+1].gapBelow && rows[i+2].gapBelow)
}

// startsWithUnits reports a first row such as ",kg,EUR": blank where the others have text,
// and text where all the others have numbers.
func startsWithUnits(rows []shape) bool {
	units, others := rows[0], rows[1:]
	if units.numbers != 0 || units.words == 0 || len(others) < 2 {
		return false
	}
	for _, row := range others {
		if row.words == 0 || units.words&^row.numbers != 0 {
			return false
		}
	}
	return true
}

// hasHoles overlooks the first column, which often holds row labels under no name.
func (sh shape) hasHoles() bool {
	if sh.leading {
		return sh.filled < sh.reach
	}
	return sh.filled < sh.reach-1
}

func (d *detector) linesAbove(row shape) int { return d.position(row.start).Line - 1 }

func (d *detector) twoHeaders(upper, lower shape) error {
	a, b := d.linesAbove(upper), d.linesAbove(lower)
	return d.fail(lower.start, fmt.Sprintf("say which with --csv-skip %d or --csv-skip %d", a, b),
		"the header could be line %d or line %d", a+1, b+1)
}
