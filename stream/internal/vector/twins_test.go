package vector

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// badChars has the bounds of each kind of sequence that is not UTF-8, or that XML forbids.
var badChars = []string{
	"\x00", "\x08", "\x0B", "\x0C", "\x0E", "\x1F", // controls
	"\x80", "\xBF", "é\x80", "東\x80", "😀\x80", // a continuation too many
	"\xC2", "\xE1", "\xE1\x80", "\xF1", "\xF1\x80", "\xF1\x80\x80", // too few
	"\xC0\x80", "\xC1\xBF", "\xE0\x80\x80", "\xE0\x9F\xBF", "\xF0\x80\x80\x80", "\xF0\x8F\xBF\xBF", // overlong
	"\xED\xA0\x80", "\xED\xBF\xBF", // surrogates
	"\xF4\x90\x80\x80", "\xF5\x80\x80\x80", "\xF7\xBF\xBF\xBF", "\xF8\x88\x80\x80\x80", "\xFE", "\xFF", // past U+10FFFF
	"\uFFFE", "\uFFFF",
}

// goodChars has their neighbours.
const goodChars = "\t\n\r \x7F\u0080\u07FF\u0800\uD7FF\uE000\uFFBE\uFFFD\U00010000\U0001FFFE\U0010FFFF"

// compareChars also checks that the bulk check, if there is one, does not give up early, which
// the portable code behind it would hide.
func compareChars(t *testing.T, text []byte) {
	want := charsPortable(text)
	if got := Chars(text); got != want {
		t.Fatalf("Chars(%q) = %d, portable %d", text, got, want)
	}
	if got := charsBulk(text); hasBulk && got < want&^31 {
		t.Fatalf("charsBulk(%q) = %d, though %d bytes are good", text, got, want)
	}
}

var hasBulk = charsBulk(bytes.Repeat([]byte("a"), 64)) > 0

// compareSpecial appends to the first byte of buffer, with room for so many more, and checks that
// nothing else is written.
func compareSpecial(t *testing.T, text, buffer []byte, room int) {
	s := borrow.String(text)
	want := specialPortable(s)
	if got := special(s); got != want {
		t.Fatalf("special(%q) = %d, portable %d", s, got, want)
	}
	clear(buffer)
	got, n := AppendPlain(buffer[:1:1+room], s)
	if n != want || got[0] != 0 || string(got[1:]) != s[:want] {
		t.Fatalf("AppendPlain(%q) with room for %d = %q, %d, portable %d", s, room, got, n, want)
	}
	if rest := buffer[1+room:]; bytes.Count(rest, []byte{0}) != len(rest) {
		t.Fatalf("AppendPlain(%q) wrote %q past its room for %d", s, rest, room)
	}
}

// compareClassify leaves gaps between the planes, which must stay as they are.
func compareClassify(t *testing.T, c *Classes, text []byte) {
	stride := len(text)/8 + 11
	got, want := bytes.Repeat([]byte{0xA5}, 3*stride), bytes.Repeat([]byte{0xA5}, 3*stride)
	classify(c, text, got, stride)
	classifyPortable(c, text, want, stride)
	if !bytes.Equal(got, want) {
		t.Fatalf("classify(%q) = %x, portable %x", text, got, want)
	}
}

// randomClasses has the bytes above 0x7F in each set whose bit is set in high.
func randomClasses(random *rand.Rand, high int) *Classes {
	var sets [3]func(byte) bool
	for s := range sets {
		ascii := [2]uint64{random.Uint64(), random.Uint64()}
		sets[s] = func(c byte) bool {
			if c > 0x7F {
				return high>>s&1 != 0
			}
			return ascii[c/64]>>(c%64)&1 != 0
		}
	}
	return NewClasses(sets)
}

func fill(b []byte, with string) {
	for len(b) > 0 {
		b = b[copy(b, with):]
	}
}

func TestCharsMatchesItsTwinOnEachFaultAtEachPlace(t *testing.T) {
	for _, bad := range badChars {
		for _, filler := range []string{"a", "é", "東", "😀"} {
			for at := range 100 {
				before := strings.Repeat("a", at%len(filler)) + strings.Repeat(filler, at/len(filler))
				for _, after := range []string{"", strings.Repeat("a", 70), strings.Repeat(filler, 40)} {
					text := []byte(before + bad + after)
					if charsPortable(text) == len(text) {
						t.Fatalf("charsPortable accepts %q", text)
					}
					compareChars(t, text)
				}
			}
		}
	}
}

func TestCharsMatchesItsTwinOnEveryPair(t *testing.T) {
	text := make([]byte, 96)
	for pair := range 1 << 16 {
		for tails := range 3 {
			fill(text, "aaaaaaaaaaaaaaaa")
			at := []int{5, 15, 29, 30, 31}[(pair+pair>>8)%5]
			text[at], text[at+1] = byte(pair>>8), byte(pair)
			fill(text[at+2:][:tails], "\x80")
			compareChars(t, text)
		}
	}
}

func TestCharsMatchesItsTwinAtEachLengthAndOffset(t *testing.T) {
	buffer := make([]byte, 200)
	for offset := range 32 {
		fill(buffer, "a")
		fill(buffer[2*offset:], goodChars)
		for length := range 160 {
			compareChars(t, buffer[offset:][:length])
		}
	}
}

func TestSpecialMatchesItsTwinAtEachLengthAndOffset(t *testing.T) {
	const specials = "\x00\x1F<>&\"\xED\xEF"
	around, buffer := make([]byte, 160), make([]byte, 160)
	for offset := range 32 {
		for length := range 100 {
			text := around[offset:][:length]
			fill(around, []string{specials, "plain"}[offset%2])
			fill(text, "plain é")
			for room := range length + 36 {
				compareSpecial(t, text, buffer, room)
			}
			// Each special byte stays, so the first must be told from later ones.
			for at := length - 1; at >= 0; at-- {
				text[at] = specials[(at+offset)%len(specials)]
				compareSpecial(t, text, buffer, length+33)
			}
		}
	}
}

func TestClassifyMatchesItsTwin(t *testing.T) {
	random, buffer := rand.New(rand.NewPCG(3, 4)), make([]byte, 64+320)
	for high := range 8 {
		classes := randomClasses(random, high)
		// Each byte comes to each place in a block.
		for first := range 256 {
			for i := range buffer {
				buffer[i] = byte(first + 37*i)
			}
			compareClassify(t, classes, buffer[:64])
			compareClassify(t, classes, buffer[first%64:][:64*(1+first%5)])
		}
	}
}
