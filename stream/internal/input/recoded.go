package input

import (
	"io"
	"slices"
	"sort"
	"sync"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/charset"
)

// Raw is a regular file whose text differs from it at most in its charset, and that can be decoded
// from any character on. It leaves out a byte-order mark.
type Raw struct {
	*io.SectionReader
	charset.Charset

	text *Text
}

// Raw returns the file of a text, or else says what the text is instead. Since parts of it will never
// be read, Progress is from then on told of each read, wherever it is.
func (t *Text) Raw() (_ Raw, obstacle string) {
	switch {
	case t.ring != nil || !t.origin.hasOffsets():
		return Raw{}, "compressed, or a pipe"
	case t.XML11:
		return Raw{}, "XML 1.1, with line ends of its own"
	case t.altered:
		return Raw{}, "a fragment in which the charset may change"
	case t.charset.Unit == 0 && !keepsASCII(newDecoder(t.charset, &t.cfg)):
		return Raw{}, "in " + t.charset.Name
	}
	t.origin.scattered = true
	s := &stretch{origin: t.origin, start: t.dropped}
	return Raw{io.NewSectionReader(s, 0, s.size()), t.charset, t}, ""
}

// keepsASCII is false for EBCDIC, and for the charsets that shift between states.
func keepsASCII(convert converter) bool {
	all := make([]byte, utf8.RuneSelf)
	for c := range all {
		all[c] = byte(c)
	}
	out, _, err := convert(nil, all, true)
	return err == nil && slices.Equal(out, all)
}

// IsText reports whether there is nothing to convert.
func (r Raw) IsText() bool { return !r.text.recodes() }

// Quietly returns r such that it can be read also after the run has been cancelled, and tells no one.
func (r Raw) Quietly() Raw {
	o := r.text.origin
	r.SectionReader = io.NewSectionReader(o.at, o.base+r.text.dropped, r.Size())
	return r
}

// Recode returns the text between two offsets of r. The stops are those that Offset will be asked for.
// All must lie between characters.
func (r Raw) Recode(from, to int64, stops ...int64) *Recoded {
	c := &Recoded{raw: r, end: to, stops: stops, marks: []place{{raw: from}}}
	if r.Unit != 1 {
		c.convert = newDecoder(r.Charset, &r.text.cfg)
	} else {
		c.convert = func(dst, src []byte, _ bool) ([]byte, int, error) { return append(dst, src...), len(src), nil }
	}
	return c
}

// Recoded is a stretch of a Raw file as UTF-8, to be read by offset. It is decoded in blocks, as far
// as it is asked for, and remembers where those begin. It is safe for concurrent use.
type Recoded struct {
	raw   Raw
	end   int64
	stops []int64 // where a block ends in any case

	mu      sync.Mutex
	convert converter
	marks   []place // the start of each block that has been reached
	recent  [8]block
	in      []byte
}

// place is an offset in the file and one in the text.
type place struct{ raw, text int64 }

type block struct {
	number int // from 1
	text   []byte
	err    error // follows text
}

// block returns the one that begins at marks[i].
func (c *Recoded) block(i int) *block {
	b := &c.recent[i%len(c.recent)]
	if b.number == i+1 {
		return b
	}
	start, limit := c.marks[i], c.end
	for _, stop := range c.stops {
		if stop > start.raw {
			limit = min(limit, stop)
		}
	}
	size := int(min(limit-start.raw, chunkSize))
	c.in = slices.Grow(c.in[:0], size)[:size]
	n, readErr := c.raw.ReadAt(c.in, start.raw)
	text, used, err := c.convert(b.text[:0], c.in[:n], start.raw+int64(n) == limit)
	if name := c.raw.text.renamed; start.raw == 0 && name != nil && name[0].End <= len(text) {
		text = charset.Replace(text, charset.UTF8.Name, name...)
	}
	switch {
	case err != nil:
	case n < size:
		err = readErr
	case start.raw+int64(used) == c.end:
		err = io.EOF
	case i+1 == len(c.marks):
		c.marks = append(c.marks, place{start.raw + int64(used), start.text + int64(len(text))})
	}
	*b = block{i + 1, text, err}
	return b
}

// ReadAt fails at bytes that are not valid in the charset, with all that comes before them.
func (c *Recoded) ReadAt(p []byte, offset int64) (n int, _ error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for n < len(p) {
		at := offset + int64(n)
		i := sort.Search(len(c.marks), func(i int) bool { return c.marks[i].text > at }) - 1
		if b, skip := c.block(i), at-c.marks[i].text; skip < int64(len(b.text)) {
			n += copy(p[n:], b.text[skip:])
		} else if b.err != nil {
			return n, b.err
		}
	}
	return n, nil
}

// Offset returns where a stop is in the text, if that has been read up to there.
func (c *Recoded) Offset(stop int64) (offset int64, reached bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := sort.Search(len(c.marks), func(i int) bool { return c.marks[i].raw >= stop })
	if i == len(c.marks) {
		return 0, false
	}
	return c.marks[i].text, true
}

// Reach is Offset, after reading up to the stop. It reports false if the text ends or fails before that.
func (c *Recoded) Reach(stop int64) (offset int64, reached bool) {
	c.mu.Lock()
	for last := len(c.marks) - 1; c.marks[last].raw < stop && c.block(last).err == nil; last++ {
	}
	c.mu.Unlock()
	return c.Offset(stop)
}
