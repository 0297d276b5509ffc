package spill

import (
	"slices"
	"strconv"
	"testing"
)

func TestTheNextEntryIsWhatFindGives(t *testing.T) {
	for _, repeats := range []bool{false, true} {
		budget := NewBudget(DefaultSize, t.TempDir())
		defer budget.Close()
		x := NewIndex(budget)
		defer x.Close()
		for i := range 10 {
			if key := i; x.Add(strconv.Itoa(key), nil, []byte{byte(i)}) != nil || repeats && x.Add(strconv.Itoa(key+1), nil, nil) != nil {
				t.Fatal("cannot add")
			}
		}
		if err := x.Seal(); err != nil {
			t.Fatal(err)
		}
		shortCuts := 0
		for _, i := range slices.Repeat([]int{0, 1, 2, 5, 6, 7, 8, 9, 9, 11, 3}, 100) {
			value, ok := x.FindNext(strconv.Itoa(i))
			if !ok {
				x.Find(strconv.Itoa(i))
			} else if shortCuts++; len(value) != 1 || int(value[0]) != i {
				t.Errorf("key %d gave %v", i, value)
			}
		}
		if repeats != (shortCuts == 0) { // a thread may forget its place, so their number varies
			t.Errorf("repeats %v: %d short cuts", repeats, shortCuts)
		}
	}
}
