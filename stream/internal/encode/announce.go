package encode

import (
	"bytes"
	"slices"

	"github.com/talstream/talstream/stream/internal/charset/meta"

	"github.com/talstream/talstream/stream/internal/charset"
)

// announce makes the start of a document name c. If it needs to see more, it returns doc and false.
func (c *Charset) announce(doc []byte, html, atEOF bool) ([]byte, bool) {
	const opener = "<?xml"
	final := atEOF || len(doc) >= meta.HeadSize
	if !final && bytes.HasPrefix(doc, []byte(opener[:min(len(doc), len(opener))])) && bytes.IndexByte(doc, '>') < 0 {
		return doc, false
	}
	if html {
		head := meta.ScanHead(doc)
		if !head.Ended && !final {
			return doc, false
		}
		doc = c.nameInMeta(doc, head)
	}
	switch name, ok := charset.Declared(doc); {
	case ok && name.Start < name.End:
		doc = charset.Replace(doc, c.name, name)
	case ok:
		doc = charset.Replace(doc, ` encoding="`+c.name+`"`, name)
	case !html:
		doc = charset.Replace(doc, `<?xml version="1.0" encoding="`+c.name+"\"?>\n", charset.Span{})
	}
	if c.unicode {
		doc = charset.Replace(doc, "\uFEFF", charset.Span{})
	}
	return doc, true
}

func (c *Charset) nameInMeta(doc []byte, head meta.Head) []byte {
	// What lies past the head may or may not have been written yet, so it must not count.
	names := slices.DeleteFunc(head.Names, func(s charset.Span) bool { return head.Ended && s.Start > head.End })
	if len(names) > 0 {
		return charset.Replace(doc, c.name, names...)
	}
	return charset.Replace(doc, `<meta charset="`+c.name+`">`, charset.Span{Start: head.Insert, End: head.Insert})
}
