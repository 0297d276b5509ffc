package source

import (
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/paths"
	"github.com/talstream/talstream/stream/source/internal/inspect"
)

// Paths adds the paths in s to a list, in one pass. Nothing else of s may be read.
func (s *Source) Paths(list *paths.List) error {
	texts, text, release, err := s.openFile()
	if text == nil {
		return s.unreadable(err)
	}
	defer release()
	cfg := inspect.Config{Open: s.openFormat, Markup: markup.Config{
		Limits: s.Limits, EncodingFlag: s.Input.EncodingFlag, Fragment: s.Input.Fragment, External: s.DTD, Plain: s.Plain, Metered: true,
	}}
	for ; text != nil; text, err = texts.Next() {
		if err := inspect.Text(list, text, cfg); err != nil {
			return err
		}
		s.noteGuess(text)
	}
	return s.unreadable(err)
}
