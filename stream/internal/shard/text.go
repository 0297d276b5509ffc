package shard

import (
	"cmp"
	"io"
	"math"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/window"
)

// Cuts are found in the file, and a run reads its text, which is UTF-8. If the two differ, the offset
// of a share in the text could be known only by decoding all before it. So the text has the share a
// second time, behind its end.

// beyond returns an offset that the text of a file does not reach. It is no larger than it need be,
// since the limit on entities grows with the offset.
func beyond(raw input.Raw) int64 { return utf8.UTFMax * (raw.Size() + 1) }

// recoded is such a text.
type recoded struct {
	all   *input.Recoded
	share *input.Recoded // from the first cut on; nil if that is right behind the head
	base  int64          // where that is
}

func (r *recoded) ReadAt(p []byte, offset int64) (int, error) {
	if r.share != nil && offset >= r.base {
		return r.share.ReadAt(p, offset-r.base)
	}
	return r.all.ReadAt(p, offset)
}

// recode turns the offsets of s, which are those in the file, into those in the text.
func (s *Share) recode() {
	stops := []int64{s.Head, s.next}
	for _, e := range s.Around {
		stops = append(stops, e.Tag, e.Content)
	}
	s.recoded = &recoded{all: s.raw.Recode(0, s.raw.Size(), stops...)}
	head, ok := s.recoded.all.Reach(s.Head)
	if !ok { // the run will meet the fault in its place
		s.Whole, s.Around = true, nil
		return
	}
	for i := range s.Around {
		e := &s.Around[i]
		e.Tag, _ = s.recoded.all.Offset(e.Tag)
		e.Content, _ = s.recoded.all.Offset(e.Content)
	}
	if s.From = head; s.from > s.Head {
		s.From = beyond(s.raw)
		s.recoded.share, s.recoded.base = s.raw.Recode(s.from, s.raw.Size(), s.next), s.From
	}
	s.Head = head
}

// Text returns all of the text, and a size that it does not exceed.
func (s *Share) Text() (io.ReaderAt, int64) {
	if s.recoded != nil {
		return s.recoded, 2 * beyond(s.raw)
	}
	return s.raw, s.raw.Size()
}

// Next returns the offset of the next share's first record, or one behind all else until that has been read.
func (s *Share) Next() int64 {
	if s.recoded == nil {
		return s.next
	}
	if offset, reached := cmp.Or(s.recoded.share, s.recoded.all).Offset(s.next); reached && !s.IsEmpty() {
		return s.recoded.base + offset
	}
	return math.MaxInt64
}

// between returns the text between two offsets of a file.
func between(raw input.Raw, from, to int64) *io.SectionReader {
	if raw.IsText() {
		return io.NewSectionReader(raw, from, to-from)
	}
	return io.NewSectionReader(raw.Recode(from, to), 0, beyond(raw))
}

// Reader returns the head and then the share. It fails with window.ErrCut behind each, unless that is the end of the file.
func (s *Share) Reader() io.Reader {
	text, size := s.Text()
	if s.Whole {
		return io.NewSectionReader(text, 0, size)
	}
	share := &reader{text: between(s.raw, s.from, s.to), base: s.From, offset: s.From, end: window.ErrCut}
	if s.IsLast() {
		share.end = io.EOF
	}
	return &reader{text: io.NewSectionReader(text, 0, s.Head), end: window.ErrCut, next: share}
}

// reader is a window.File over one stretch, which ends with an error of its own, and then over the next.
type reader struct {
	text         io.ReaderAt
	base, offset int64 // where that begins, and where the next Read does
	end          error
	next         *reader
}

func (r *reader) MoveTo(offset int64) { r.offset = offset }

func (r *reader) Shared() io.ReaderAt { return shifted{r.text, r.base} }

func (r *reader) Read(p []byte) (int, error) {
	n, err := r.text.ReadAt(p, r.offset-r.base)
	if r.offset += int64(n); err != io.EOF {
		return n, err
	}
	if err = r.end; r.next != nil {
		*r = *r.next
	}
	return n, err
}

// shifted is a text that begins at an offset.
type shifted struct {
	text io.ReaderAt
	base int64
}

func (s shifted) ReadAt(p []byte, offset int64) (int, error) { return s.text.ReadAt(p, offset-s.base) }
