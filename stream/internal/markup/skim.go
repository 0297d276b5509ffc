package markup

import (
	"cmp"
	"slices"

	"github.com/talstream/talstream/stream/internal/vector"
)

// The bitmaps that skim walks, by what each one ends.
const (
	textPlane = iota
	namePlane
	valuePlane
)

var xmlClasses = vector.NewClasses([3]func(byte) bool{
	textPlane:  func(c byte) bool { return c == '<' || c == '&' || c == ']' || c == '>' },
	namePlane:  func(c byte) bool { return !isPlainName(c) },
	valuePlane: func(c byte) bool { return c == '<' || c == '&' || c == '"' || c == '\'' },
})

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
	b, p := vector.BytesOf(s.Buf), s.Pos
	floor := max(len(s.savedAt), s.fence, 1) // the elements whose end tags are left to step
	for {
		if p = s.bitmaps.Planes[textPlane].Next(p); p >= s.valid {
			s.Pos = s.valid
			return needMore
		}
		if b.At(p) != '<' {
			end := s.skimText(p)
			if end == 0 {
				break
			}
			p = end
			continue
		}

		if b.At(p+1) == '/' {
			n := len(s.open) - 1
			if n < floor {
				break
			}
			e := &s.open[n]
			end := p + e.nameLen + 3
			if end > s.valid || b.At(end-1) != '>' || vector.Low(b.Word(p+2)^b.Word(e.start+1), e.nameLen) != 0 {
				break
			}
			if e.nameLen > 8 && (b.Word(end-9) != b.Word(e.start+e.nameLen-7) ||
				e.nameLen > 16 && string(s.Buf[p+2:end-1]) != string(s.Buf[e.start+1:][:e.nameLen])) {
				break
			}
			if e.node >= 0 {
				s.tree.close(e.node, p+s.shift, end+s.shift)
			}
			if s.open = s.open[:n]; n < depth {
				s.tag, s.Pos = p, end
				return sawEnd
			}
			p = end
			continue
		}

		if !startsName[b.At(p+1)] || len(s.open)+s.Outside >= s.Limits.Depth {
			break
		}
		nameEnd := s.bitmaps.Planes[namePlane].Next(p + 1)
		end, watched, empty := nameEnd+1, false, false
		if b.At(nameEnd) != '>' {
			if nameEnd, end, watched = s.skimTag(p, nameEnd); end == 0 {
				break
			}
			empty = b.At(end-2) == '/'
		}
		if end > s.valid || end-p > s.Limits.Record {
			break
		}
		watched = watched || s.watch == Everything
		if s.tree == nil {
			s.open = append(s.open, element{p, end, nameEnd - p - 1, -1})
		} else if len(s.open) == s.fence && len(s.tree.Nodes) >= maxForest {
			s.Pos = p
			return sawEnd
		} else {
			s.openElement(p, end, nameEnd-p-1)
		}
		if watched {
			s.tag, s.Pos, s.empty = p, end, empty
			return sawStart
		}
		if empty {
			s.tag, s.Pos = end, end
			s.closeElement()
		}
		p = end
	}
	s.Pos = p
	return passed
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
	}
	if p+2 < s.valid && (s.Buf[p+1] != ']' || s.Buf[p+2] != '>') {
		return p + 1
	}
	return 0
}

// skimReference returns the end of a reference to a character that XML allows, or 0.
func (s *Scanner) skimReference(p int) (end int) {
	switch w := vector.BytesOf(s.Buf).Word(p + 1); {
	case uint32(w) == 'a'|'m'<<8|'p'<<16|';'<<24:
		end = p + 5
	case w&0xFFFFFF == 'l'|'t'<<8|';'<<16, w&0xFFFFFF == 'g'|'t'<<8|';'<<16:
		end = p + 4
	case w&0xFFFFFFFFFF == 'q'|'u'<<8|'o'<<16|'t'<<24|';'<<32:
		end = p + 6
	default:
		if ref := readReference(s.Buf[:s.valid], p); ref.ok && isChar(ref.char) {
			end = ref.end
		}
	}
	if end > s.valid {
		return 0
	}
	return end
}

// skimTag reads the rest of the start tag at start, from the first byte q that is no plain part
// of its name. It returns an end of 0 to decline.
func (s *Scanner) skimTag(start, q int) (nameEnd, end int, watched bool) {
	b, names := vector.BytesOf(s.Buf), s.bitmaps.Planes[namePlane]
	if q < s.valid && b.At(q) == ':' {
		watched = s.watch.hasPrefix(vector.Low(b.Word(start+1), q-start-1))
		q = names.Next(q + 1)
	}
	nameEnd = q
	from, to := 0, 0 // of the attributes that are watched for their prefixes

	// Each attribute's name is reduced to a word. Equal words are left for step to judge.
	var seen [24]uint64
	var filter uint64
	for count := 0; q < s.valid; count++ {
		after := q
		for q < s.valid && IsSpace(b.At(q)) {
			q++
		}
		switch c := b.At(q); {
		case c == '>' || c == '/' && b.At(q+1) == '>':
			if c == '/' {
				q++
			}
			if to > 0 && !watched {
				s.token.From, s.token.To = from-start, to-start
			}
			return nameEnd, q + 1, watched || to > 0
		case q == after || !startsName[c] || count == len(seen):
			return 0, 0, false
		}

		name := q
		q = names.Next(q)
		word := vector.Low(b.Word(name), q-name)
		prefixed := false
		if b.At(q) == ':' {
			prefixed = s.watch.hasPrefix(word)
			watched = watched || prefixed && word == xmlnsWord
			q = names.Next(q + 1)
			word = vector.Low(b.Word(name), q-name)
		} else if word == xmlnsWord {
			watched = s.watch != nil
		}
		if q-name > 8 {
			word += b.Word(q-8)*31 + uint64(q-name)
		}
		bit := uint64(1) << (word * 0x9E3779B97F4A7C15 >> 58)
		if filter&bit != 0 && slices.Contains(seen[:count], word) {
			break
		}
		filter, seen[count] = filter|bit, word

		quote := b.At(q + 1)
		if b.At(q) != '=' || quote != '"' && quote != '\'' {
			break
		}
		q = s.bitmaps.Planes[valuePlane].Next(q + 2)
		for q < s.valid && b.At(q) != quote {
			if c := b.At(q); c == '<' {
				return 0, 0, false
			} else if c != '&' {
				q++
			} else if q = s.skimReference(q); q == 0 {
				return 0, 0, false
			}
			q = s.bitmaps.Planes[valuePlane].Next(q)
		}
		if q++; prefixed {
			from, to = cmp.Or(from, after), q
		}
	}
	return 0, 0, false
}
