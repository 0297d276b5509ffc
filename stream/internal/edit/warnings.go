package edit

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/internal/xpath"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/source"
)

// sample is the names of the first elements of a document, for hints.
type sample struct {
	seen  []string
	count int
}

const sampleSize = 500

func (s *sample) full() bool { return s.count == sampleSize }

func (s *sample) note(t *source.Tree, node int) {
	if s.full() {
		return
	}
	if s.count++; !slices.Contains(s.seen, t.Name(node)) {
		s.seen = append(s.seen, strings.Clone(t.Name(node)))
	}
}

// Warnings has one for each rule that has matched nothing, or has dropped all that it matched,
// and for each field that never had a value.
func (set *Rules) Warnings() (warnings []*fault.Error) {
	seen := set.names.seen
	for _, rule := range set.all {
		if drop := rule.drop.Load(); drop != nil && !rule.passed.Load() {
			warnings = append(warnings, drop)
		}
		for i := range rule.values {
			warnings = rule.values[i].AppendWarning(warnings)
		}
		if rule.matched.Load() {
			continue
		}
		w := fault.At(rule.Block.File, rule.At, "the rule never matched: %s", rule.Match.Text)
		steps := rule.Choices[0].Steps
		unseen := slices.IndexFunc(steps, func(s *xpath.Step) bool {
			return !slices.ContainsFunc(seen, func(name string) bool { return s.Name.May(name) && (name == s.Name.Written || !s.Name.Exact()) })
		})
		if unseen >= 0 {
			w.Hint = scope.Suggest(steps[unseen].Name.Written, seen)
		} else {
			w.Hint = "the names occur, so check the path, the namespaces and the tests; rules do not look inside what another rule drops or replaces"
		}
		warnings = append(warnings, w)
	}
	return warnings
}
