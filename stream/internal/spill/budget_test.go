package spill

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

// newTestBudget returns a Budget that must have got everything back when the test ends.
func newTestBudget(t *testing.T, size int64) *Budget {
	b := NewBudget(size, t.TempDir())
	t.Cleanup(func() {
		if used := b.used.Load(); used != 0 {
			t.Errorf("%d bytes were not given back", used)
		}
		b.Close()
	})
	return b
}

func TestEachClaimFillsItsShare(t *testing.T) {
	for claim, share := range map[Claim]int{ForGuesses: 200, ForRecords: 500, ForTables: 700, ForBatches: 800} {
		b := newTestBudget(t, 800)
		got := []bool{b.Take(share+1, claim), b.Take(share-1, claim), b.Take(2, claim), b.Take(1, claim), b.Take(1, claim)}
		if want := []bool{false, true, false, true, false}; !slices.Equal(got, want) {
			t.Errorf("claim %d: grants are %v, want %v", claim, got, want)
		}
		b.Give(share)
	}
}

func TestGoroutinesNeverHoldMoreThanTheBudget(t *testing.T) {
	b := newTestBudget(t, 800)
	var held atomic.Int64
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			for range 1000 {
				if b.Take(500, ForBatches) {
					if n := held.Add(500); n > 800 {
						t.Errorf("%d bytes are held", n)
					}
					held.Add(-500)
					b.Give(500)
				}
			}
		})
	}
	group.Wait()
}

func TestTheOldestCachesAreDropped(t *testing.T) {
	for _, c := range []struct {
		name           string
		sizes, dropped []int
		used           int64
	}{
		{"within an eighth", []int{50, 50}, nil, 100},
		{"just past it", []int{50, 50, 1}, []int{0}, 51},
		{"the latest stays, however large", []int{10, 20, 5000}, []int{0, 1}, 5000},
		{"until the next comes", []int{5000, 1}, []int{0}, 1},
	} {
		b := NewBudget(800, "")
		var dropped []int
		for i, size := range c.sizes {
			b.Cache(size, func() { dropped = append(dropped, i) })
		}
		if !slices.Equal(dropped, c.dropped) || b.used.Load() != c.used {
			t.Errorf("%s: dropped %v and uses %d, want %v and %d", c.name, dropped, b.used.Load(), c.dropped, c.used)
		}
	}
}

func TestHeldSize(t *testing.T) {
	for _, c := range []struct {
		budget int64
		wanted bool
		want   int
	}{{1 << 30, false, 400}, {1, true, 400}, {8000, true, 1000}, {1 << 30, true, 3200}} {
		if got := NewBudget(c.budget, "").HeldSize(100, c.wanted); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestTheShelfReusesOnlyItsEnd(t *testing.T) {
	shelf := &newTestBudget(t, 0).Shelf
	add := func(text string, want int64) {
		t.Helper()
		if offset, err := shelf.Append([]byte(text)); offset != want || err != nil {
			t.Fatalf("%s is at %d, want %d: %v", text, offset, want, err)
		}
	}
	add("aaa", 0)
	add("bb", 3)
	shelf.Release(0, 3)
	add("cccc", 5)
	shelf.Release(5, 9)
	add("d", 5)
	got := make([]byte, 3)
	if _, err := shelf.ReadAt(got, 3); err != nil || string(got) != "bbd" {
		t.Errorf("read %q, %v", got, err)
	}
}
