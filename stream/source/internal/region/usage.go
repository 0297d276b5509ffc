package region

import (
	"slices"
	"strings"
	"sync"

	"github.com/talstream/talstream/internal/xpath"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// usage is what one of several merged inputs has been good for. If a loop goes through it and
// finds nothing, its records are most likely under another path, and are being lost.
type usage struct {
	mu     sync.Mutex
	paths  [][]scope.Key // a few for which it was the first to have a value
	gave   bool          // a loop has had items from it
	missed []scope.Key   // the path of a loop that had none
	hint   string
}

func (u *usage) served(path []scope.Key) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if len(path) > 0 && len(u.paths) < format.MaxNames {
		u.paths = append(u.paths, path)
	}
}

// looped notes that a loop has been through in.
func (u *usage) looped(in *Input, path []scope.Key, gave bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.gave = u.gave || gave; u.gave || u.missed != nil {
		return
	}
	u.missed = append([]scope.Key{}, path...)
	env := new(scope.Env)
	for i, key := range path {
		owner, _ := follow(in, path[:i], env) // the loop has come this way
		if v, _ := owner.Get(key, env); v.Kind() == scope.Missing {
			u.hint = owner.NoMember("it", xpath.Written(key.Text), env).Hint
			break
		}
	}
}

// warning describes an input that gave nothing to any loop, unless it is there for other values.
func (u *usage) warning(in *Input) *fault.Error {
	if u.gave || u.missed == nil {
		return nil
	}
	for _, path := range u.paths {
		shared := min(len(path), len(u.missed))
		if in.top.Shape == format.Elements {
			shared = min(shared, 1) // with the same root, it is the same kind of file
		}
		if !slices.EqualFunc(path[:shared], u.missed[:shared], scope.Key.Is) {
			return nil
		}
	}
	steps := []string{"here"}
	for _, key := range u.missed {
		steps = append(steps, xpath.Written(key.Text))
	}
	return fault.At(in.Name, fault.Position{}, "this file gave no records to the loop over %s", strings.Join(steps[min(len(u.missed), 1):], "/")).WithHint(u.hint)
}
