package encode

import "github.com/talstream/talstream/stream/internal/charset"

// ForXML11 returns c as it must be written under a declaration of XML 1.1; a nil c is UTF-8.
//
// That version allows U+007F to U+009F only as references, except U+0085, which it reads as a line
// end, like U+2028. All of these become references. So the line ends of a copied document must have
// been made line feeds as it was read, by charset.AppendLineEnds10.
func (c *Charset) ForXML11() *Charset {
	out := Charset{name: charset.UTF8.Name, unicode: true}
	if c != nil {
		out = *c
	}
	out.xml11, out.ascii[0x7F] = true, absent
	return &out
}

// restricted11 reports whether XML 1.1 forbids a character that XML 1.0 allows, unless it is a reference.
func restricted11(r rune) bool { return 0x7F <= r && r <= 0x9F && !endsLine11(r) }

func endsLine11(r rune) bool { return r == 0x85 || r == 0x2028 }
