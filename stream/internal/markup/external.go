package markup

import (
	"bytes"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
)

// LoadDTD reads the file name in fsys as an external subset, for Config.External. Messages call it
// shownAs. The files that it includes must be in its folder or below; to hold symbolic links to
// that too, take fsys from an os.Root. Nothing is read after LoadDTD returns.
func LoadDTD(fsys fs.FS, name, shownAs string, limits fault.Limits) (*DTD, error) {
	l := &dtdLoader{
		files:  dtdFiles{fsys: fsys, main: name, shownAs: shownAs, limits: limits, read: map[string]*dtdFile{}},
		parser: newDoctypeParser(nil, 0, false, Config{Limits: limits, Metered: true}),
	}
	l.parser.dtd.loaded = true
	main, err := l.files.open(name)
	if err != nil {
		return nil, err
	}
	l.stack = []dtdInput{{text: main.text, i: main.start, file: main}}
	if l.subset(); l.err == nil {
		l.finish()
	}
	if l.err != nil {
		return nil, l.err
	}
	return l.parser.dtd, nil
}

// dtdLoader reads an external subset. There a parameter entity may stand for any part of a
// declaration, so the loader writes each declaration out in full, and gives that to the parser of
// internal subsets. After the first error every method does nothing.
type dtdLoader struct {
	files  dtdFiles
	parser *doctypeParser
	stack  []dtdInput // the main file, then the parameter entities that are being read
	places []dtdPlace // of the declarations given to the parser, which knows them by index

	expanded int64
	err      *fault.Error
}

// dtdInput is a file, or the text of a parameter entity.
type dtdInput struct {
	text   []byte
	i      int
	file   *dtdFile   // nil for an internal entity
	entity *entityDef // nil for the main file
}

type dtdPlace struct {
	file   *dtdFile
	offset int
}

func (p dtdPlace) errorf(format string, args ...any) *fault.Error {
	return fault.At(p.file.shownAs, fault.Start.After(p.file.text[:p.offset]), format, args...)
}

// here returns the place in the innermost file.
func (l *dtdLoader) here() dtdPlace {
	i := len(l.stack) - 1
	for l.stack[i].file == nil {
		i--
	}
	return dtdPlace{l.stack[i].file, l.stack[i].i}
}

func (l *dtdLoader) fail(at dtdPlace, format string, args ...any) {
	if l.err == nil {
		l.err = at.errorf(format, args...)
	}
}

// rest returns what is unread of the innermost input that has any left.
func (l *dtdLoader) rest() []byte {
	for l.err == nil {
		in := &l.stack[len(l.stack)-1]
		if in.i < len(in.text) || len(l.stack) == 1 {
			return in.text[in.i:]
		}
		in.entity.state = measured
		l.stack = l.stack[:len(l.stack)-1]
	}
	return nil
}

func (l *dtdLoader) skip(n int) { l.stack[len(l.stack)-1].i += n }

// parameterName returns the name in the reference to a parameter entity that text starts with, or "".
func parameterName(text []byte) string {
	if len(text) > 0 && text[0] == '%' {
		if end := nameEnd(text, 1); end < len(text) && text[end] == ';' {
			return string(text[1:end])
		}
	}
	return ""
}

// enter returns the text of a parameter entity, and marks the entity as being read.
func (l *dtdLoader) enter(name string, at dtdPlace, depth int) (in dtdInput, ok bool) {
	e := l.parser.parameters[name]
	switch {
	case e == nil:
		l.fail(at, "parameter entity %%%s; is not declared", name)
	case e.state == measuring || depth > maxEntityDepth:
		l.fail(at, "parameter entity %%%s; refers to itself, or is nested too deeply", name)
	case e.external:
		if in.file, l.err = l.files.include(e, at); l.err == nil {
			in.text, in.i = in.file.text, in.file.start
		}
	default:
		in.text = borrow.Bytes(e.text)
	}
	if l.expanded += int64(len(in.text)); !withinBudget(l.expanded, l.files.size) {
		l.fail(at, expansionMessage)
	}
	if l.err != nil {
		return in, false
	}
	in.entity, e.state = e, measuring
	return in, true
}

// space passes blank space and goes into parameter entities. It returns the text that follows, and
// whether that is set apart from the text before, as it is at either end of an entity.
func (l *dtdLoader) space() (rest []byte, apart bool) {
	for depth := len(l.stack); ; apart = true {
		rest = l.rest()
		if n := skipSpace(rest, 0); n > 0 {
			l.skip(n)
			continue
		}
		name := parameterName(rest)
		if name == "" {
			return rest, apart || len(l.stack) != depth
		}
		if in, ok := l.enter(name, l.here(), len(l.stack)); ok {
			l.skip(len(name) + len("%;"))
			l.stack = append(l.stack, in)
		}
	}
}

func (l *dtdLoader) subset() {
	var included []dtdPlace // the conditional sections that are open
	for rest, _ := l.space(); len(rest) > 0; rest, _ = l.space() {
		switch at := l.here(); {
		case hasPrefix(rest, comment.opener):
			l.skipSection(comment, "-->")
		case hasPrefix(rest, instruction.opener):
			l.skipSection(instruction, "?>")
		case hasPrefix(rest, "<!["):
			if l.conditionalSection() {
				included = append(included, at)
			}
		case hasPrefix(rest, "]]>") && len(included) > 0:
			l.skip(len("]]>"))
			included = included[:len(included)-1]
		case hasPrefix(rest, "<!"):
			l.declaration()
		default:
			l.fail(at, "expected a declaration, found %s", found(rest, 0))
		}
	}
	if len(included) > 0 {
		l.fail(included[len(included)-1], "this conditional section is never closed")
	}
}

func (l *dtdLoader) skipSection(kind *section, closer string) {
	n := bytes.Index(l.rest()[len(kind.opener):], []byte(closer))
	if n < 0 {
		l.fail(l.here(), "this %s is never closed", kind.name)
		return
	}
	l.skip(len(kind.opener) + n + len(closer))
}

// conditionalSection reads the start of a section that is included, or all of one that is ignored.
func (l *dtdLoader) conditionalSection() (included bool) {
	at := l.here()
	l.skip(len("<!["))
	rest, _ := l.space()
	keyword := string(rest[:nameEnd(rest, 0)])
	l.skip(len(keyword))
	if rest, _ = l.space(); !hasPrefix(rest, "[") || keyword != "INCLUDE" && keyword != "IGNORE" {
		l.fail(at, `a conditional section starts with "<![INCLUDE[" or "<![IGNORE["`)
		return false
	}
	if l.skip(len("[")); keyword == "INCLUDE" {
		return true
	}
	for depth := 1; depth > 0 && l.err == nil; {
		switch rest = l.rest(); {
		case len(rest) == 0:
			l.fail(at, "this conditional section is never closed")
		case hasPrefix(rest, "<!["):
			l.skip(len("<!["))
			depth++
		case hasPrefix(rest, "]]>"):
			l.skip(len("]]>"))
			depth--
		default:
			l.skip(1)
		}
	}
	return false
}

func (l *dtdLoader) declaration() {
	at := l.here()
	text := l.writeOut(at)
	if l.err != nil || hasPrefix(text, "<!ELEMENT ") || hasPrefix(text, "<!NOTATION ") {
		return
	}
	p := l.parser
	p.b, p.i, p.nesting, p.reference, p.folder = text, 0, 1, len(l.places), path.Dir(at.file.name)
	l.places = append(l.places, at)
	p.declaration()
	l.takeProblem()
}

// writeOut reads a declaration, and returns it with its parameter entities expanded.
func (l *dtdLoader) writeOut(at dtdPlace) []byte {
	text := []byte("<!")
	l.skip(len(text))
	for words := 0; ; words++ {
		rest, apart := l.space()
		if len(rest) == 0 || rest[0] == '<' {
			l.fail(at, "this declaration is never closed")
			return nil
		}
		if apart {
			text = append(text, ' ')
		}
		n := 1
		switch quote := rest[0]; quote {
		case '>':
			l.skip(1)
			return append(text, '>')
		case '"', '\'':
			if n = 2 + bytes.IndexByte(rest[1:], quote); n < 2 {
				l.fail(l.here(), "this quoted string is never closed")
				return nil
			}
			if hasPrefix(text, "<!ENTITY ") && (words == 2 || words == 3 && hasPrefix(text, "<!ENTITY % ")) {
				text = append(l.appendValue(append(text, quote), rest[1:n-1], 0), quote)
				l.skip(n)
				continue
			}
		default:
			n = max(n, nmtokenEnd(rest, 0))
		}
		text = append(text, rest[:n]...)
		l.skip(n)
	}
}

// appendValue appends the value of an entity with the parameter entities in it expanded.
func (l *dtdLoader) appendValue(dst, value []byte, depth int) []byte {
	for i := 0; i < len(value) && l.err == nil; i++ {
		switch name := parameterName(value[i:]); {
		case name != "":
			if in, ok := l.enter(name, l.here(), depth); ok {
				dst = l.appendValue(dst, in.text[in.i:], depth+1)
				in.entity.state = measured
			}
			i += len(name) + 1
		case value[i] == '"':
			dst = append(dst, "&#34;"...)
		case value[i] == '\'':
			dst = append(dst, "&#39;"...)
		case value[i] == '%' && depth > 0:
			dst = append(dst, "&#37;"...)
		default:
			dst = append(dst, value[i])
		}
	}
	return dst
}

func (l *dtdLoader) takeProblem() {
	if p := l.parser.err; p != nil {
		l.fail(l.places[p.offset], "%s", strings.TrimPrefix(p.message, inDoctype))
	}
}

// finish checks the entities and defaults, and drops the attributes that have no default.
func (l *dtdLoader) finish() {
	p, d := l.parser, l.parser.dtd
	p.i = int(l.files.size)
	p.finish()
	l.takeProblem()
	for element, list := range d.attributes {
		list.inOrder = slices.DeleteFunc(list.inOrder, func(a *attributeDef) bool {
			if !a.hasDefault {
				delete(list.byName, a.name)
			}
			return !a.hasDefault
		})
		if len(list.inOrder) == 0 {
			delete(d.attributes, element)
		}
	}
	d.indexReferences(p.defaults)
}
