package shard

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/talstream/talstream/internal/lazy"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/window"
)

// Counting the lines before a share means reading all before it. So a share begins at a line that no
// file has, and the true place is worked out only if one has to be shown.

const farLine = math.MaxInt / 2

// Start returns the place to give the first byte of a share that does not follow the head.
func Start() fault.Position { return fault.Position{Line: farLine, Column: 1} }

// endOf returns the place behind a text, or behind as much of it as can be read.
func endOf(r io.Reader) fault.Position {
	for at, buffer := fault.Start, make([]byte, window.Size); ; {
		n, err := r.Read(buffer)
		if at = at.After(buffer[:n]); err != nil {
			return at.Shown()
		}
	}
}

// Place returns the true place of p.
func (s *Share) Place(p fault.Position) fault.Position {
	if s == nil || p.Line < farLine {
		return p
	}
	start := s.start()
	if p.Line == farLine {
		p.Column += start.Column - 1
	}
	p.Line += start.Line - farLine
	return p
}

var placeInMessage = lazy.Regexp(`line (\d+), column (\d+)`)

// Placed returns e with the true places.
func (s *Share) Placed(e *fault.Error) *fault.Error {
	if s == nil {
		return e
	}
	placed := *e
	placed.Position, placed.Record.Position = s.Place(e.Position), s.Place(e.Record.Position)
	placed.Message = placeInMessage().ReplaceAllStringFunc(e.Message, func(place string) string {
		numbers := placeInMessage().FindStringSubmatch(place)
		line, err := strconv.Atoi(numbers[1])
		column, _ := strconv.Atoi(numbers[2])
		if err != nil || line < farLine {
			return place
		}
		p := s.Place(fault.Position{Line: line, Column: column})
		return fmt.Sprintf("line %d, column %d", p.Line, p.Column)
	})
	return &placed
}
