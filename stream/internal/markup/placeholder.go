package markup

import (
	"bytes"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// This file finds placeholders, for a Config that has them. The Tag of a Placeholder token is, by its Mode:
//
//	InText         one "${...}", or "$$"
//	InMarkup       a whole comment that starts with "!" or "?", or the opener "<?python"
//	another mode   the rest of a comment, CDATA section or instruction, from its first "${" to its closer
//
// The rest of a section also takes in the characters before that "${" which could begin a closer,
// so what it turns into can be checked by itself. A start tag that has "${" in it is watched.
// None of this depends on where the input is cut.

const (
	placeholderOpener = "${"
	// maxPlaceholder bounds the search for the end of one in text.
	maxPlaceholder = 16 << 10
	// sectionLead is what may belong to the rest of a section, before its first "${".
	sectionLead = "$-]?!"
)

func (f *feed) interpolates() bool { return f.Placeholder != nil && f.watch != nil }

func (f *feed) hasPlaceholder(tag []byte) bool {
	return f.interpolates() && bytes.Contains(tag, []byte(placeholderOpener))
}

// isLast reports whether no more will be added to the checked input.
func (f *feed) isLast() bool { return f.Ended || f.blocked() }

// dollar returns the length of the placeholder that b starts with. Its first byte is "$", and
// textEnd gives the end of the text that it stands in, or -1.
func (f *feed) dollar(b []byte, textEnd func([]byte) int) (n int, m Match) {
	if n, m = matchEither(b, "$$", placeholderOpener); m == Yes && b[1] == '{' {
		b = b[:min(len(b), maxPlaceholder)]
		end := textEnd(b)
		complete := end >= 0 || len(b) == maxPlaceholder || f.isLast()
		if end >= 0 {
			b = b[:end]
		}
		if n = f.Placeholder(borrow.String(b), complete); n == 0 && complete {
			return 0, No
		} else if n == 0 {
			return 0, Short
		}
	}
	if m == Short && f.isLast() {
		return 0, No
	}
	return n, m
}

// directive returns the length of the InMarkup placeholder that b starts with.
func (f *feed) directive(b []byte) (n int, m Match) {
	if n, m = matchEither(b, "<!--!", "<!--?"); m == Yes {
		if end := bytes.Index(b[n:], []byte(commentCloser)); end >= 0 {
			return n + end + len(commentCloser), Yes
		}
		m = Short
	} else if m == No {
		n, m = len("<?python"), matchTag(b, "<?", "python")
	}
	if m == Short && f.isLast() {
		return 0, No
	}
	return n, m
}

// sectionRest returns where, in the content of a section, the rest begins. If it has found none, it
// returns how much can be passed, though more content may follow.
func sectionRest(content []byte) (start int, found bool) {
	if i := bytes.Index(content, []byte(placeholderOpener)); i >= 0 {
		content, found = content[:i], true
	}
	return len(bytes.TrimRight(content, sectionLead)), found
}

func xmlTextEnd(b []byte) int { return bytes.IndexByte(b, '<') }

func rawTextEnd(b []byte) int { return bytes.Index(b, []byte("</")) }

func htmlTextEnd(b []byte) int {
	for i := 0; ; i++ {
		n := bytes.IndexByte(b[i:], '<')
		if i += n; n < 0 || i+1 == len(b) {
			return -1
		}
		if c := b[i+1]; isLetter(c) || c == '/' || c == '!' || c == '?' {
			return i
		}
	}
}

// placeholder consumes n bytes as one.
func (s *Scanner) placeholder(n int, mode Mode) (event, error) {
	s.tag, s.Pos, s.token.Mode = s.Pos, s.Pos+n, mode
	return sawPlaceholder, nil
}

// stepDollar consumes a placeholder in text, or else only the dollar sign.
func (s *Scanner) stepDollar(b []byte) (event, error) {
	n, m := s.dollar(b[s.Pos:], xmlTextEnd)
	switch {
	case m == Short:
		return needMore, nil
	case m == No || bytes.Contains(b[s.Pos:][:n], cdata.stop): // which is a fault in any text
		s.Pos++
		return passed, nil
	}
	for p := s.Pos; p < s.Pos+n; p++ {
		if b[p] == '&' {
			if _, _, err := s.reference(b[:s.Pos+n], p, false); err != nil {
				return passed, err
			}
		}
	}
	return s.placeholder(n, InText)
}

// stepDirective consumes an InMarkup placeholder. It returns passed if there is none.
func (s *Scanner) stepDirective(b []byte) (event, error) {
	switch n, m := s.directive(b[s.Pos:]); {
	case m == Short:
		return needMore, nil
	case m == No:
		return passed, nil
	case b[s.Pos+1] == '?':
		s.inside, s.insideAt = instruction, s.Position(s.Pos)
		return s.placeholder(n, InMarkup)
	case bytes.Contains(b[s.Pos+len(comment.opener):s.Pos+n-len("->")], comment.stop):
		return passed, nil // the usual way reports the dashes
	default:
		return s.placeholder(n, InMarkup)
	}
}

// stepSectionRest looks for a placeholder in a section whose stop is at b[Pos+i], or for -1 is yet
// to come. It returns passed if the section is to be read in the usual way.
func (s *Scanner) stepSectionRest(b []byte, i int) (event, error) {
	content, end := b[s.Pos:], s.Pos+i+len(s.inside.stop)
	if s.inside == comment {
		end++
	}
	if i >= 0 {
		content = content[:i]
	}
	switch start, found := sectionRest(content); {
	case i < 0 || found && end > len(b):
		s.Pos += start
		return needMore, nil
	case !found || b[end-1] != '>':
		return passed, nil
	default:
		mode := s.inside.mode
		s.inside, s.Pos = nil, s.Pos+start
		return s.placeholder(end-s.Pos, mode)
	}
}

// placeholder consumes n bytes as one, if m is Yes.
func (s *HTMLScanner) placeholder(n int, m Match, mode Mode) (_ *Token, complete bool, _ error) {
	if m == Short {
		return nil, false, nil
	}
	if m == No {
		s.Pos++
		return nil, true, nil
	}
	s.Pos, s.token.Mode = s.Pos+n, mode
	return s.emit(Placeholder, s.Pos-n), true, nil
}

// stepRawDollar is stepRaw for raw text whose next dollar sign is at b[Pos+i].
func (s *HTMLScanner) stepRawDollar(b []byte, i, depth int) (_ *Token, complete bool, _ error) {
	if n, ended := s.raw.Scan(b[s.Pos:][:i+1]); ended {
		s.Pos += n
		return s.endTag(b[s.Pos:], depth)
	}
	s.Pos += i
	n, m := s.dollar(b[s.Pos:], rawTextEnd)
	return s.placeholder(n, m, InText)
}

// stepSectionRest is passSection for a comment or CDATA that may have placeholders.
func (s *HTMLScanner) stepSectionRest(b []byte) (_ *Token, complete bool, _ error) {
	content, end, mode := b[s.Pos:], s.sectionEnd(b[s.Pos:]), InComment
	if s.closer != commentCloser {
		mode = InOpenCDATA
	}
	if end >= 0 {
		content = content[:end]
	}
	switch start, found := sectionRest(content); {
	case end < 0:
		s.Pos += start
		return nil, false, nil
	case !found:
		s.Pos, s.closer = s.Pos+end, ""
		return nil, true, nil
	default:
		s.Pos, s.closer = s.Pos+start, ""
		return s.placeholder(end-start, Yes, mode)
	}
}
