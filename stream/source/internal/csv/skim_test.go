package csv

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/talstream/talstream/stream/internal/vector"
	"github.com/talstream/talstream/stream/internal/window"
)

// checkSkim compares skim with Row at every start in text, and counts the rows that it takes.
func checkSkim(t *testing.T, text string, columns int) (taken int) {
	l := &Layout{Columns: columns, dialect: newDialect(',', false)}
	// What lies behind the window must not count.
	buf := []byte(text + strings.Repeat("\"\n", window.Padding))[:len(text)]
	var bitmaps vector.Bitmaps
	bitmaps.Classify(l.newClasses(), buf, 0)
	for start := range buf {
		got, size := l.skim(buf, &bitmaps, start, nil)
		if size == 0 {
			continue
		}
		if want, wantSize, err := l.Row(buf[start:], false, nil); err != nil || size != wantSize || !slices.Equal(got, want) {
			t.Fatalf("%q: skimmed %v in %d bytes, want %v in %d: %v", text[start:], got, size, want, wantSize, err)
		}
		taken++
	}
	return taken
}

func TestSkimAgreesWithRow(t *testing.T) {
	rng, taken := rand.New(rand.NewPCG(1, 1)), 0
	cells := []string{"", " ", "a", "é", `""`, `"a,b"`, "\"a\r\nb\"", `"a""b"`, `""""`, `5" nail`, `"a"b`, `"a" `, ` "a"`, "\x1a", strings.Repeat("long ", 15)}
	for range 150 {
		text, columns := "", 1+rng.IntN(3)
		for i := range 4*columns + rng.IntN(2) {
			if text += cells[rng.IntN(len(cells))]; (i+1)%columns > 0 || rng.IntN(20) == 0 {
				text += ","
			} else {
				text += []string{"\n", "\r\n", "\r", "\r\r\n", "\n\n"}[rng.IntN(5)]
			}
		}
		for cut := range len(text) + 1 {
			taken += checkSkim(t, text[:cut], columns)
		}
	}
	if taken == 0 {
		t.Error("no row was skimmed")
	}
}

func FuzzSkim(f *testing.F) {
	f.Add("a,\"b\"\"\n\"\r\n,c\n", uint8(1))
	f.Fuzz(func(t *testing.T, text string, columns uint8) { checkSkim(t, text, 1+int(columns%4)) })
}
