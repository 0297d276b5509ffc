package region

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/talstream/talstream/stream/internal/spill"
	"github.com/talstream/talstream/stream/internal/spool"
)

// Chunks are handed on to later inputs, also of other runs. One that is handed on twice would hold
// two parts of an input at once.
func TestAFailedSpoolLeavesEachChunkOneOwner(t *testing.T) {
	const chunk = spool.Bound / 8
	for name, chunks := range map[string]int{"while reading": 4 * recentChunks, "while resting": recentChunks} {
		for spareChunks.Get() != nil {
		}
		budget := spill.NewBudget(0, filepath.Join(t.TempDir(), "not there"))
		k := kept{pipe: strings.NewReader(strings.Repeat("x", chunks*chunk)), budget: budget, chunk: chunk}
		var err error
		for i, p := 0, make([]byte, chunk); i < chunks && err == nil; i++ {
			_, err = k.pull(p)
		}
		if err == nil {
			err = k.shelveAll()
		}
		if !errors.Is(err, fs.ErrNotExist) {
			t.Fatalf("%s: the error is %v", name, err)
		}
		k.forgetAll()
		budget.Close()
		seen := map[*byte]bool{}
		for range 2 * recentChunks {
			first := &newChunk(chunk)[:1][0]
			if seen[first] {
				t.Errorf("%s: a chunk was given out twice", name)
			}
			seen[first] = true
		}
	}
}
