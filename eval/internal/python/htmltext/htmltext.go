// Package htmltext finds the words that a piece of HTML shows.
package htmltext

import (
	"bytes"
	entities "html"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/html"
)

// role is what an element does to the text.
type role uint8

const (
	inline   role = iota
	block         // its tags part words
	verbatim      // a block whose content has no references
	hidden        // its content is not shown
)

var roles = func() map[string]role {
	roles := map[string]role{}
	for r, names := range map[role]string{
		block: `address article aside blockquote body br button caption center dd details dialog dir div dl dt fieldset
			figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li listing main menu nav ol optgroup
			option p pre search section select summary svg table tbody td text textarea tfoot th thead tr ul`,
		verbatim: "plaintext xmp",
		hidden:   "annotation annotation-xml iframe noembed noframes script style template title xml",
	} {
		for name := range strings.FieldsSeq(names) {
			roles[name] = r
		}
	}
	return roles
}()

// Append appends the text of source on one line: references are decoded, scripts and styles left
// out, and blocks and runs of blank space parted by one space.
func Append(dst []byte, source string) []byte {
	w := words{out: dst, start: len(dst)}
	input := parse.NewInputBytes(lexable(source))
	lexer := html.NewLexer(input)
	var open role // of the last start tag, until an end tag follows
	for hiding := 0; ; {
		kind, data := lexer.Next()
		token := source[input.Offset()-len(data) : input.Offset()] // as it was before any change
		switch kind {
		case html.ErrorToken:
			return w.out
		case html.StartTagToken:
			if open = roleOf(token[len("<"):]); open == hidden {
				hiding++
			}
			w.space = w.space || hiding == 0 && open != inline
		case html.StartTagVoidToken:
			if open == hidden {
				hiding--
			}
			lexer, open = html.NewLexer(input), inline // or it would take all after <script/> for a script
		case html.EndTagToken:
			if r := roleOf(token[len("</"):]); r == hidden {
				hiding = max(hiding-1, 0)
			} else {
				w.space = w.space || hiding == 0 && r != inline
			}
			open = inline
		case html.CommentToken:
			for _, empty := range [...]string{"<!-->", "<!--->"} { // the lexer reads past the end of these
				if strings.HasPrefix(token, empty) {
					input.Move(len(empty) - len(token))
					input.Skip()
				}
			}
		case html.TextToken:
			switch section, isCDATA := strings.CutPrefix(token, "<![CDATA["); {
			case hiding > 0:
			case open == verbatim:
				w.add(token)
			case isCDATA:
				w.add(strings.TrimSuffix(section, "]]>"))
			default:
				w.add(entities.UnescapeString(token))
			}
		}
	}
}

// lexable returns a copy for the lexer, which writes into its input. The lexer gives all of an svg,
// math or xml element as one token, so the copy has those names spoiled.
func lexable(source string) []byte {
	b := append(make([]byte, 0, len(source)+1), source...)
	for rest, more := b, true; more; {
		_, rest, more = bytes.Cut(rest, []byte("<"))
		for _, name := range [...]string{"svg", "math", "xml"} {
			if len(rest) >= len(name) && bytes.EqualFold(rest[:len(name)], []byte(name)) {
				rest[0] = 'q'
			}
		}
	}
	return b
}

// roleOf returns the role of the element whose name tag begins with. A prefix, as XHTML may have, is ignored.
func roleOf(tag string) role {
	if end := strings.IndexAny(tag, " \t\r\n\f/>"); end >= 0 {
		tag = tag[:end]
	}
	return roles[strings.ToLower(tag[strings.IndexByte(tag, ':')+1:])]
}

// words collects text, with one space between words and none at the ends.
type words struct {
	out   []byte
	start int
	space bool // one is due before the next word
}

func (w *words) add(text string) {
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if unicode.IsSpace(r) {
			w.space = true
		} else if r != 0 {
			if w.space && len(w.out) > w.start {
				w.out = append(w.out, ' ')
			}
			w.out, w.space = append(w.out, text[:size]...), false
		}
		text = text[size:]
	}
}
