package region

import (
	"errors"
	"io"
	"slices"
	"sort"

	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/window"
	"github.com/talstream/talstream/stream/source/internal/format"
)

const recentChunks = 16

var errForgotten = errors.New("this part of the input has been read already, and was not kept")

// store lets an input be read from any offset. A file is simply read again. Of a pipe, the most
// recent chunks are in memory; an older one has gone to a spool, unless by then it was forgotten.
type store struct {
	text *input.Text
	idle func()

	file   io.ReaderAt // nil for a pipe
	size   int64       // of the file, or of as much of the pipe as has been read
	reread bool        // a second pass has been made

	pipe        io.Reader
	beneath     *store // that pipe reads from, if it is not text
	ended       error
	chunk       int64 // the size of one
	recent      [][]byte
	firstRecent int64 // the number of the chunk recent[0]
	spool       spool.Spool
	runs        []run

	forgotten []span
	skipping  func() span // the part of an unwanted member that has been passed so far
}

type span struct{ from, to int64 }

// run is a stretch of the pipe that lies at an offset in the spool.
type run struct {
	span
	offset int64
}

func (s *Input) newStore(text *input.Text, idle func()) *store {
	return &store{text: text, idle: idle, pipe: text, chunk: int64(s.windowSize()+1) / 2, spool: spool.Spool{Dir: s.TempDir}}
}

// preferFile makes s read by offset, if the input allows that.
func (s *store) preferFile() {
	if file, size, ok := s.text.Random(); ok {
		s.file, s.size = file, size
	}
}

func (s *store) close() {
	if s.beneath != nil {
		s.beneath.close()
	}
	s.text.Close()
	s.spool.Close()
	s.recent = nil
}

// From implements format.Text.
func (s *Input) From(p format.Point) window.Input {
	r := &storeReader{s.store, p.Offset}
	in := window.Input{Name: s.Name, Reader: r, Offset: p.Offset, At: p.At, Size: s.Window}
	if r.file == nil {
		in.Ready, in.Idle = r.ready, r.idle
	} else if in.Size == 0 {
		in.Size = int(min(window.Size, r.size+1024))
	}
	return in
}

// Rewrite implements format.Text.
func (s *Input) Rewrite(r io.Reader, done func() int64) {
	raw := s.store
	raw.skipping = func() span { return span{0, done()} }
	s.store = s.newStore(raw.text, nil)
	s.store.pipe, s.store.beneath = r, raw
}

type storeReader struct {
	*store
	offset int64
}

func (r *storeReader) ready() bool { return r.offset < r.size || r.ended != nil || r.text.Ready() }

func (r *storeReader) Read(p []byte) (n int, err error) {
	switch {
	case r.file != nil:
		n, err = r.readFile(p, r.offset)
	case r.offset == r.size:
		n, err = r.pull(p)
	case r.offset >= r.firstRecent*r.chunk:
		for at := r.offset; at < r.size && n < len(p); at = r.offset + int64(n) {
			n += copy(p[n:], r.recent[at/r.chunk-r.firstRecent][at%r.chunk:])
		}
	default:
		n, err = r.readSpool(p, r.offset)
	}
	r.offset += int64(n)
	return n, err
}

func (s *store) readFile(p []byte, offset int64) (int, error) {
	if offset >= s.size {
		return 0, io.EOF
	}
	n, err := s.file.ReadAt(p[:min(int64(len(p)), s.size-offset)], offset)
	if err == io.EOF && offset+int64(n) < s.size {
		err = errors.New("the file shrank while it was being read")
	}
	return n, err
}

func (s *store) readSpool(p []byte, offset int64) (int, error) {
	i := sort.Search(len(s.runs), func(i int) bool { return s.runs[i].to > offset })
	if i == len(s.runs) || s.runs[i].from > offset {
		return 0, errForgotten
	}
	r := s.runs[i]
	return s.spool.ReadAt(p[:min(int64(len(p)), r.to-offset)], r.offset+offset-r.from)
}

// pull reads more of the pipe.
func (s *store) pull(p []byte) (n int, _ error) {
	if s.ended != nil {
		return 0, s.ended
	}
	n, s.ended = s.pipe.Read(p[:min(len(p), window.Size)])
	for rest := p[:n]; len(rest) > 0; {
		if s.size%s.chunk == 0 {
			if err := s.addChunk(); err != nil {
				s.ended = err
				return 0, err
			}
		}
		last := &s.recent[len(s.recent)-1]
		room := min(len(rest), int(s.chunk)-len(*last))
		*last, rest = append(*last, rest[:room]...), rest[room:]
		s.size += int64(room)
	}
	return n, s.ended
}

func (s *store) addChunk() error {
	if len(s.recent) < recentChunks {
		s.recent = append(s.recent, nil)
		return nil
	}
	oldest, place := s.recent[0], span{s.firstRecent * s.chunk, (s.firstRecent + 1) * s.chunk}
	if !s.isForgotten(place) {
		if _, err := s.spool.Write(oldest); err != nil {
			return err
		}
		if n := len(s.runs); n > 0 && s.runs[n-1].to == place.from {
			s.runs[n-1].to = place.to
		} else {
			s.runs = append(s.runs, run{place, s.spool.Size() - s.chunk})
		}
	}
	s.recent = append(slices.Delete(s.recent, 0, 1), oldest[:0])
	s.firstRecent++
	return nil
}

func (s *store) isForgotten(chunk span) bool {
	if s.skipping != nil {
		s.forget(s.skipping())
	}
	s.forgotten = slices.DeleteFunc(s.forgotten, func(f span) bool { return f.to <= chunk.from })
	return slices.ContainsFunc(s.forgotten, func(f span) bool { return f.from <= chunk.from && f.to >= chunk.to })
}

// forget promises that a stretch of a pipe will not be read again.
func (s *store) forget(part span) {
	if n := len(s.forgotten) - 1; n >= 0 && s.forgotten[n].to >= part.from && s.forgotten[n].from <= part.to {
		s.forgotten[n] = span{min(s.forgotten[n].from, part.from), max(s.forgotten[n].to, part.to)}
	} else {
		s.forgotten = append(s.forgotten, part)
	}
}
