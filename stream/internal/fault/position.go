package fault

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// Position is a place in an input. Lines and columns count from 1; columns are characters.
// A line ends in LF, CRLF or CR.
//
// Directly after a CR the Column is 0. That stands for column 1, and tells After that an LF which
// comes next belongs to the same line end. Call Shown before giving a position to a user.
type Position struct{ Line, Column int }

// Start is the position of the first byte.
var Start = Position{1, 1}

// Shown returns p as a message should give it.
func (p Position) Shown() Position {
	if p.followsCR() {
		p.Column = 1
	}
	return p
}

func (p Position) followsCR() bool { return p.Column == 0 && p.Line > 0 }

// After returns the position that follows text, which is UTF-8 and begins at p.
// The result is the same however text is cut into pieces.
func (p Position) After(text []byte) Position {
	if p.followsCR() && len(text) > 0 {
		if p.Column = 1; text[0] == '\n' {
			text = text[1:]
		}
	}
	if len(text) <= 128 && isPrintable(text) {
		p.Column += len(text)
		return p
	}
	if lines := bytes.Count(text, []byte{'\n'}); lines > 0 {
		end := bytes.LastIndexByte(text, '\n') + 1
		p, text = Position{p.Line + lines + countLoneCRs(text[:end]), 1}, text[end:]
	}
	if lines := bytes.Count(text, []byte{'\r'}); lines > 0 {
		p, text = Position{p.Line + lines, 1}, text[bytes.LastIndexByte(text, '\r')+1:]
		if len(text) == 0 {
			p.Column = 0
		}
	}
	p.Column += len(text)
	for ; len(text) >= 8; text = text[8:] {
		w := binary.LittleEndian.Uint64(text)
		p.Column -= bits.OnesCount64(w &^ (w << 1) & 0x8080808080808080) // continuation bytes
	}
	for _, c := range text {
		if c&0xC0 == 0x80 {
			p.Column--
		}
	}
	return p
}

// isPrintable reports whether text is ASCII without controls.
func isPrintable(text []byte) bool {
	const ones = 0x0101010101010101
	for ; len(text) >= 8; text = text[8:] {
		if w := binary.LittleEndian.Uint64(text); (w|(w-' '*ones))&(0x80*ones) != 0 {
			return false
		}
	}
	return !slices.ContainsFunc(text, func(c byte) bool { return c < ' ' || c >= 0x80 })
}

// countLoneCRs counts the CRs that no LF follows, in text that ends in an LF.
func countLoneCRs(text []byte) (n int) {
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 {
			return n
		}
		if text = text[i+1:]; text[0] != '\n' {
			n++
		}
	}
}
