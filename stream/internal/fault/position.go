package fault

import (
	"encoding/binary"
	"slices"

	"github.com/talstream/talstream/stream/internal/vector"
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
	if lines := vector.LineEnds(text); lines > 0 {
		end := len(text)
		for text[end-1] != '\n' && text[end-1] != '\r' {
			end--
		}
		if p = (Position{p.Line + lines, 1}); end == len(text) && text[end-1] == '\r' {
			p.Column = 0
		}
		text = text[end:]
	}
	p.Column += vector.Leads(text)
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
