// Package charset knows the names of character encodings, and where XML and HTML state them.
package charset

import (
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// Charset is a character encoding: a form of Unicode, or a legacy one.
type Charset struct {
	Name      string            // as a declaration should spell it
	Unit      int               // bytes in a code unit of UTF-8, UTF-16 or UTF-32; 0 for a legacy charset
	BigEndian bool              // the order of a unit's bytes
	AnyOrder  bool              // the name leaves that order open
	Legacy    encoding.Encoding // nil for Unicode
}

// The forms of Unicode.
var (
	UTF8    = Charset{Name: "UTF-8", Unit: 1}
	UTF16LE = Charset{Name: "UTF-16", Unit: 2}
	UTF16BE = Charset{Name: "UTF-16", Unit: 2, BigEndian: true}
	UTF32LE = Charset{Name: "UTF-32", Unit: 4}
	UTF32BE = Charset{Name: "UTF-32", Unit: 4, BigEndian: true}
)

// ASCII is the Name of US-ASCII.
const ASCII = "US-ASCII"

// Both tables are keyed by names in lower case, without punctuation.
var (
	unicodeForms = map[string]Charset{
		"utf8": UTF8, "utf8sig": UTF8, "utf8bom": UTF8, "cp65001": UTF8,
		"utf16le": UTF16LE, "utf16be": UTF16BE, "utf32le": UTF32LE, "utf32be": UTF32BE,
		"utf16": anyOrder(UTF16LE), "unicode": anyOrder(UTF16LE),
		"ucs2": anyOrder(UTF16LE), "iso10646ucs2": anyOrder(UTF16LE),
		"utf32": anyOrder(UTF32LE), "ucs4": anyOrder(UTF32LE), "iso10646ucs4": anyOrder(UTF32LE),
	}
	// everydayNames are those of iconv, Python and Windows that the registries lack or read otherwise.
	everydayNames = map[string]string{
		"ascii": ASCII, "latin1": "ISO-8859-1", "iso88591": "ISO-8859-1", "latin2": "ISO-8859-2",
		"latin9": "ISO-8859-15", "macroman": "macintosh", "windows1252": "windows-1252",
		"cp874": "windows-874", "cp932": "Shift_JIS", "shiftjis": "Shift_JIS", "cp936": "GBK",
		"cp949": "EUC-KR", "euckr": "EUC-KR", "eucjp": "EUC-JP", "cp950": "Big5",
	}
	punctuation = strings.NewReplacer("-", "", "_", "", " ", "")
)

func anyOrder(c Charset) Charset { c.AnyOrder = true; return c }

// Lookup finds a charset by its IANA name or, failing that, its WHATWG label.
func Lookup(name string) (Charset, error) {
	key := punctuation.Replace(strings.ToLower(name))
	if c, ok := unicodeForms[key]; ok {
		return c, nil
	}
	if registered, ok := everydayNames[key]; ok {
		name = registered
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		if c, ok := describe(e); ok {
			return c, nil
		}
	}
	if c, ok := lookupLabel(name); ok {
		return c, nil
	}
	return Charset{}, fmt.Errorf("unknown charset %q", name)
}

// LookupHTML finds a charset as browsers do, for whom ISO-8859-1 and US-ASCII mean Windows-1252.
func LookupHTML(name string) (Charset, error) {
	if c, ok := lookupLabel(name); ok {
		return c, nil
	}
	c, err := Lookup(name)
	if same, ok := lookupLabel(c.Name); ok && c.Legacy != nil { // they know it by another name
		return same, nil
	}
	return c, err
}

func lookupLabel(label string) (Charset, bool) {
	e, err := htmlindex.Get(label)
	if err != nil {
		return Charset{}, false
	}
	return describe(e)
}

// describe declines the pseudo-encodings of browsers, which have no registered name.
func describe(e encoding.Encoding) (Charset, bool) {
	name, err := ianaindex.MIME.Name(e)
	if err != nil || name == "" {
		return Charset{}, false
	}
	if c, ok := unicodeForms[punctuation.Replace(strings.ToLower(name))]; ok {
		return c, true
	}
	return Charset{Name: name, Legacy: e}, true
}
