package edit

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/talstream/talstream/internal/xpath"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/library"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/records"
	"github.com/talstream/talstream/stream/internal/render"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/source"
)

// Rules is the rules of one run.
type Rules struct {
	Kind   records.Kind
	Fields []string // the columns of all the rules

	all    []*rule
	record *rule // the last of all, if a path says what a record is

	// Which of all can match an element, by its name.
	named       []candidates
	local       []candidates // for names under any prefix
	unnamed     []int
	sketch      uint64 // has sketchOf every name that may match
	ordered     bool
	writesNames bool // some rule may write a name that is not the document's

	names   sample
	dtd     atomic.Pointer[markup.DTD] // of the document that is being read
	steps   []*step
	probing []*xpath.Step // those that test children
}

// step is one step of a match.
type step struct {
	*xpath.Step
	id    int       // among all
	exact scope.Key // its name, if that matches only as it is written
}

// rule is a rule, and what has become of it in this run.
type rule struct {
	*tal.Rule
	columns []int             // of its fields
	values  []render.Optional // likewise
	paths   [][]step          // of its choices
	matched atomic.Bool
	passed  atomic.Bool                 // its condition has been true, or does not depend on the data
	drop    atomic.Pointer[fault.Error] // describes the first time that it was not
}

type candidates struct {
	name  scope.Key
	rules []int
}

// candidatesFor returns the rules that may match a node.
func (set *Rules) candidatesFor(t *source.Tree, node int) []int {
	for i := range set.named {
		if c := &set.named[i]; t.Named(&t.Nodes[node], c.name.Text, c.name.Word) {
			return c.rules
		}
	}
	for i := range set.local {
		if c := &set.local[i]; xpath.HasLocal(t.Name(node), c.name.Text) {
			return c.rules
		}
	}
	return set.unnamed
}

// sketchOf picks one of 64 bits by the first eight bytes of a name.
func sketchOf(word uint64) uint64 { return 1 << (word * 0x9E3779B97F4A7C15 >> 58) }

// nextCandidate returns the first of some nodes that a rule may match, or else the end of them.
func (set *Rules) nextCandidate(nodes []markup.Node, node int) int {
	for node < len(nodes) && set.sketch&sketchOf(nodes[node].Word()) == 0 {
		node++
	}
	return node
}

// endingIn returns the rules with a choice whose last step may match a name.
func (set *Rules) endingIn(name string) (rules []int) {
	for i, rule := range set.all {
		if slices.ContainsFunc(rule.Choices, func(p xpath.Pattern) bool { return p.Last().Name.May(name) }) {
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
			rule.paths = append(rule.paths, set.addSteps(choice.Steps))
			if name := &choice.Last().Name; name.Exact() {
				set.addCandidates(&set.named, name.Written)
				set.sketch |= sketchOf(scope.WordOf(name.Written))
			} else if set.sketch = math.MaxUint64; name.Written != "*" {
				set.addCandidates(&set.local, name.Local)
			}
		}
	}
	return set, set.findKind()
}

// DTD returns that of the document that is being edited. Any goroutine may call it.
func (set *Rules) DTD() *markup.DTD { return set.dtd.Load() }

func (set *Rules) addSteps(from []*xpath.Step) []step {
	steps := make([]step, len(from))
	for i, s := range from {
		if steps[i] = (step{Step: s, id: len(set.steps)}); s.Name.Exact() {
			steps[i].exact = scope.KeyOf(s.Name.Written)
		}
		if set.steps = append(set.steps, &steps[i]); s.TestsChildren() {
			set.probing = append(set.probing, s)
		}
	}
	return steps
}

func (set *Rules) addCandidates(list *[]candidates, name string) {
	if !slices.ContainsFunc(*list, func(c candidates) bool { return c.name.Text == name }) {
		*list = append(*list, candidates{scope.KeyOf(name), set.endingIn(name)})
	}
}
