package input

import (
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/vector"
)

// guesser reads a table that does not state its charset. Its first character outside ASCII
// decides between UTF-8 and Windows-1252, and all the rest must bear that out.
type guesser struct {
	cfg            *Config
	isUTF8, is1252 bool
	previous       byte          // the last one read as Windows-1252 or ASCII
	first          atomic.Uint32 // the first byte outside ASCII that was read as Windows-1252, or 0
}

func (g *guesser) warning() *fault.Error {
	c := byte(g.first.Load())
	if c == 0 {
		return nil
	}
	return g.cfg.fail("the text is not UTF-8, so it was read as windows-1252, in which byte 0x%02X is %q", c, from1252(c)).
		WithHint("name the charset with " + g.cfg.EncodingFlag + ", such as windows-1252 or windows-1250")
}

func (g *guesser) convert(dst, src []byte, atEOF bool) ([]byte, int, error) {
	i := 0
	for !g.isUTF8 {
		if n := vector.ASCII(src[i:]); n > 0 {
			dst = append(dst, src[i:i+n]...)
			i += n
			g.previous = src[i-1]
		}
		run, next, whole := highRun(src[i:])
		if len(run) == 0 || !whole && !atEOF {
			return dst, i, nil
		}
		if _, size := utf8.DecodeRune(run); size > 1 && !g.is1252 {
			g.isUTF8 = true
			break
		}
		if !g.is1252 {
			g.is1252 = true
			g.first.Store(uint32(run[0]))
		}
		if err := g.check1252(run, next); err != nil {
			return dst, i, err
		}
		for _, c := range run {
			dst = utf8.AppendRune(dst, from1252(c))
		}
		i += len(run)
	}
	rest := src[i:]
	if !atEOF {
		rest = rest[:wholeRunes(rest)]
	}
	if utf8.Valid(rest[vector.Chars(rest):]) {
		return append(dst, rest...), i + len(rest), nil
	}
	n := validPrefix(rest)
	err := fault.NotUTF8(g.cfg.Name, fault.Position{}, rest[n], g.cfg.EncodingFlag)
	err.Message += ", unlike the text before it"
	return append(dst, rest[:n]...), i + n, err
}

// highRun returns the bytes outside ASCII that start text, up to a bound, and the byte after them.
func highRun(text []byte) (run []byte, next byte, whole bool) {
	const longest = 64
	for n, c := range text {
		if c < utf8.RuneSelf || n == longest {
			return text[:n], c, true
		}
	}
	return text, 0, false
}

// Bytes, by what they mean in Windows-1252.
const (
	unusedBytes  = "\x81\x83\x8d\x8f\x90\x9d"                     // undefined, and ƒ, which leads katakana in Shift_JIS
	spacingBytes = "\xa0\xab\xbb"                                 // no-break space and guillemets, which French piles up
	closingBytes = "\x85\x92\x93\x94\x96\x97\x99\xa0\xab\xae\xbb" // punctuation that may follow a word
	// Symbols that no word holds, but that are letters in the code pages of DOS, Mac OS and Central Europe.
	symbolBytes = "\x82\x84\x86\x87\x88\x89\x8b\x98\x9b\xa1\xa2\xa3\xa4\xa5\xaf\xb1\xb3\xb6\xb9\xbc\xbe\xbf"
	// Leads of the UTF-8 that is common in Western text: accented letters and punctuation.
	commonLeads = "\xc2\xc3\xc4\xc5\xe2"
)

func isIn(set string, c byte) bool { return strings.IndexByte(set, c) >= 0 }

// check1252 fails if a run of bytes outside ASCII is unlike Western text.
func (g *guesser) check1252(run []byte, next byte) error {
	const foreignRun = 4 // other scripts fill whole words with such bytes
	length, varied, foreign := 0, false, false
	for _, c := range run {
		if !isIn(spacingBytes, c) {
			length++
		}
		varied = varied || c != run[0]
		foreign = foreign || isIn(unusedBytes, c)
	}
	if len(run) == 1 && isLetter(g.previous) {
		const macAcuteE = 0x8e
		foreign = foreign || isIn(symbolBytes, run[0]) && isLetter(next) || run[0] == macAcuteE && g.previous >= 'a'
	}
	flag := g.cfg.EncodingFlag
	switch {
	case utf8.Valid(run) && !g.endsWord(run):
		return g.cfg.fail("%q is UTF-8, but the text before it is Windows-1252", run).
			WithHint("use --repair to read both, or name one charset with " + flag)
	case foreign || varied && length >= foreignRun:
		return g.cfg.fail("the text is not UTF-8, and does not look like Windows-1252 (bytes % X)", run[:min(len(run), 8)]).
			WithHint("name the charset with " + flag + ", such as windows-1250, windows-1251, GBK, Shift_JIS or windows-1252")
	}
	return nil
}

// endsWord recognises a last letter with its punctuation, such as ß“ or é », that is UTF-8 by chance.
func (g *guesser) endsWord(run []byte) bool {
	for _, c := range run[1:] {
		if !isIn(closingBytes, c) {
			return false
		}
	}
	return isLetter(g.previous) && !isIn(commonLeads, run[0])
}

// from1252 reads the five undefined bytes as the controls of the same number, as browsers do.
func from1252(c byte) rune {
	if r := charmap.Windows1252.DecodeByte(c); r != utf8.RuneError {
		return r
	}
	return rune(c)
}
