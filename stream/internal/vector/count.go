package vector

import (
	"bytes"
	"encoding/binary"
	"unicode/utf8"
)

func lineEndsPortable(text []byte) int {
	n := bytes.Count(text, []byte{'\n'})
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 {
			return n
		}
		if text = text[i+1:]; len(text) == 0 || text[0] != '\n' {
			n++
		}
	}
}

// ASCII returns how many bytes of ASCII start text.
func ASCII(text []byte) int {
	rest, word := text, func(b []byte) uint64 { return binary.LittleEndian.Uint64(b) }
	for len(rest) >= 32 && (word(rest)|word(rest[8:])|word(rest[16:])|word(rest[24:]))&highs == 0 {
		rest = rest[32:]
	}
	for len(rest) >= 8 && word(rest)&highs == 0 {
		rest = rest[8:]
	}
	n := len(text) - len(rest)
	for n < len(text) && text[n] < utf8.RuneSelf {
		n++
	}
	return n
}

// Leads counts the bytes of text that do not continue a character of UTF-8.
func Leads(text []byte) int {
	tails := func(b []byte) uint64 {
		w := binary.LittleEndian.Uint64(b)
		return w &^ (w << 1) & highs >> 7
	}
	n := len(text)
	for ; len(text) >= 32; text = text[32:] {
		n -= int((tails(text) + tails(text[8:]) + tails(text[16:]) + tails(text[24:])) * ones >> 56)
	}
	for _, c := range text {
		if !utf8.RuneStart(c) {
			n--
		}
	}
	return n
}
