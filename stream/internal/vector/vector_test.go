package vector

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// The plain definitions that both the assembly and the portable code must agree with.

func plainChars(text string) int {
	for i, r := range text {
		_, size := utf8.DecodeRuneInString(text[i:])
		if r == utf8.RuneError && size == 1 || r == 0xFFFE || r == 0xFFFF || r < ' ' && !strings.ContainsRune("\t\n\r", r) {
			return i
		}
	}
	return len(text)
}

func plainSpecial(s string) int {
	for i := range len(s) {
		if s[i] < ' ' || strings.IndexByte("<>&\"\xED\xEF", s[i]) >= 0 {
			return i
		}
	}
	return len(s)
}

func checkChars(t *testing.T, text string) {
	t.Helper()
	want := plainChars(text)
	if fast, portable := Chars([]byte(text)), charsPortable([]byte(text)); fast != want || portable != want {
		t.Fatalf("Chars(%q) = %d, portable %d, want %d", text, fast, portable, want)
	}
}

func TestCharsOnEverySequenceAtABlockEdge(t *testing.T) {
	edges := []byte{0, 9, 10, 11, 13, 31, 32, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBD, 0xBE, 0xBF, 0xC2, 0xE0, 0xF4}
	for first := range 256 {
		for _, second := range edges {
			for _, third := range edges {
				for _, fourth := range []byte{'a', 0x80} {
					text := strings.Repeat("x", 28+(first+int(third))%6) + string([]byte{byte(first), second, third, fourth})
					checkChars(t, text+strings.Repeat("y", 40))
				}
			}
		}
	}
}

func TestCharsCutAtEveryOffset(t *testing.T) {
	text := strings.Repeat("a\né東😀\t\uFFFD\r ", 12)
	for from := range 20 {
		for to := from; to <= len(text); to++ {
			checkChars(t, text[from:to])
		}
	}
}

func TestSpecial(t *testing.T) {
	page := []byte(strings.Repeat("a", 3*4096))
	for c := range 256 {
		for _, length := range []int{0, 1, 7, 8, 9, 31, 32, 33, 70} {
			for at := 0; at <= length; at += 1 + length/9 {
				for _, from := range []int{100, 4096 - length, 4090, 4096} {
					page[from+at] = byte(c)
					s := borrow.String(page[from : from+length])
					if want := plainSpecial(s); Special(s) != want || specialPortable(s) != want {
						t.Fatalf("Special(%q) = %d, portable %d, want %d", s, Special(s), specialPortable(s), want)
					}
					if got, n := AppendPlain(make([]byte, 1, 200), s); n != plainSpecial(s) || string(got[1:]) != s[:n] {
						t.Fatalf("AppendPlain(%q) = %q, %d", s, got, n)
					}
					page[from+at] = 'a'
				}
			}
		}
	}
}

func TestBitmapsFindTheNextByteOfEachSet(t *testing.T) {
	sets := [3]func(byte) bool{
		func(c byte) bool { return c == '<' },
		func(c byte) bool { return c < 'a' || c > 'z' },
		func(c byte) bool { return c < ' ' || c == 0x7F },
	}
	classes, random := NewClasses(sets), rand.New(rand.NewPCG(1, 2))
	text := make([]byte, 0, 1024+64)
	var m Bitmaps
	for len(text) < 1000 {
		done := len(text)
		for range random.IntN(20) {
			text = append(text, byte(random.IntN(256)))
		}
		m.Classify(classes, text, done)
		for s, has := range sets {
			for i, want := len(text), len(text); i >= 0; i-- {
				if i < len(text) && has(text[i]) {
					want = i
				}
				if got := m.Planes[s].Next(i); got != want {
					t.Fatalf("set %d of %q: Next(%d) = %d, want %d", s, text, i, got, want)
				}
			}
		}
	}
	fast, portable := make([]byte, 3*120), make([]byte, 3*120)
	classify(classes, text[:960], fast, 120)
	classifyPortable(classes, text[:960], portable, 120)
	if string(fast) != string(portable) {
		t.Errorf("classify = %x, portable %x", fast, portable)
	}
}
