package shard

import (
	"bytes"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/markup"
)

// file is a text that is looked at here and there. It checks nothing.
type file struct {
	io.ReaderAt
	size int64
	err  error // of the first read that failed; the text then seems to end
}

// unitsOf returns a file that has one byte for each code unit of raw, and the size of those.
func unitsOf(raw input.Raw) (*file, int64) {
	if raw.Unit <= 1 {
		return &file{ReaderAt: raw, size: raw.Size()}, 1
	}
	return &file{ReaderAt: narrowed{raw}, size: raw.Size() / int64(raw.Unit)}, int64(raw.Unit)
}

// narrowed is UTF-16 or UTF-32 with its ASCII as it is, and some byte that is none for any other unit.
type narrowed struct{ input.Raw }

func (w narrowed) ReadAt(p []byte, offset int64) (int, error) {
	wide := make([]byte, len(p)*w.Unit)
	n, err := w.Raw.ReadAt(wide, offset*int64(w.Unit))
	for i := range n / w.Unit {
		unit := wide[i*w.Unit:][:w.Unit]
		if w.BigEndian {
			slices.Reverse(unit)
		}
		if p[i] = unit[0]; slices.Max(unit[1:]) > 0 {
			p[i] |= utf8.RuneSelf
		}
	}
	return n / w.Unit, err
}

const (
	readSize   = 16 << 10
	longestTag = 16 << 20
	blank      = " \t\r\n"
)

// read appends up to n bytes from an offset.
func (f *file) read(dst []byte, offset int64, n int) []byte {
	dst = slices.Grow(dst, n)
	n, err := f.ReadAt(dst[len(dst):][:n], offset)
	if err != io.EOF && f.err == nil {
		f.err = err
	}
	return dst[:len(dst)+n]
}

// lineBoundary returns the first offset from one on at which a line seems to begin a value of NDJSON.
func (f *file) lineBoundary(offset int64) (at, record int64) {
	var last byte // that is not blank
	for newLine := false; ; {
		text := f.read(nil, offset, readSize)
		if len(text) == 0 {
			return f.size, f.size
		}
		for _, c := range text {
			switch {
			case markup.IsSpace(c):
				newLine = newLine || c == '\n'
			case newLine && last != 0 && !strings.ContainsRune(",:[{", rune(last)) && !strings.ContainsRune(",:]}", rune(c)):
				return offset, offset
			default:
				last, newLine = c, false
			}
			offset++
		}
	}
}

// tag is a start or end tag in a file.
type tag struct {
	name     string
	nesting  int // as for markup.Nesting
	from, to int64
}

// tags yields those from an offset that is in no comment or CDATA section.
func (f *file) tags(offset int64) iter.Seq[tag] {
	return func(yield func(tag) bool) {
		var finder markup.TagFinder
		for rest := []byte(nil); len(rest) < longestTag; {
			text := f.read(rest, offset+int64(len(rest)), max(readSize, len(rest)))
			if len(text) == len(rest) {
				return
			}
			for start, end := 0, 1; start < end; text, offset = text[end:], offset+int64(end) {
				if start, end = finder.Next(borrow.String(text)); start == end {
					continue
				}
				written := borrow.String(text[start:end])
				t := tag{nesting: markup.Nesting(written), from: offset + int64(start), to: offset + int64(end)}
				if t.name = markup.TagName(written[max(-t.nesting, 0):]); !yield(t) {
					return
				}
			}
			rest = text
		}
	}
}

// outsideSections returns offset or, if that seems to be in a comment, instruction or CDATA section, the end of that.
func (f *file) outsideSections(offset int64) int64 {
	for _, section := range [...]struct{ opener, closer string }{{"<?", "?>"}, {"<!--", "-->"}, {"<![CDATA[", "]]>"}} {
		text := f.read(nil, offset, 4*readSize)
		if end := bytes.Index(text, []byte(section.closer)); end >= 0 && !bytes.Contains(text[:end], []byte(section.opener)) {
			offset += int64(end + len(section.closer))
		}
	}
	return offset
}

// beforeBlanks returns where the blank space that ends at an offset begins, but no place before least.
func (f *file) beforeBlanks(offset, least int64) int64 {
	from := max(offset-readSize, least)
	return from + int64(len(bytes.TrimRight(f.read(nil, from, int(offset-from)), blank)))
}
