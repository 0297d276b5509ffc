package region

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
)

// duplicates remembers where each key of an object first stands, so that only that one is an
// entry. Its memory is bounded, so it knows only the keys that come first.
type duplicates map[string]int64

const maxDuplicates = 1 << 15

func (d *duplicates) remove(b *batch) {
	if *d == nil {
		*d = duplicates{}
	}
	repeated := func(name string, offset int64) bool {
		first, seen := (*d)[name]
		if !seen && len(*d) < maxDuplicates && len(name) <= 64 {
			(*d)[strings.Clone(name)] = offset
		}
		return seen && first != offset
	}
	if b.Streamed() && repeated(b.largeName, b.largeOffset) {
		b.large = scope.Value{}
	}
	b.picks = slices.DeleteFunc(b.picks, func(i int32) bool {
		return repeated(b.members.Name(int(i)), b.members.Offset(int(i)))
	})
}

// largeObject is a JSON object that is a region.
type largeObject struct{ *sequence }

func (o *largeObject) Get(_ int64, key scope.Key, _ *scope.Env) (scope.Value, error) {
	return o.in.member(key.Text)
}

func (o *largeObject) Names(int64) []string { return o.in.knownNames() }

func (o *largeObject) Own(at int64) (scope.Container, int64) {
	o.in.pin()
	return o, at
}
