package fault

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// Position is a place in an input. Lines and columns count from 1; columns are characters.
type Position struct{ Line, Column int }

// Start is the position of the first byte.
var Start = Position{1, 1}

// After returns the position that follows text, which is UTF-8 and begins at p.
func (p Position) After(text []byte) Position {
	if lines := bytes.Count(text, []byte{'\n'}); lines > 0 {
		p = Position{p.Line + lines, 1}
		text = text[bytes.LastIndexByte(text, '\n')+1:]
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
