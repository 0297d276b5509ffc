package spill

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type pair struct{ key, value string }

func randomPairs(rng *rand.Rand, count int) []pair {
	prefixes := []string{"", "", "sixsix", strings.Repeat("k", 20), strings.Repeat("k", 300)}
	pairs := make([]pair, count)
	for i := range pairs {
		key, value := prefixes[rng.IntN(len(prefixes))], fmt.Sprint(i)
		for range rng.IntN(5) {
			key += []string{"\x00", "a", "\xff"}[rng.IntN(3)]
		}
		switch rng.IntN(400) {
		case 0:
			value += strings.Repeat("v", rng.IntN(40000))
		case 1:
			key += strings.Repeat("l", rng.IntN(5000))
		}
		pairs[i] = pair{key, value}
	}
	return pairs
}

func sortPairs(s *Sorter, pairs []pair) (sorted []pair, _ error) {
	defer s.Close()
	for _, p := range pairs {
		if err := s.Add([]byte(p.key), []byte(p.value)); err != nil {
			return nil, err
		}
	}
	err := s.Each(func(key []byte, value Value) error {
		var all bytes.Buffer
		_, err := value.WriteTo(&all)
		sorted = append(sorted, pair{string(key), all.String()})
		return err
	})
	return sorted, err
}

func TestSorterMatchesStableSort(t *testing.T) {
	for seed := range uint64(80) {
		rng, dir := rand.New(rand.NewPCG(seed, 0)), t.TempDir()
		budget := NewBudget(1<<(10+rng.IntN(14)), dir)
		var done, total int64
		cfg := SortConfig{Jobs: rng.IntN(5), Limit: []int64{0, 0, 1, 7, 900}[rng.IntN(5)], Progress: func(d, all int64) {
			if d < done || d > all {
				t.Errorf("seed %d: progress went from %d to %d of %d", seed, done, d, all)
			}
			done, total = d, all
		}}
		want := randomPairs(rng, rng.IntN(1<<rng.IntN(15)))
		got, err := sortPairs(NewSorter(t.Context(), budget, cfg), want)
		slices.SortStableFunc(want, func(a, b pair) int { return strings.Compare(a.key, b.key) })
		if cfg.Limit > 0 {
			want = want[:min(len(want), int(cfg.Limit))]
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("seed %d: got %d entries and %v, want %d in stable order", seed, len(got), err, len(want))
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 || budget.used.Load() != 0 || done != total {
			t.Errorf("seed %d: %d files and %d bytes are left, at %d of %d", seed, len(left), budget.used.Load(), done, total)
		}
	}
}

func TestSorterWithoutDisk(t *testing.T) {
	pairs := make([]pair, 50000)
	for i := range pairs {
		pairs[i] = pair{fmt.Sprintf("%09d", len(pairs)-i), "each beats all before it"}
	}
	budget := NewBudget(64<<10, filepath.Join(t.TempDir(), "absent"))
	for jobs := 1; jobs <= 2; jobs++ {
		got, err := sortPairs(NewSorter(t.Context(), budget, SortConfig{Jobs: jobs, Limit: 10}), pairs)
		if err != nil || len(got) != 10 || got[0].key != "000000001" {
			t.Errorf("with a limit: got %v, %v", got, err)
		}
		_, err = sortPairs(NewSorter(t.Context(), budget, SortConfig{Jobs: jobs}), pairs)
		if err == nil || !strings.HasPrefix(err.Error(), "cannot spool in ") || budget.used.Load() != 0 {
			t.Errorf("without a limit: got %v, with %d bytes still taken", err, budget.used.Load())
		}
	}
}

func TestMergeIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	cause := errors.New("interrupted")
	s := NewSorter(ctx, NewBudget(16<<10, t.TempDir()), SortConfig{Jobs: 2, Progress: func(_, _ int64) { cancel(cause) }})
	if _, err := sortPairs(s, randomPairs(rand.New(rand.NewPCG(1, 0)), 5000)); err != cause {
		t.Errorf("got %v, want %v", err, cause)
	}
}

func TestSetMatchesMap(t *testing.T) {
	for _, size := range []int64{100, 20 << 10, 8 << 20} {
		budget, seen := NewBudget(size, ""), map[string]bool{}
		set := NewSet(budget)
		for _, p := range append(randomPairs(rand.New(rand.NewPCG(2, 0)), 9000), pair{key: strings.Repeat("x", 2*setChunk)}, pair{key: "last"}) {
			isNew, fits := set.Add([]byte(p.key))
			if isNew == seen[p.key] || !fits && size > 1<<20 {
				t.Fatalf("budget %d, key %.20q: new %v, fits %v", size, p.key, isNew, fits)
			}
			seen[p.key] = fits
		}
		if set.Close(); budget.used.Load() != 0 {
			t.Errorf("budget %d: %d bytes are still taken", size, budget.used.Load())
		}
	}
}
