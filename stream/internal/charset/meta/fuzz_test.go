package meta

import (
	"slices"
	"testing"

	"github.com/talstream/talstream/stream/internal/charset"
)

// FuzzScanHead wants names that can be replaced, and no other names in a part than in the whole.
func FuzzScanHead(f *testing.F) {
	f.Add(`<!doctype html><head><!--<meta charset=a>--><title><meta charset=b></title><META charset="l1"/></head>`, uint(70))
	f.Add(`<meta content='text/html; charset=gbk' http-equiv=Content-Type><p>`, uint(9))
	f.Fuzz(func(t *testing.T, doc string, cut uint) {
		doc = doc[:min(len(doc), HeadSize/2)]
		whole, part := ScanHead([]byte(doc)), ScanHead([]byte(doc[:cut%uint(len(doc)+1)]))
		if len(part.Names) > len(whole.Names) || !slices.Equal(part.Names, whole.Names[:len(part.Names)]) || part.Ended && part.End != whole.End {
			t.Fatalf("a part has %+v, and the whole %+v", part, whole)
		}
		renamed := charset.Replace([]byte(doc), "utf-8", whole.Names...)
		names := ScanHead(renamed).Names
		if len(names) != len(whole.Names) || slices.ContainsFunc(names, func(s charset.Span) bool { return s.Of(renamed) != "utf-8" }) {
			t.Errorf("%q has names at %v", renamed, names)
		}
	})
}
