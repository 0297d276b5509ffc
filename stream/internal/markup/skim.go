package markup

import (
	"github.com/talstream/talstream/stream/internal/vector"
)

// The bitmaps that skim walks, by what each one ends.
const (
	textPlane = iota
	namePlane
	valuePlane
)

var xmlClasses, dollarClasses = newClasses(false), newClasses(true)

func newClasses(dollars bool) *vector.Classes {
	endsBoth := func(c byte) bool { return c == '<' || c == '&' || dollars && c == '$' }
	return vector.NewClasses([3]func(byte) bool{
		textPlane:  func(c byte) bool { return endsBoth(c) || c == ']' || c == '>' },
		namePlane:  func(c byte) bool { return !isPlainName(c) },
		valuePlane: func(c byte) bool { return endsBoth(c) || c == '"' || c == '\'' },
	})
}

// classes has a dollar sign end text and values only where there are placeholders.
func (s *Scanner) classes() *vector.Classes {
	if s.Placeholder != nil {
		return dollarClasses
	}
	return xmlClasses
}

var startsName = func() (table [256]bool) {
	for c := range table {
		table[c] = isLetter(byte(c)) || c == '_'
	}
	return table
}()

// skim consumes text, references to characters, and tags whose names are ASCII. It returns passed
// at the first thing that it is not sure of, and reports no faults.
//
// It may load bytes past valid, within the window's padding, but consumes a token only after
// seeing that all of it lies before valid.
func (s *Scanner) skim(depth int) event {
	b, texts, valid := vector.BytesOf(s.Buf), s.bitmaps.Planes[textPlane], s.valid
	floor := max(len(s.savedAt), s.fence, 1) // the elements whose end tags are left to step
	ceiling := s.Limits.Depth - s.Outside
	p := texts.Next(s.Pos)
	for p < valid {
		if p = s.dash(p, max(floor, depth)); p >= valid {
			break
		}
		word := b.Word(p)
		if uint16(word) == endTagOpener {
			n := len(s.open) - 1
			if n < floor {
				break
			}
			e := &s.open[n]
			end := p + e.nameLen + len("</>")
			if end > valid || b.At(end-1) != '>' || !sameStart(b, p+2, e.start+1, e.nameLen) ||
				e.nameLen > 8 && !s.sameRest(p+2, e.start+1, e.nameLen) {
				break
			}
			if e.node >= 0 {
				s.tree.close(e.node, p+s.shift, end+s.shift)
			}
			if s.open = s.open[:n]; n < depth {
				s.tag, s.Pos = p, end
				return sawEnd
			}
			p = texts.Next(end)
			continue
		}
		if byte(word) != '<' {
			end := s.skimText(p)
			if end == 0 {
				break
			}
			p = texts.Next(end)
			continue
		}

		if !startsName[byte(word>>8)] || len(s.open) >= ceiling {
			break
		}
		nameEnd, end := s.dashedTag(p)
		next, watched := 0, end > 0
		if !watched {
			nameEnd = s.bitmaps.Planes[namePlane].Next(p + 1)
		}
		switch {
		case watched:
		case b.At(nameEnd) == '>':
			end, next = nameEnd+1, texts.Second(p+1) // from p, so as not to wait for the search of the name
		default:
			if end = s.skimAttributes(nameEnd); end == 0 {
				nameEnd, end, watched = s.skimTag(p, nameEnd)
			}
			next = texts.Next(min(end, valid))
		}
		if end == 0 || end > valid || end-p > s.Limits.Record {
			break
		}
		nameLen, empty := nameEnd-p-1, b.At(end-2) == '/'
		if watched || s.watch == Everything {
			s.openElement(p, end, nameLen)
			s.tag, s.Pos, s.empty = p, end, empty
			return sawStart
		}
		if s.tree != nil && len(s.tree.Nodes) >= maxForest && len(s.open) == s.fence {
			s.Pos = p
			return sawEnd
		}

		// Most elements hold only text, and need never be on the stack.
		closer, after := end, end
		if !empty {
			closer = next
			after = closer + nameLen + len("</>")
			if after > valid || uint16(b.Word(closer)) != endTagOpener || b.At(after-1) != '>' ||
				!sameStart(b, closer+2, p+1, nameLen) || nameLen > 8 && !s.sameRest(closer+2, p+1, nameLen) {
				s.openElement(p, end, nameLen)
				p = closer
				continue
			}
			next = texts.Next(after)
		}
		if t := s.tree; t != nil {
			t.close(t.add(p+s.shift, end+s.shift, nameLen, s.parentNode(), vector.Low(b.Word(p+1), nameLen)), closer+s.shift, after+s.shift)
		}
		p = next
	}
	if p >= valid {
		s.Pos = valid
		return needMore
	}
	s.Pos = p
	return passed
}

const endTagOpener = '<' | '/'<<8

// sameStart reports whether the names at two places agree in their first n bytes, up to eight.
func sameStart(b vector.Bytes, one, other, n int) bool {
	return vector.Low(b.Word(one)^b.Word(other), n) == 0
}

// sameRest compares what sameStart leaves of two long names.
func (s *Scanner) sameRest(one, other, n int) bool {
	if b := vector.BytesOf(s.Buf); n <= 16 {
		return b.Word(one+n-8) == b.Word(other+n-8)
	}
	return string(s.Buf[one:][:n]) == string(s.Buf[other:][:n])
}

// skimText returns the end of the reference or harmless bracket at p, or 0.
func (s *Scanner) skimText(p int) int {
	switch s.Buf[p] {
	case '&':
		end := s.skimReference(p)
		if s.tree != nil && end > 0 {
			found := otherMarkup
			if ref := string(s.Buf[p:end]); ref == "&amp;" || ref == "&lt;" || ref == "&gt;" {
				found = usualEscapes
			}
			s.note(found)
		}
		return end
	case '>':
		s.note(bareAngle)
		return p + 1
	case '$':
		return 0
	}
	if p+2 < s.valid && (s.Buf[p+1] != ']' || s.Buf[p+2] != '>') {
		return p + 1
	}
	return 0
}

// skimReference returns the end of a reference to a character that XML allows, or 0.
func (s *Scanner) skimReference(p int) int {
	if ref := readReference(s.Buf[:s.valid], p); ref.ok && isChar(ref.char) {
		return ref.end
	}
	return 0
}
