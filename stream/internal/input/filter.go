package input

import (
	"io"
	"time"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/vector"
)

const chunkSize = 64 << 10

// converter appends the conversion of src to dst, and returns how much of src it used.
// Unless atEOF it may leave a short tail, which it sees again with more behind it.
// With an error it returns all that came before the fault.
type converter func(dst, src []byte, atEOF bool) (out []byte, used int, err error)

// filter is a stage that runs a converter.
type filter struct {
	from    stage
	convert converter
	in, out []byte
	sent    int   // bytes of out
	err     error // follows out
}

func newFilter(from stage, convert converter) *filter {
	return &filter{from: from, convert: convert, in: newBuffer(chunkSize)[:0], out: newBuffer(chunkSize)[:0]}
}

func (f *filter) release() {
	releaseBuffer(f.in)
	releaseBuffer(f.out)
	*f = filter{}
}

func (f *filter) empty() bool { return f.sent == len(f.out) && f.err == nil }

// step converts the result of one read.
func (f *filter) step() {
	n, readErr := f.from.Read(f.in[len(f.in):chunkSize])
	f.in = f.in[:len(f.in)+n]
	var used int
	f.out, used, f.err = f.convert(f.out[:0], f.in, readErr == io.EOF)
	f.in, f.sent = f.in[:copy(f.in, f.in[used:])], 0
	if f.err == nil {
		f.err = readErr
	}
}

func (f *filter) ready(patience time.Duration) bool {
	for f.empty() {
		if !f.from.ready(patience) {
			return false
		}
		f.step()
	}
	return true
}

func (f *filter) Read(p []byte) (int, error) {
	for f.empty() {
		f.step()
	}
	if f.sent == len(f.out) {
		return 0, f.err
	}
	n := copy(p, f.out[f.sent:])
	f.sent += n
	return n, nil
}

// validPrefix returns how many bytes of UTF-8 start text.
func validPrefix(text []byte) int {
	n := 0
	for {
		n += vector.ASCII(text[n:])
		r, size := utf8.DecodeRune(text[n:])
		if r == utf8.RuneError && size <= 1 {
			return n
		}
		n += size
	}
}

// wholeRunes returns the length of text without a last character that is cut short.
func wholeRunes(text []byte) int {
	for i := len(text) - 1; i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			return i
		}
	}
	return len(text)
}
