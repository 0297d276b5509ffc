package spill

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"
)

func TestAnIndexAgreesWithAMap(t *testing.T) {
	for _, c := range []struct {
		name          string
		budget        int64
		adds, keys    int
		parts, onDisk int
	}{
		{"empty", DefaultSize, 0, 1, 1, 0},
		{"empty, with no memory", 0, 0, 1, 1, 1},
		{"one key many times", DefaultSize, 500, 1, 1, 0},
		{"in memory", DefaultSize, 5000, 4000, 1, 0},
		{"with no memory", 0, 5000, 4000, 1, 1},
		{"with the log on disk", 128 << 10, 5000, 4000, 1, 0},
		{"two parts", DefaultSize, partEntries + 10, 1 << 22, 2, 0},
		{"one of two parts on disk", 1 << 20, partEntries + 10, 1 << 22, 2, 1},
		{"two parts on disk", 0, partEntries + 10, 1 << 22, 2, 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			x := NewIndex(newTestBudget(t, c.budget))
			defer x.Close()
			random := rand.New(rand.NewPCG(1, 2))
			first, counts, asked := map[string]string{}, map[string]int{}, map[string]bool{"": true, "absent": true}
			for i := range c.adds {
				key, value := strconv.Itoa(random.IntN(c.keys)), strconv.Itoa(i)
				switch i { // lengths that are far from the average
				case 10:
					key = ""
				case 20:
					key = strings.Repeat("k", 2*logChunk)
				case 30:
					value = ""
				case 40:
					value = strings.Repeat("v", 2*logChunk)
				}
				if err := x.Add(key, []byte(value[:len(value)/2]), []byte(value[len(value)/2:])); err != nil {
					t.Fatal(err)
				}
				if counts[key]++; counts[key] == 1 {
					first[key] = value
				}
				if i < 5000 || i%50 == 0 || counts[key] > 1 {
					asked[key], asked[key+"?"] = true, true
				}
			}
			if err := x.Seal(); err != nil {
				t.Fatal(err)
			}
			onDisk := 0
			for _, p := range x.parts {
				if p.slots == nil {
					onDisk++
				}
			}
			if len(x.parts) != c.parts || onDisk != c.onDisk {
				t.Errorf("%d parts, of which %d are on disk", len(x.parts), onDisk)
			}

			var group sync.WaitGroup
			for range 2 {
				group.Go(func() {
					_, slots := x.Size()
					taken := map[int]bool{}
					for key := range asked {
						found, ok, err := x.Find(key)
						if err != nil || ok != (counts[key] > 0) || string(found.Value) != first[key] || found.Repeated != (counts[key] > 1) {
							t.Errorf("%.20q, added %d times: %.20q, repeated %v, found %v, %v", key, counts[key], found.Value, found.Repeated, ok, err)
							return
						}
						if ok && (taken[found.Slot] || found.Slot >= slots) {
							t.Errorf("%.20q has slot %d of %d, which is not its own", key, found.Slot, slots)
						}
						taken[found.Slot] = taken[found.Slot] || ok
					}
				})
			}
			group.Wait()
		})
	}
}
