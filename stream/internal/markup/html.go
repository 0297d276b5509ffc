package markup

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/window"
)

// HTMLContext is what a part of an HTML document needs to know about its surroundings.
type HTMLContext struct {
	Part    bool // it ends where something outside it closed its elements
	Foreign bool // inside SVG or MathML
	Text    bool // inside a title or textarea
}

// HTMLScanner is the Tokenizer for HTML. It frames tags in the window, has LexTag split them, and
// follows HTML's rules for void elements, implied end tags and raw text. An implied end comes
// before the blank space that precedes its cause.
type HTMLScanner struct {
	nested
	kinds  []htmlElement  // one for each open element
	counts map[string]int // of those, by name

	closer     string // that ends the comment or CDATA being read
	closerAt   fault.Position
	empty      bool // the last Start token was a whole element
	closeTo    int  // the depth to which elements are being closed by implication, or -1
	implied    []byte
	attributes []Attribute
}

type htmlElement struct {
	name    string // in lower case
	traits  traits
	watched bool
	// endable is the depth of the innermost element, from this one out, that a start tag could end, or 0.
	endable int
	context HTMLContext // of its content
}

// NewHTMLScanner returns an HTMLScanner at the start of its input.
func NewHTMLScanner(in window.Input, cfg Config) *HTMLScanner {
	s := &HTMLScanner{closeTo: -1, counts: map[string]int{}}
	s.Config = cfg
	s.Reset(in)
	return s
}

// Fork implements Tokenizer.
func (s *HTMLScanner) Fork(split Lookahead) Tokenizer {
	return &HTMLScanner{
		nested: nested{s.fork(split), s.clone()}, kinds: slices.Clone(s.kinds), counts: maps.Clone(s.counts),
		closer: s.closer, closerAt: s.closerAt, empty: s.empty, closeTo: s.closeTo,
	}
}

// ContextAt returns the context of the content of the element at a depth.
func (s *HTMLScanner) ContextAt(depth int) HTMLContext {
	if depth == 0 {
		return s.Context
	}
	return s.kinds[depth-1].context
}

// Next implements Tokenizer.
func (s *HTMLScanner) Next(depth int) (*Token, error) {
	if s.empty {
		s.empty = false
		if s.close(); len(s.open) < depth {
			return s.emit(End, s.Pos), nil
		}
	}
	for {
		if s.closeTo >= 0 && len(s.open) > s.closeTo {
			if t := s.implyEnd(depth); t != nil {
				return t, nil
			}
			continue
		}
		s.closeTo = -1
		t, complete, err := s.step(depth)
		switch {
		case t != nil || err != nil:
			return t, err
		case complete:
		case s.Ended && s.valid == len(s.Buf):
			if t, err := s.atEnd(); t != nil || err != nil {
				return t, err
			}
		default:
			if t := s.emitMore(s.beforeBlanks()); t != nil {
				return t, nil
			}
			if err := s.more(); err != nil {
				return nil, err
			}
		}
	}
}

// beforeBlanks returns where the blank space before Pos begins.
func (s *HTMLScanner) beforeBlanks() int {
	i := s.Pos
	for i > max(s.run, s.Pos-maxLead-1) && IsSpace(s.Buf[i-1]) {
		i--
	}
	return i
}

func (s *HTMLScanner) more() error {
	switch {
	case s.blocked():
		if r, size := utf8.DecodeRune(s.Buf[s.valid:]); r == 0 || r == utf8.RuneError {
			return s.badCharacter()
		} else {
			s.valid += size // HTML puts up with the controls that XML forbids
		}
		s.checkCharacters()
		return nil
	case s.valid-s.Pos > s.Limits.Record:
		return s.Limits.TooBig(s.Name, s.Position(s.Pos), "this tag")
	}
	s.slide(&s.Window, s.run)
	return s.refill(s.run)
}

func (s *HTMLScanner) atEnd() (*Token, error) {
	switch {
	case s.closer != "":
		return nil, fault.At(s.Name, s.closerAt, "the input ends before this is closed by %q", s.closer).WithHint(cutOffHint)
	case s.Pos < s.valid:
		return nil, s.Errorf(s.Pos, "the input ends inside this tag").WithHint(cutOffHint)
	case len(s.open) == 0:
		return s.emit(Done, s.Pos), nil
	}
	for i, e := range slices.Backward(s.kinds) {
		if e.traits&optionalEnd == 0 && !s.Context.Part {
			return nil, s.unclosed(i + 1)
		}
	}
	s.closeTo = 0
	return nil, nil
}

func (s *HTMLScanner) close() {
	s.pop()
	name := s.kinds[len(s.open)].name
	if s.counts[name]--; s.counts[name] == 0 {
		delete(s.counts, name)
	}
	s.kinds = s.kinds[:len(s.open)]
}

// implyEnd closes the innermost element without an end tag. It returns a token if there is one to give.
func (s *HTMLScanner) implyEnd(depth int) *Token {
	t := Token{Kind: More}
	if s.CloseImplied {
		t.Tag = append(append(append(s.implied[:0], "</"...), s.openName(len(s.open))...), '>')
	}
	if s.close(); len(s.open) < depth {
		t.Kind = End
	} else if !s.CloseImplied {
		return nil
	}
	end := s.beforeBlanks()
	s.implied, t.Text, s.run = t.Tag, s.Buf[s.run:end], end
	if t.Kind == More {
		t.Text, t.Tag = slices.Concat(t.Text, t.Tag), nil
	}
	s.token = t
	return &s.token
}

// step consumes text and at most one tag. It reports false if the window has to be refilled first.
func (s *HTMLScanner) step(depth int) (t *Token, complete bool, err error) {
	b := s.Buf[:s.valid]
	if s.closer != "" {
		i := bytes.Index(b[s.Pos:], []byte(s.closer))
		if i < 0 {
			s.Pos = max(s.Pos, len(b)-len(s.closer))
			return nil, false, nil
		}
		s.Pos, s.closer = s.Pos+i+len(s.closer), ""
	}
	i := bytes.IndexByte(b[s.Pos:], '<')
	if i < 0 {
		s.Pos = len(b)
		return nil, false, nil
	}
	s.Pos += i
	rest, context := b[s.Pos:], s.ContextAt(len(s.open))
	raw := len(s.kinds) > 0 && s.kinds[len(s.kinds)-1].traits&rawText != 0
	last := s.Ended && s.valid == len(s.Buf)
	switch {
	case !last && len(rest) < len(cdata.opener) && bytes.IndexByte(rest, '>') < 0:
		return nil, false, nil
	case len(rest) > 2 && rest[1] == '/' && isLetter(rest[2]):
		return s.endTag(rest, depth)
	case raw || len(rest) == 1:
	case isLetter(rest[1]):
		return s.startTag(rest, context)
	case context.Text:
	case bytes.HasPrefix(rest, []byte(comment.opener)):
		s.closer = "-->"
	case bytes.HasPrefix(rest, []byte(cdata.opener)):
		s.closer = "]]>"
	case rest[1] == '!' || rest[1] == '?':
		s.closer = ">"
	}
	if s.closer != "" {
		s.closerAt = s.Position(s.Pos)
	}
	s.Pos++
	return nil, true, nil
}

// frameTag returns the length of the tag that b starts with, or 0 if it is incomplete.
func frameTag(b []byte) (n int, selfClosing bool) {
	for i := 1; i < len(b); i++ {
		switch b[i] {
		case '>':
			return i + 1, b[i-1] == '/'
		case '=':
			if i = len(b) - len(bytes.TrimLeft(b[i+1:], " \t\n\r\f")); i == len(b) {
				return 0, false
			}
			stops := " \t\n\r\f>"
			if b[i] == '"' || b[i] == '\'' {
				stops, i = string(b[i:i+1]), i+1
			}
			length := bytes.IndexAny(b[i:], stops)
			if length < 0 {
				return 0, false
			}
			if i += length; b[i] == '>' {
				return i + 1, false // a slash here is part of the value
			}
		}
	}
	return 0, false
}

func (s *HTMLScanner) startTag(rest []byte, context HTMLContext) (_ *Token, complete bool, _ error) {
	n, selfClosing := frameTag(rest)
	if context.Text && (n == 0 && s.Ended || n > 0 && !s.watches(rest[:n])) {
		s.Pos++
		return nil, true, nil
	}
	switch {
	case n == 0:
		return nil, false, nil
	case n > s.Limits.Record:
		return nil, false, s.Limits.TooBig(s.Name, s.Position(s.Pos), "this tag")
	}
	name := TagName(borrow.String(rest))
	e := htmlElement{name: strings.ToLower(strings.Clone(name)), watched: s.watches(rest[:n]), context: context}
	if !context.Foreign {
		e.traits = htmlTraits[e.name]
		if keep := s.impliedBy(e); keep < len(s.open) {
			s.closeTo = keep
			return nil, true, nil
		}
	}
	if len(s.open)+s.Outside >= s.Limits.Depth {
		return nil, false, s.Limits.TooDeep(s.Name, s.Position(s.Pos))
	}
	e.context.Text = context.Text || e.traits&textOnly != 0
	e.context.Foreign = e.name == "svg" || e.name == "math" || context.Foreign && e.name != "foreignobject"
	if e.name == "script" || e.name == "style" {
		e.traits |= rawText
	}
	start, empty := s.Pos, selfClosing || e.traits&void != 0
	s.Pos += n
	if e.watched || !empty {
		s.push(e, start, len(name))
	}
	if !e.watched {
		return nil, true, nil
	}
	s.empty, s.token.Empty = empty, empty
	return s.emit(Start, start), true, nil
}

func (s *HTMLScanner) watches(tag []byte) bool {
	if s.watch == nil || s.watch.all || bytes.IndexByte(tag, ':') < 0 {
		return s.watch != nil && s.watch.all
	}
	text := borrow.String(tag)
	named := func(name string) bool { return s.watch.hasName([]byte(strings.ToLower(name))) }
	s.attributes = LexTag(s.attributes[:0], text, true)
	return named(TagName(text)) || slices.ContainsFunc(s.attributes, func(a Attribute) bool { return named(a.NameIn(text)) })
}

// impliedBy returns how many elements stay open when e starts.
func (s *HTMLScanner) impliedBy(e htmlElement) int {
	keep := len(s.kinds)
	if e.traits&(optionalEnd|endsParagraph) == 0 {
		return keep
	}
	for depth := s.endable(keep); depth > 0; depth = s.endable(depth - 1) {
		if open := &s.kinds[depth-1]; endsOn(open.name, e) {
			keep = depth - 1
		} else if open.traits&fences != 0 {
			break
		}
	}
	return keep
}

func (s *HTMLScanner) endable(depth int) int {
	if depth == 0 {
		return 0
	}
	return s.kinds[depth-1].endable
}

func (s *HTMLScanner) push(e htmlElement, start, nameLen int) {
	switch {
	case e.traits&optionalEnd != 0:
		e.endable = len(s.kinds) + 1
	case e.traits&fences == 0 && !e.watched: // what has statements stays whole
		e.endable = s.endable(len(s.kinds))
	}
	s.open, s.kinds = append(s.open, element{start, s.Pos, nameLen, -1}), append(s.kinds, e)
	s.counts[e.name]++
}

func (s *HTMLScanner) endTag(rest []byte, depth int) (_ *Token, complete bool, _ error) {
	n := bytes.IndexByte(rest, '>') + 1
	if n == 0 {
		return nil, false, nil
	}
	name, match := strings.ToLower(TagName(borrow.String(rest[1:]))), -1
	for i := len(s.kinds) - 1; match < 0 && s.counts[name] > 0; i-- {
		if s.kinds[i].name == name {
			match = i
		} else if s.kinds[i].traits&(rawText|textOnly) != 0 {
			break
		}
	}
	switch {
	case match < 0:
		s.Pos++ // it closes nothing, and is copied like text
	case match < len(s.open)-1:
		s.closeTo = match + 1
	default:
		s.Pos += n
		if s.close(); len(s.open) < depth {
			return s.emit(End, s.Pos-n), true, nil
		}
	}
	return nil, true, nil
}
