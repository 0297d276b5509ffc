package encode

import (
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/transform"

	"github.com/talstream/talstream/stream/internal/charset"
)

// Some characters have two codes, and x/text's encoder picks the one that the charset lacks: that
// of Hong Kong's supplement for 包 in Big5, or IBM's for a kanji of JIS X 0212 in EUC-JP. This file
// finds the other code by running the decoder, and writes that.

// recodings is keyed by the name that is declared.
var recodings = map[string]func() recoded{
	"Big5":            recode("Big5", traditionalchinese.Big5, span{0xA140, 0xF9FE}),
	charset.Big5HKSCS: recode(charset.Big5HKSCS, traditionalchinese.Big5, span{0x8740, 0xFEFE}),
	"EUC-JP":          recode("EUC-JP", japanese.EUCJP, span{0x8FA1A1, 0x8FFEFE}),
}

// recoded is an encoding without shift states, with other codes for a few characters.
type recoded struct {
	encoding.Encoding
	codes map[rune][]byte
}

// recode returns a function that searches a range of codes when it is first called.
func recode(name string, e encoding.Encoding, search span) func() recoded {
	return sync.OnceValue(func() recoded {
		out, subset := recoded{e, map[rune][]byte{}}, subsets[name]
		decoder, encoder := e.NewDecoder(), e.NewEncoder()
		for n := search.first; n <= search.last; n++ {
			code := []byte{byte(n >> 16), byte(n >> 8), byte(n)}
			if code[0] == 0 {
				code = code[1:]
			}
			text, _ := decoder.Bytes(code) // a bad code gives U+FFFD, which has no code
			r, size := utf8.DecodeRune(text)
			usual, err := encoder.Bytes(text)
			if err == nil && size == len(text) && subset.judge(r, usual) == absent && subset.judge(r, code) == present {
				out.codes[r] = code
			}
		}
		return out
	})
}

func (e recoded) NewEncoder() *encoding.Encoder {
	return &encoding.Encoder{Transformer: recoder{usual: e.Encoding.NewEncoder(), codes: e.codes}}
}

type recoder struct {
	transform.NopResetter
	usual transform.Transformer
	codes map[rune][]byte
}

func (t recoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) && err == nil {
		size, code := t.next(src[nSrc:], len(dst)-nDst+1)
		switch {
		case code == nil:
			var written, read int
			written, read, err = t.usual.Transform(dst[nDst:], src[nSrc:nSrc+size], atEOF)
			nDst, nSrc = nDst+written, nSrc+read
		case len(code) > len(dst)-nDst:
			err = transform.ErrShortDst
		default:
			nDst, nSrc = nDst+copy(dst[nDst:], code), nSrc+size
		}
	}
	return nDst, nSrc, err
}

// next returns the size and the code of the first character of src, if it is recoded. Otherwise
// it measures a run of characters that are not, and stops soon after limit bytes.
func (t recoder) next(src []byte, limit int) (size int, code []byte) {
	for size < min(len(src), limit) {
		if src[size] < utf8.RuneSelf {
			size++
			continue
		}
		r, n := utf8.DecodeRune(src[size:])
		if code := t.codes[r]; code != nil && size == 0 {
			return n, code
		} else if code != nil {
			break
		}
		size += n
	}
	return size, nil
}
