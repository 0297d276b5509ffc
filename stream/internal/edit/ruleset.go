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
	all    []*rule
	record *rule // the last of all, if a path says what a record is

	// Which of all can match an element, by its name.
	named   []candidates
	unnamed []int
	ordered bool
}

// rule is a rule, and what has become of it in this run.
type rule struct {
	*tal.Rule
	matched atomic.Bool
	passed  atomic.Bool                 // its condition has been true, or does not depend on the data
	drop    atomic.Pointer[fault.Error] // describes the first time that it was not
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
	set := new(Rules)
	for _, r := range rules {
		set.all = append(set.all, &rule{Rule: r})
	}
	if record != "" {
		c := lib.NewCompiler()
		r, err := c.NewRule("--split-on", []tal.Setting{{Name: "match", Value: record}})
		if err != nil {
			return nil, fault.Usagef("%q is not a match path: %v", record, fault.First(err).(*fault.Error).Message)
		}
		set.record = &rule{Rule: r}
		set.all = append(set.all, set.record)
	}
	set.unnamed = set.endingIn("")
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
