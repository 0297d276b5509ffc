package spill

import (
	"bytes"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/talstream/talstream/stream/internal/spool"
)

func TestALogReadsBackWhatWasWritten(t *testing.T) {
	all := make([]byte, 2*spool.Bound+17)
	rand.NewChaCha8([32]byte{}).Read(all)
	for _, c := range []struct {
		name    string
		budget  int64
		piece   int
		spilled bool
	}{
		{"in memory", DefaultSize, 1000, false},
		{"in whole chunks", DefaultSize, logChunk, false},
		{"in one write", DefaultSize, len(all), false},
		{"spilled from the start", 0, 1000, true},
		{"spilled between writes", 8 * logChunk, logChunk, true},
		{"spilled within a write", 8 * logChunk, len(all), true},
	} {
		t.Run(c.name, func(t *testing.T) {
			l := NewLog(newTestBudget(t, c.budget))
			defer l.Close()
			for from := 0; from < len(all); from += c.piece {
				piece := all[from:min(from+c.piece, len(all))]
				if n, err := l.Write(piece); n != len(piece) || err != nil {
					t.Fatalf("wrote %d of %d: %v", n, len(piece), err)
				}
			}
			if l.Size() != int64(len(all)) || l.spilled() != c.spilled {
				t.Fatalf("size %d, spilled %v", l.Size(), l.spilled())
			}
			for _, offset := range []int{0, 1, logChunk - 1, logChunk, 5*logChunk - 1, spool.Bound - 1, len(all) - 1} {
				for _, n := range []int{0, 1, 2, logChunk, 3 * logChunk} {
					if got, err := l.Bytes(int64(offset), n); err != nil || !bytes.Equal(got, all[offset:min(offset+n, len(all))]) {
						t.Errorf("%d bytes at %d are wrong: %v", n, offset, err)
					}
				}
			}
		})
	}
}

func TestALogNeedsItsFolderOnlyPastTheBudget(t *testing.T) {
	for budget, fails := range map[int64]bool{DefaultSize: false, 0: true} {
		l := NewLog(NewBudget(budget, filepath.Join(t.TempDir(), "not there")))
		if _, err := l.Write(make([]byte, 2*spool.Bound)); (err != nil) != fails {
			t.Errorf("budget %d: error %v", budget, err)
		}
		l.Close()
	}
}
