package markup

import (
	"iter"
	"strings"
)

// TagFinder finds the tags in XML that is known to be well-formed, and checks nothing. The text may
// come in pieces that are cut anywhere. It is for markup that has been read, or written, already.
type TagFinder struct {
	closer string // what ends the comment, section or instruction that it is in, or ""
}

// Next returns the next start or end tag in text, as text[start:end]. If there is none, start and
// end are equal, and what follows them must be given again, with the next piece.
func (f *TagFinder) Next(text string) (start, end int) {
	for i := 0; ; {
		if f.closer != "" {
			n := strings.Index(text[i:], f.closer)
			if n < 0 {
				i = max(i, len(text)-len(f.closer)+1)
				return i, i
			}
			i, f.closer = i+n+len(f.closer), ""
		}
		n := strings.IndexByte(text[i:], '<')
		if n < 0 {
			return len(text), len(text)
		}
		switch rest := text[i+n:]; {
		case len(rest) == 1:
			return i + n, i + n
		case rest[1] != '!' && rest[1] != '?':
			return i + n, i + n + tagEnd(rest)
		default:
			opener := f.enter(rest)
			if i += n + opener; opener == 0 {
				return i, i
			}
		}
	}
}

// enter goes into markup that is no tag. It returns how much of text that took, or 0 if there is too little.
func (f *TagFinder) enter(text string) int {
	for _, kind := range [...]struct{ opener, closer string }{{"<?", "?>"}, {"<!--", "-->"}, {"<![CDATA[", "]]>"}} {
		if strings.HasPrefix(text, kind.opener) {
			f.closer = kind.closer
			return len(kind.opener)
		}
		if strings.HasPrefix(kind.opener, text) {
			return 0
		}
	}
	// A declaration. That of the document type is taken to end where its subset begins.
	return unquoted(text, '[')
}

// tagEnd returns the length of the tag that text begins with, or 0 if it is cut off.
func tagEnd(text string) int { return unquoted(text, '>') }

// unquoted returns the length of text up to and with the first '>' or other that is not in quotes, or 0.
func unquoted(text string, other byte) int {
	for i := 1; i < len(text); i++ {
		switch c := text[i]; c {
		case '>', other:
			return i + 1
		case '"', '\'':
			n := strings.IndexByte(text[i+1:], c)
			if n < 0 {
				return 0
			}
			i += n + 1
		}
	}
	return 0
}

// Tags yields the start and end tags of well-formed content, with their offsets.
func Tags(content string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		var f TagFinder
		for at := 0; ; {
			start, end := f.Next(content[at:])
			if start == end || !yield(at+start, content[at+start:at+end]) {
				return
			}
			at += end
		}
	}
}

// Nesting returns by how much a tag changes the depth: 1, 0 for an empty element, or -1.
func Nesting(tag string) int {
	switch {
	case tag[1] == '/':
		return -1
	case tag[len(tag)-2] == '/':
		return 0
	}
	return 1
}
