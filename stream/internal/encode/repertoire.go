package encode

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/talstream/talstream/stream/internal/charset"
)

// The encoders of x/text follow WHATWG, whose Shift_JIS is Windows-31J, whose EUC-KR is
// windows-949, and so on. A reader that takes a declaration at its word refuses the additions.
// This file narrows each encoder to the charset that is named, by the codes that it produces.

// support is how well a charset can write a character.
type support uint8

const (
	present  support = iota
	disputed         // its code is valid, but readers differ on which character that is
	absent
)

// A subset is the part of an encoder's output that belongs to a charset.
type subset struct {
	without  []span // codes that the charset does not have
	disputed []span
	// number gives the code that the spans count in. If it is nil, that is the bytes, big-endian.
	number func(r rune, encoded []byte) uint32

	disputedASCII, absentASCII string
}

// span is a range of codes, with both its ends.
type span struct{ first, last uint32 }

func each(codes ...uint32) []span {
	spans := make([]span, len(codes))
	for i, code := range codes {
		spans[i] = span{code, code}
	}
	return spans
}

func within(spans []span, code uint32) bool {
	return slices.ContainsFunc(spans, func(s span) bool { return s.first <= code && code <= s.last })
}

// outsideEUC is the code of all that an EUC charset has no place for.
const outsideEUC = 0

var (
	// The rows of NEC and IBM; and the wave dash, minus, cent sign and so on, which Windows reads as look-alikes.
	jisWithout  = []span{{outsideEUC, outsideEUC}, {0xADA1, 0xADFE}, {0xF9A1, 0xFCFE}}
	jisDisputed = each(0xA1C1, 0xA1C2, 0xA1DD, 0xA1F1, 0xA1F2, 0xA2CC)

	// What GBK put in the gaps of GB 2312; and the middle dot and the dash.
	gbWithout  = []span{{outsideEUC, outsideEUC}, {0xA2A1, 0xA2AA}, {0xA2E3, 0xA2E3}, {0xA6D9, 0xA6FE}, {0xA8BB, 0xA8C4}}
	gbDisputed = each(0xA1A4, 0xA1AA)

	big5Disputed = each(0xA145, 0xA14E, 0xA1C2, 0xA1E3, 0xA1F2, 0xA1F3, 0xA241, 0xA242, 0xA244, 0xA246, 0xA247)
)

// subsets is keyed by the name that is declared.
var subsets = map[string]subset{
	"Shift_JIS": {
		without:       []span{{0x8740, 0x87FC}, {0xED40, 0xFCFC}},
		disputed:      each(0x8160, 0x8161, 0x817C, 0x8191, 0x8192, 0x81CA),
		disputedASCII: `\~`, // JIS X 0201 has the yen sign and the overline there
	},
	"EUC-JP": {without: jisWithout, disputed: jisDisputed},
	"ISO-2022-JP": {
		without: jisWithout, disputed: jisDisputed, number: shiftedBy("\x1b$B"),
		absentASCII: "\x0e\x0f\x1b", // they would shift the reader
	},
	"EUC-KR": {
		without: each(outsideEUC), number: eucNumber,
		disputed: each(0xA4D4), // the filler, which starts a composed syllable for some
	},
	charset.GB2312: {without: gbWithout, disputed: gbDisputed, number: eucNumber},
	"HZ-GB-2312": {
		without: gbWithout, disputed: gbDisputed, number: shiftedBy("~{"),
		disputedASCII: "~", // the encoder does not shift back before it
	},
	"GBK": {without: []span{{0x80, 0x80}, {0xA2E3, 0xA2E3}, {0xA8BF, 0xA8BF}, {0xA989, 0xA995}, {0xFE50, 0xFEA0}}},
	"GB18030": {
		number:   func(r rune, _ []byte) uint32 { return uint32(r) },
		without:  []span{{0xE000, 0xE864}},                                     // private use, which the encoder gives the codes of other characters
		disputed: []span{{0x1E3F, 0x1E3F}, {0x9FB4, 0x9FBB}, {0xFE10, 0xFE19}}, // moved by the editions of 2005 and 2022
	},
	"Big5": {
		without:  []span{{0x8140, 0xA0FE}, {0xA3C0, 0xA3FE}, {0xC6A1, 0xC8FE}, {0xF9D6, 0xFEFE}},
		disputed: big5Disputed,
	},
	charset.Big5HKSCS: {
		// Control pictures and the euro sign; and the second codes of characters that were unified.
		without: append([]span{{0xA3C0, 0xA3FE}}, each(
			0x9244, 0x9F66, 0x9FD8, 0xA063, 0xA0D5, 0xA0E4, 0xC6D7, 0xC6DE, 0xFA5F, 0xFA66, 0xFABD, 0xFAC5, 0xFAD5, 0xFB48, 0xFBB8,
			0xFBF3, 0xFBF9, 0xFC4F, 0xFC6C, 0xFCB9, 0xFCE2, 0xFCF1, 0xFDB7, 0xFDB8, 0xFDBB, 0xFDF1, 0xFE52, 0xFE6F, 0xFEAA, 0xFEDD)...),
		// The first span is the additions of 2008.
		disputed: slices.Concat([]span{{0x877A, 0x87DF}}, big5Disputed, each(0xA15A, 0xA1C3, 0xA1C5, 0xA1FE, 0xA240)),
	},

	charset.TIS620:    {without: []span{{0x80, 0xA0}}},
	charset.ISO885911: {without: []span{{0x80, 0x9F}}},
	"KOI8-U":          {without: each(0xAE, 0xBE)}, // the short U of KOI8-RU
	"windows-1255":    {without: each(0xCA)},
	"macintosh":       {disputed: each(0xC6, 0xF0)}, // the increment or delta, and the apple
}

func bigEndian(encoded []byte) (code uint32) {
	for _, c := range encoded {
		code = code<<8 | uint32(c)
	}
	return code
}

// eucNumber numbers the codes of two bytes from 0xA1 up.
func eucNumber(_ rune, encoded []byte) uint32 {
	if len(encoded) != 2 || encoded[0] < 0xA1 || encoded[1] < 0xA1 {
		return outsideEUC
	}
	return bigEndian(encoded)
}

// shiftedBy numbers the codes that follow a shift sequence as EUC does.
func shiftedBy(shift string) func(rune, []byte) uint32 {
	return func(_ rune, encoded []byte) uint32 {
		code, ok := bytes.CutPrefix(encoded, []byte(shift))
		if !ok {
			return outsideEUC
		}
		return bigEndian(code[:2]) | 0x8080
	}
}

func (s *subset) ascii() (table [utf8.RuneSelf]support) {
	for _, c := range s.disputedASCII {
		table[c] = disputed
	}
	for _, c := range s.absentASCII {
		table[c] = absent
	}
	return table
}

// judge returns the support for a character that the encoder can write.
func (s *subset) judge(r rune, encoded []byte) support {
	code := bigEndian(encoded)
	if s.number != nil {
		code = s.number(r, encoded)
	}
	switch {
	case within(s.without, code):
		return absent
	case within(s.disputed, code):
		return disputed
	}
	return present
}

// repertoire returns a function that tells the support for a character outside ASCII.
// It is for one goroutine.
func (c *Charset) repertoire() func(rune) support {
	switch {
	case c.unicode:
		return func(rune) support { return present }
	case c.encoding == nil:
		return func(rune) support { return absent }
	}
	var in, out [16]byte
	if page, ok := c.encoding.(*charmap.Charmap); ok {
		return func(r rune) support {
			code, ok := page.EncodeRune(r)
			if !ok {
				return absent
			}
			return c.subset.judge(r, append(out[:0], code))
		}
	}
	probe := c.encoding.NewEncoder()
	return func(r rune) support {
		probe.Reset()
		n, _, err := probe.Transform(out[:], utf8.AppendRune(in[:0], r), true)
		if err != nil {
			return absent
		}
		return c.subset.judge(r, out[:n])
	}
}
