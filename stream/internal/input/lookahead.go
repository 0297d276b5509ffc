package input

import (
	"io"
	"slices"
	"time"
)

// maxLookahead bounds what is held to make a decision.
const maxLookahead = 1 << 20

// lookahead lets the start of a stage be examined and edited before it is read.
type lookahead struct {
	from stage
	buf  []byte
	err  error // follows buf
}

// more waits for further bytes, and reports whether any came.
func (l *lookahead) more() bool {
	had := len(l.buf)
	for l.err == nil && len(l.buf) == had {
		if had == cap(l.buf) {
			l.buf = slices.Grow(l.buf, max(4<<10, min(had, maxLookahead-had)))
		}
		var n int
		n, l.err = l.from.Read(l.buf[had:cap(l.buf)])
		l.buf = l.buf[:had+n]
	}
	return len(l.buf) > had
}

// has waits for the byte at offset i, and reports whether there is one.
func (l *lookahead) has(i int) bool {
	for i >= len(l.buf) {
		if !l.more() {
			return false
		}
	}
	return true
}

// gather takes in up to size bytes, as long as they come without a pause.
func (l *lookahead) gather(size int) {
	for len(l.buf) < size && l.from.ready(briefly) && l.more() {
	}
}

// matches reports whether text is at offset i. It waits only while that may still be so.
func (l *lookahead) matches(i int, text string) bool {
	for k := range len(text) {
		if !l.has(i+k) || l.buf[i+k] != text[k] {
			return false
		}
	}
	return true
}

// matchesWord is matches for a word in lower case that may be written in any case.
func (l *lookahead) matchesWord(i int, word string) bool {
	for k := range len(word) {
		if !l.has(i+k) || l.buf[i+k]|0x20 != word[k] {
			return false
		}
	}
	return true
}

// skip returns the first offset from i whose byte is not wanted, or where looking ahead ends.
func (l *lookahead) skip(i int, wanted func(byte) bool) int {
	for limit := i + maxLookahead; i < limit && l.has(i) && wanted(l.buf[i]); {
		i++
	}
	return i
}

// failure returns the error that cut looking ahead short, if any.
func (l *lookahead) failure() error {
	if l.err == io.EOF {
		return nil
	}
	return l.err
}

func (l *lookahead) ready(patience time.Duration) bool {
	return len(l.buf) > 0 || l.err != nil || l.from.ready(patience)
}

func (l *lookahead) Read(p []byte) (n int, err error) {
	if len(l.buf) > 0 {
		n = copy(p, l.buf)
		if l.buf = l.buf[n:]; len(l.buf) == 0 {
			l.buf = nil
		}
		return n, nil
	}
	if l.err == nil {
		if n, l.err = l.from.Read(p); n > 0 {
			return n, nil
		}
	}
	return 0, l.err
}

func isBlank(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
