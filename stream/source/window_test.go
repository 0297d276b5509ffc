package source

import (
	"strings"
	"testing"

	"github.com/talstream/talstream/scope"
)

// Tests rely on a small window to make records large. A larger one that is left from an earlier
// input must not take its place.
func TestASmallWindowIsSmallAfterALargeOne(t *testing.T) {
	text := "[" + strings.Repeat(`{"a": "`+strings.Repeat("x", 100)+`"},`, 3) + "{}]"
	for _, window := range []int{0, 4, 0, 4} {
		s := newOpener(t, window, false).source("d.json", text)
		root, err := s.Root()
		if err != nil {
			t.Fatal(err)
		}
		second, err := root.Get(scope.IndexKey(1), new(scope.Env))
		if large := second.Stream() != nil; err != nil || large != (window > 0) {
			t.Errorf("with window %d, large is %v: %v", window, large, err)
		}
		if err := s.Finish(); err != nil {
			t.Error(err)
		}
	}
}
