package markup

import (
	"bytes"
	"slices"
	"strings"

	"github.com/talstream/talstream/stream/internal/fault"
)

// Mended is a DOCTYPE to put in the place of a broken one. The zero value changes nothing.
type Mended struct {
	Text     []byte // has the same line ends as the original
	Replaces int    // the length of the original
	Faults   int
}

// MendDoctype repairs the internal subset of the DOCTYPE that text starts with. It closes a
// declaration or subset that lacks only its end, escapes a stray "&" or "%" in a value, and blanks
// out what else cannot be read. A DOCTYPE that is sound, or past repair, is left alone. Unless text
// is final, ok is false if more is needed.
func MendDoctype(text []byte, final bool) (_ Mended, ok bool) {
	m, ok := mendDoctype(text, text, final)
	if m.Faults == 0 {
		return m, ok
	}
	// Control characters have a repair of their own, and need not cost a declaration.
	clean := slices.Clone(text)
	for i, c := range clean {
		if c < ' ' {
			clean[i] = ' '
		}
	}
	return mendDoctype(text, clean, final)
}

var mendConfig = Config{Limits: fault.Limits{Depth: 10_000}}

// mendDoctype reads b, and copies what it keeps from original, which has the same length.
func mendDoctype(original, b []byte, final bool) (m Mended, ok bool) {
	p := newDoctypeParser(b, len("<!DOCTYPE"), false, mendConfig)
	root := p.head()
	if !p.accept("[") {
		return m, final || p.err != incomplete
	}
	finish := func(end int, closer string) (Mended, bool) {
		if m.Faults > 0 {
			m.Text, m.Replaces = append(append(m.Text, original[m.Replaces:end]...), closer...), end
		}
		return m, true
	}
	replace := func(start, end int, with []byte) {
		m.Text = append(append(m.Text, original[m.Replaces:start]...), with...)
		m.Replaces, p.i, p.err = end, end, nil
		m.Faults++
	}
	for {
		p.space()
		start, defaults := p.i, len(p.defaults)
		if end := subsetEnd(b, start); end > 0 {
			return finish(end, "")
		}
		if startsElement(b[start:], root) {
			m.Faults++
			return finish(start, "]>")
		}
		p.subsetItem()
		undeclared := slices.ContainsFunc(p.defaults[defaults:], func(d pendingDefault) bool { return !d.declared })
		switch {
		case p.err == nil && (!undeclared || p.dtd.lenient):
			continue
		case p.err == incomplete && !final:
			return Mended{}, false
		case p.err != nil && strings.HasSuffix(p.err.message, expansionMessage):
			return Mended{}, true
		}
		if p.err != nil && (p.err.message == inDoctype+badReference || p.err.message == inDoctype+barePercent) {
			end := declarationEnd(b, start)
			if end == 0 && !final {
				return Mended{}, false
			}
			if escaped := escapeStrays(original[start:max(start, end)]); !undeclared && isDeclaration(escaped) {
				replace(start, end, escaped)
				continue
			}
		}
		end, settled := nextSound(b, start, root)
		if end == 0 {
			return Mended{}, final || settled
		}
		if closed := append(slices.Clone(original[start:end]), '>'); !undeclared && isDeclaration(closed) {
			replace(start, end, closed)
		} else {
			replace(start, end, blanked(original[start:end]))
		}
	}
}

// subsetEnd returns the end of the DOCTYPE if its internal subset ends at b[i], or else 0.
func subsetEnd(b []byte, i int) int {
	if i < len(b) && b[i] == ']' {
		if i = skipSpace(b, i+1); i < len(b) && b[i] == '>' {
			return i + 1
		}
	}
	return 0
}

func startsElement(b []byte, name string) bool {
	return len(b) > 1+len(name) && b[0] == '<' && hasPrefix(b[1:], name) && endsName[b[1+len(name)]]
}

// nextSound returns where reading can go on after something broken at b[start], or 0. In that case
// settled tells whether more text would be of no help.
func nextSound(b []byte, start int, root string) (next int, settled bool) {
	// The declarations in a comment or an ignored section must not come to life.
	rest := b[start:]
	closer := ""
	if hasPrefix(rest, comment.opener) {
		closer = "-->"
	} else if hasPrefix(rest, "<![") && !hasPrefix(b[skipSpace(b, start+len("<![")):], "INCLUDE") {
		closer = "]]>"
	}
	if closer != "" {
		if n := bytes.Index(rest, []byte(closer)); n >= 0 {
			return start + n + len(closer), true
		}
		return 0, false
	}
	for i := start; i < len(b); i++ {
		switch rest := b[i:]; {
		case b[i] != '<' && b[i] != ']':
		case hasPrefix(rest, "<!DOCTYPE"): // of the next document, so this one's content would be lost
			return 0, true
		case i == start:
		case subsetEnd(b, i) > 0 && b[i-1] != ']', startsElement(rest, root),
			slices.ContainsFunc(soundOpeners, func(opener string) bool { return hasPrefix(rest, opener) }):
			return i, true
		case hasPrefix(rest, "</") && !bytes.ContainsAny(b[start:i], `"'`): // content, not the value of an entity
			return 0, true
		}
	}
	return 0, false
}

var soundOpeners = []string{"<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION", comment.opener, "<![IGNORE", "<![INCLUDE"}

// declarationEnd returns the end of the first angle bracket after b[i] that is not in quotes, or 0.
func declarationEnd(b []byte, i int) int {
	var quote byte
	for i++; i < len(b); i++ {
		switch c := b[i]; {
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
		case c == '>' || c == '<':
			return i + 1
		}
	}
	return 0
}

// escapeStrays escapes each "&" and "%" that starts no reference, from the first quote on.
func escapeStrays(declaration []byte) (escaped []byte) {
	quoted := false
	for i, c := range declaration {
		switch quoted = quoted || c == '"' || c == '\''; {
		case quoted && c == '&' && !readReference(declaration, i).ok:
			escaped = append(escaped, "&amp;"...)
		case quoted && c == '%' && parameterName(declaration[i:]) == "":
			escaped = append(escaped, "&#37;"...)
		default:
			escaped = append(escaped, c)
		}
	}
	return escaped
}

func isDeclaration(text []byte) bool {
	p := newDoctypeParser(text, 0, false, mendConfig)
	p.declaration()
	return p.err == nil && p.i == len(p.b)
}

// blanked returns a space for each character of text, but keeps its line ends.
func blanked(text []byte) (dst []byte) {
	for _, r := range string(text) {
		if r != '\n' && r != '\r' {
			r = ' '
		}
		dst = append(dst, byte(r))
	}
	return dst
}
