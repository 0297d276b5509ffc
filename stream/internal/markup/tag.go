package markup

import (
	"strings"

	"github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/html"
	"github.com/tdewolff/parse/v2/xml"
)

// Attribute is a stretch of a start tag: the blank space from Space, the name from Name to NameEnd,
// and the value without its quotes from Value to ValueEnd. All of it stops at End.
type Attribute struct {
	Space, Name, NameEnd, Value, ValueEnd, End int
}

// NameIn returns the attribute's name.
func (a *Attribute) NameIn(tag string) string { return tag[a.Name:a.NameEnd] }

// ValueIn returns the attribute's value as it was written.
func (a *Attribute) ValueIn(tag string) string { return tag[a.Value:a.ValueEnd] }

var endsName = [256]bool{' ': true, '\t': true, '\n': true, '\r': true, '\f': true, '>': true, '/': true, '=': true}

// TagName returns the name in a start tag.
func TagName(tag string) string {
	i := 1
	for !endsName[tag[i]] {
		i++
	}
	return tag[1:i]
}

// TagTail returns where the last attribute of an XML start tag ends, or else its name.
func TagTail(tag string) int {
	i := len(tag) - 1
	for tag[i-1] <= ' ' || tag[i-1] == '/' {
		i--
	}
	return i
}

// NextAttribute reads the attribute that follows tag[i], where i is the end of the name or of an
// attribute in a well-formed XML start tag. It is the short cut for LexTag.
func NextAttribute(tag string, i int, a *Attribute) bool {
	for a.Space = i; tag[i] <= ' '; {
		i++
	}
	if tag[i] == '>' || tag[i] == '/' {
		return false
	}
	for a.Name = i; !endsName[tag[i]]; {
		i++
	}
	for a.NameEnd = i; tag[i] != '"' && tag[i] != '\''; {
		i++
	}
	a.Value = i + 1
	i += 1 + strings.IndexByte(tag[i+1:], tag[i])
	a.ValueEnd, a.End = i, i+1
	return true
}

// SplitTag appends the attributes of a well-formed XML start tag, as LexTag does.
func SplitTag(attributes []Attribute, tag string, nameEnd int) []Attribute {
	for end := nameEnd; len(tag)-end > len("/>"); {
		attributes = append(attributes, Attribute{})
		a := &attributes[len(attributes)-1]
		if !NextAttribute(tag, end, a) {
			return attributes[:len(attributes)-1]
		}
		end = a.End
	}
	return attributes
}

// LexTag appends the attributes of a complete start tag, in either syntax.
func LexTag(attributes []Attribute, tag string, isHTML bool) []Attribute {
	// The lexers write into their input, and the one for HTML takes all of an <svg> for one token.
	// So they get a copy, under a name that means nothing to them, and only lengths are taken back.
	end := 1 + len(TagName(tag))
	input := parse.NewInputBytes(append(append(make([]byte, 0, len(tag)+3), "<a"...), tag[end:]...))
	var next func() (whole, name, value []byte)
	if isHTML {
		lexer := html.NewLexer(input)
		lexer.Next()
		next = func() (whole, name, value []byte) {
			if kind, whole := lexer.Next(); kind == html.AttributeToken {
				return whole, lexer.AttrKey(), lexer.AttrVal()
			}
			return nil, nil, nil
		}
	} else {
		lexer := xml.NewLexer(input)
		lexer.Next()
		next = func() (whole, name, value []byte) {
			if kind, whole := lexer.Next(); kind == xml.AttributeToken {
				return whole, lexer.Text(), lexer.AttrVal()
			}
			return nil, nil, nil
		}
	}
	for whole, name, value := next(); len(whole) > 0; whole, name, value = next() {
		a := Attribute{Space: end, End: end + len(whole)}
		a.Name = a.End - len(strings.TrimLeft(tag[end:a.End], " \t\n\r\f"))
		a.NameEnd, a.Value, a.ValueEnd = a.Name+len(name), a.End-len(value), a.End
		if len(value) >= 2 && (value[0] == '"' || value[0] == '\'') {
			a.Value, a.ValueEnd = a.Value+1, a.End-1
		}
		attributes, end = append(attributes, a), a.End
	}
	return attributes
}
