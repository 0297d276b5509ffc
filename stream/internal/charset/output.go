package charset

import "strings"

// The names of charsets that are read with the decoder of a relative.
const (
	Windows31J = "Windows-31J"
	Windows949 = "windows-949"
	Big5HKSCS  = "Big5-HKSCS"
	GB2312     = "GB2312"
	TIS620     = "TIS-620"
	ISO885911  = "ISO-8859-11"
)

// exactNames is keyed like everydayNames. It has the names that Lookup takes for a relative's.
var exactNames = map[string]string{
	"cp932": Windows31J, "ms932": Windows31J, "windows31j": Windows31J, "cswindows31j": Windows31J, "windows932": Windows31J,
	"cp949": Windows949, "ms949": Windows949, "windows949": Windows949, "uhc": Windows949,
	"big5hkscs": Big5HKSCS,
	"gb2312":    GB2312, "csgb2312": GB2312, "gb231280": GB2312, "euccn": GB2312,
	"chinese": GB2312, "isoir58": GB2312, "csiso58gb231280": GB2312,
	"tis620": TIS620, "iso885911": ISO885911, "iso88599": "ISO-8859-9",
}

// LookupOutput finds a charset to write. A reader does well to take Shift_JIS for Windows-31J, or
// GB2312 for GBK, but a writer must tell them apart. So the Name is that of the very charset that
// was asked for, though Legacy may have more characters.
func LookupOutput(name string) (Charset, error) {
	exact, ok := exactNames[punctuation.Replace(strings.ToLower(name))]
	if !ok {
		return Lookup(name)
	}
	c, err := Lookup(exact)
	c.Name = exact
	return c, err
}
