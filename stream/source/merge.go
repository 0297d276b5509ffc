package source

import (
	"sync"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/source/internal/region"
)

// Merge returns the value of several sources under one name. A path leads into each of them: a
// loop gives the items of one after another, and anything else comes from the first that has it.
func Merge(sources []*Source) (scope.Value, error) {
	all := &inputs{sources: sources}
	if len(sources) == 1 {
		if only, err := all.At(0); err != nil {
			return scope.Value{}, err
		} else if sources[0].archive == nil && only != nil {
			return only.Root()
		}
	}
	return region.Merge(all)
}

// inputs is the inputs of several sources, as region.Inputs.
type inputs struct {
	mu      sync.Mutex
	known   []*region.Input
	sources []*Source // that may have more
	taken   int       // from the first of those
}

func (all *inputs) At(i int) (*region.Input, error) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for i >= len(all.known) {
		if len(all.sources) == 0 {
			return nil, nil
		}
		switch in, err := all.sources[0].at(all.taken); {
		case err != nil:
			return nil, err
		case in == nil:
			all.sources, all.taken = all.sources[1:], 0
		default:
			all.known, all.taken = append(all.known, in), all.taken+1
		}
	}
	return all.known[i], nil
}
