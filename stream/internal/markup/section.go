package markup

import (
	"bytes"
	"regexp"
	"strings"
)

// section is a construct whose content is not markup.
type section struct {
	name, opener string
	stop         []byte // the closer, or for a comment the dashes that may only begin it
}

var (
	comment     = &section{"comment", "<!--", []byte("--")}
	cdata       = &section{"CDATA section", "<![CDATA[", []byte("]]>")}
	instruction = &section{"processing instruction", "<?", []byte("?>")}
)

func (s *Scanner) enter(kind *section, content int) (event, error) {
	start := s.Pos
	s.inside, s.Pos = kind, content
	s.note(otherMarkup)
	ev, err := s.stepSection(s.Buf[:s.valid])
	if s.inside != nil {
		s.insideAt = s.Position(start)
	}
	return ev, err
}

func (s *Scanner) stepSection(b []byte) (event, error) {
	stop := s.inside.stop
	i := bytes.Index(b[s.Pos:], stop)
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

// inProlog reports whether a declaration or DOCTYPE could still come.
func (s *Scanner) inProlog() bool { return !s.sawRoot && len(s.open) == 0 }

func (s *Scanner) stepDoctype(b []byte) (event, error) {
	if !s.inProlog() || s.DTD != nil {
		return passed, s.Errorf(s.Pos, "a DOCTYPE may come only once, before the root element")
	}
	d, end, problem := parseDoctype(b, s.Pos, s.standalone, s.Config)
	switch {
	case problem == incomplete:
		return needMore, nil
	case problem != nil:
		return passed, s.Errorf(problem.offset, "%s", problem.message).WithHint(problem.hint)
	}
	s.DTD, s.Pos, s.PrologEnd = d, end, s.Offset+int64(end)
	return passed, nil
}

func (s *Scanner) stepInstruction(b []byte) (event, error) {
	p := s.Pos
	q := nameEnd(b, p+2)
	switch target := b[p+2 : q]; {
	case q == len(b) || b[q] == '?' && q+1 == len(b):
		return needMore, nil
	case len(target) == 0 || !IsSpace(b[q]) && string(b[q:min(q+2, len(b))]) != "?>":
		return passed, s.Errorf(q, "a processing instruction needs a name, then blank space; found %s", found(b, q))
	case len(target) != 3 || !strings.EqualFold(string(target), "xml"):
		return s.enter(instruction, q)
	case s.Offset+int64(p) > 0 || !s.inProlog() || string(target) != "xml":
		return passed, s.Errorf(p, "an XML declaration may come only at the very start, in lower case")
	}
	end := bytes.IndexByte(b, '>') + 1
	if end == 0 {
		return needMore, nil
	}
	match := declaration.FindSubmatch(b[:end])
	if match == nil {
		return passed, s.Errorf(p, "the XML declaration is malformed").
			WithHint(`the form is <?xml version="1.0" encoding="UTF-8"?>`)
	}
	s.standalone, s.Pos, s.PrologEnd = bytes.Contains(match[1], []byte("yes")), end, int64(end)
	return passed, nil
}

var declaration = func() *regexp.Regexp {
	pair := func(name, value string) string {
		return `[ \t\r\n]+` + name + `[ \t\r\n]*=[ \t\r\n]*(?:"(?:` + value + `)"|'(?:` + value + `)')`
	}
	return regexp.MustCompile(`^<\?xml` + pair("version", `1\.[0-9]+`) +
		`(?:` + pair("encoding", `[A-Za-z][A-Za-z0-9._-]*`) + `)?(` + pair("standalone", "yes|no") + `)?[ \t\r\n]*\?>$`)
}()
