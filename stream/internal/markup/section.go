package markup

import (
	"bytes"
	"strings"
)

// section is a construct whose content is not markup.
type section struct {
	name, opener string
	stop         []byte // the closer, or for a comment the dashes that may only begin it
	mode         Mode
}

var (
	comment     = &section{"comment", "<!--", []byte("--"), InComment}
	cdata       = &section{"CDATA section", "<![CDATA[", []byte("]]>"), InOpenCDATA}
	instruction = &section{"processing instruction", "<?", []byte("?>"), InInstruction}
)

func (s *Scanner) enter(kind *section, content int) (event, error) {
	start := s.Pos
	s.inside, s.Pos = kind, content
	if node := s.parentNode(); kind == cdata && node >= 0 && s.tree.Nodes[node].holds&oneCDATA == 0 {
		s.note(oneCDATA)
	} else {
		s.note(otherMarkup)
	}
	ev, err := s.stepSection(s.Buf[:s.valid])
	if s.inside != nil {
		s.insideAt = s.Position(start)
	}
	return ev, err
}

func (s *Scanner) stepSection(b []byte) (event, error) {
	stop := s.inside.stop
	i := bytes.Index(b[s.Pos:], stop)
	if s.interpolates() {
		if ev, err := s.stepSectionRest(b, i); ev != passed {
			return ev, err
		}
	}
	if i < 0 {
		end := len(b)
		for end > s.Pos && end > len(b)-len(stop)+1 && b[end-1] == stop[0] {
			end-- // this may begin the closer
		}
		s.Pos = end
		return needMore, nil
	}
	end := s.Pos + i + len(stop)
	if s.inside == comment {
		if s.Pos += i; end == len(b) {
			return needMore, nil
		}
		if b[end] != '>' {
			s.Pos++
			return passed, s.tolerate(s.Pos-1, s.Errorf(s.Pos-1, `"--" is not allowed in a comment`))
		}
		end++
	}
	s.inside, s.Pos = nil, end
	return passed, nil
}

func (s *Scanner) stepDeclaration(b []byte) (event, error) {
	rest := b[s.Pos:]
	for _, opener := range [...]string{comment.opener, cdata.opener, "<!DOCTYPE"} {
		if n := min(len(rest), len(opener)); string(rest[:n]) != opener[:n] {
			continue
		}
		switch {
		case len(rest) < len(opener):
			return needMore, nil
		case opener == comment.opener:
			return s.enter(comment, s.Pos+len(opener))
		case opener != cdata.opener:
			return s.stepDoctype(b)
		case len(s.open) == 0 && !s.Fragment:
			return passed, s.Errorf(s.Pos, "CDATA outside the root element").WithHint(fragmentHint)
		}
		return s.enter(cdata, s.Pos+len(opener))
	}
	err := s.Errorf(s.Pos, `"<!" does not start a comment, a CDATA section or a DOCTYPE`)
	if len(s.open) == 0 {
		err.Hint = "if this is HTML, use --syntax html"
	}
	return passed, err
}

func (s *Scanner) stepInstruction(b []byte) (event, error) {
	p := s.Pos
	q := nameEnd(b, p+2)
	switch target := b[p+2 : q]; {
	case q == len(b) || b[q] == '?' && q+1 == len(b):
		return needMore, nil
	case len(target) == 0 || !IsSpace(b[q]) && string(b[q:min(q+2, len(b))]) != "?>":
		return passed, s.unexpected(q, "", "a processing instruction needs a name, then blank space; found %s", found(b, q))
	case len(target) != 3 || !strings.EqualFold(string(target), "xml"):
		return s.enter(instruction, q)
	}
	return s.stepXMLDeclaration(b)
}
