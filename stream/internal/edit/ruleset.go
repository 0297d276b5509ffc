package edit

import (
	"slices"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/library"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/source"
)

// Rules is the rules of one run.
type Rules struct {
	all     []*tal.Rule
	matched []atomic.Bool // for each of all
	record  *tal.Rule     // the last of all, if a path says what a record is

	// Which of all can match an element, by its name.
	named   []candidates
	unnamed []int
	ordered bool
}

type candidates struct {
	name  scope.Key
	rules []int
}

// candidatesFor returns the rules that may match a node.
func (set *Rules) candidatesFor(t *source.Tree, n *markup.Node) []int {
	for i := range set.named {
		if c := &set.named[i]; t.Named(n, c.name.Text, c.name.Word) {
			return c.rules
		}
	}
	return set.unnamed
}

// endingIn returns the rules with a choice whose last step is a name or a *.
func (set *Rules) endingIn(name string) (rules []int) {
	for i, rule := range set.all {
		if slices.ContainsFunc(rule.Choices, func(c tal.Choice) bool { return c.Name().Text == "" || c.Name().Text == name }) {
			rules = append(rules, i)
		}
	}
	return rules
}

// NewRules prepares rules for a run, and adds their macros to the library. If record is set, it is
// the match path of the records.
func NewRules(rules []*tal.Rule, record string, lib *library.Library) (*Rules, error) {
	set := &Rules{all: slices.Clip(rules)}
	if record != "" {
		c, err := lib.NewCompiler(), error(nil)
		if set.record, err = c.NewRule("--split-on", []tal.Setting{{Name: "match", Value: record}}); err != nil {
			return nil, fault.Usagef("%q is not a match path: %v", record, fault.First(err).(*fault.Error).Message)
		}
		set.all = append(set.all, set.record)
	}
	set.matched, set.unnamed = make([]atomic.Bool, len(set.all)), set.endingIn("")
	for _, rule := range set.all {
		set.ordered = set.ordered || rule.Ordered || rule.Body != nil && rule.Body.Ordered
		lib.Main.Add(rule.Block.Macros)
		for _, choice := range rule.Choices {
			name := choice.Name()
			if name.Text != "" && !slices.ContainsFunc(set.named, func(c candidates) bool { return c.name == name }) {
				set.named = append(set.named, candidates{name, set.endingIn(name.Text)})
			}
		}
	}
	return set, nil
}
