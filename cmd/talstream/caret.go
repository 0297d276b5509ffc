package main

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

const (
	excerptColumns = 76 // what an indent leaves of a narrow terminal
	ellipsis       = "..."
)

// pointAt fits a statement on one line, and returns the column, from 0, of its byte at offset.
func pointAt(statement string, offset int) (excerpt string, column int) {
	offset = min(max(offset, 0), len(statement))
	for offset > 0 && offset < len(statement) && !utf8.RuneStart(statement[offset]) {
		offset--
	}
	before, after := oneLine(statement[:offset]), oneLine(statement[offset:])

	// Each side may use the room that the other leaves, and is sure of half.
	room := excerptColumns - min(columns(after), excerptColumns/2)
	slices.Reverse(before)
	before = clip(before, room)
	slices.Reverse(before)
	column = columns(before)
	return string(before) + string(clip(after, excerptColumns-column)), column
}

// oneLine turns each line break, with the indent after it, into one space.
func oneLine(s string) []rune {
	lines := strings.Split(s, "\n")
	for i := 1; i < len(lines); i++ {
		lines[i-1] = strings.TrimSuffix(lines[i-1], "\r")
		lines[i] = strings.TrimLeft(lines[i], " \t")
	}
	return []rune(printable(strings.Join(lines, " ")))
}

// clip shortens text to a number of columns, with an ellipsis in place of its end.
func clip(text []rune, room int) []rune {
	if columns(text) <= room {
		return text
	}
	kept := 0
	for room -= len(ellipsis); columns(text[kept:kept+1]) <= room; kept++ {
		room -= columns(text[kept : kept+1])
	}
	return append(text[:kept], []rune(ellipsis)...)
}

// columns returns the width of text on a terminal.
func columns(text []rune) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
