package stream

import (
	"fmt"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/source"
)

// ruleSet is the rules of one run.
type ruleSet struct {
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
func (set *ruleSet) candidatesFor(t *source.Tree, n *markup.Node) []int {
	for i := range set.named {
		if c := &set.named[i]; t.Named(n, c.name.Text, c.name.Word) {
			return c.rules
		}
	}
	return set.unnamed
}

// endingIn returns the rules with a choice whose last step is a name or a *.
func (set *ruleSet) endingIn(name string) (rules []int) {
	for i, rule := range set.all {
		if slices.ContainsFunc(rule.Choices, func(c tal.Choice) bool { return c.Name().Text == "" || c.Name().Text == name }) {
			rules = append(rules, i)
		}
	}
	return rules
}

func newRuleSet(opts *Options, lib *library) (*ruleSet, error) {
	set := new(ruleSet)
	for _, rules := range opts.Rules {
		set.all = append(set.all, rules.rules...)
	}
	if opts.Record != "" {
		c, err := lib.newCompiler(), error(nil)
		if set.record, err = c.NewRule("--split-on", []tal.Setting{{Name: "match", Value: opts.Record}}); err != nil {
			return nil, optionsError("%q is not a match path: %v", opts.Record, firstOf(err))
		}
		set.all = append(set.all, set.record)
	}
	set.matched, set.unnamed = make([]atomic.Bool, len(set.all)), set.endingIn("")
	for _, rule := range set.all {
		set.ordered = set.ordered || rule.Ordered || rule.Body != nil && rule.Body.Ordered
		lib.main.add(rule.Block.Macros)
		for _, choice := range rule.Choices {
			name := choice.Name()
			if name.Text != "" && !slices.ContainsFunc(set.named, func(c candidates) bool { return c.name == name }) {
				set.named = append(set.named, candidates{name, set.endingIn(name.Text)})
			}
		}
	}
	return set, nil
}

// unmatched returns a warning for each rule that has matched nothing.
func (set *ruleSet) unmatched(seen []string) (warnings []*Error) {
	for i, rule := range set.all {
		if set.matched[i].Load() {
			continue
		}
		w := &Error{File: rule.Block.File, Line: rule.At.Line, Column: rule.At.Column, Message: fmt.Sprintf("the rule never matched: %s", rule.Match.Text)}
		steps := rule.Choices[0].Steps
		unseen := slices.IndexFunc(steps, func(s tal.Step) bool { return s.Name.Text != "" && !slices.Contains(seen, s.Name.Text) })
		if unseen >= 0 {
			w.Hint = scope.Suggest(steps[unseen].Name.Text, seen)
		} else {
			w.Hint = "the names occur, so check the path and the tests; rules do not look inside what another rule drops or replaces"
		}
		warnings = append(warnings, w)
	}
	return warnings
}

// ancestry yields the start tags of a node and of the elements around it, innermost first.
func (e *editor) ancestry(t *source.Tree, node int) iter.Seq[string] {
	return func(yield func(string) bool) {
		for ; node >= 0; node = int(t.Nodes[node].Parent) {
			if !yield(t.Tag(node)) {
				return
			}
		}
		for _, open := range slices.Backward(e.path) {
			if !yield(open.tag) {
				return
			}
		}
	}
}

func (e *editor) fits(c *tal.Choice, t *source.Tree, node int) bool {
	step, outside := len(c.Steps)-1, len(e.path)
	for ; step >= 0 && node >= 0; step, node = step-1, int(t.Nodes[node].Parent) {
		if s := &c.Steps[step]; s.Name.Text != "" && !t.Named(&t.Nodes[node], s.Name.Text, s.Name.Word) || s.Tests != nil && !s.Accepts(t.Tag(node), t.DTD) {
			return false
		}
	}
	for ; step >= 0 && outside > 0; step, outside = step-1, outside-1 {
		s, tag := &c.Steps[step], e.path[outside-1].tag
		if s.Name.Text != "" && s.Name.Text != markup.TagName(tag) || !s.Accepts(tag, t.DTD) {
			return false
		}
	}
	return step < 0 && (!c.Rooted || node < 0 && outside == 0)
}

// match returns a node as a subject, or nil if no rule matches it. The caller releases it.
func (r *renderer) match(t *source.Tree, node int, candidates []int) *subject {
	first := len(r.matches)
	for _, i := range candidates {
		rule := r.rules.all[i]
		for c := range rule.Choices {
			if r.fits(&rule.Choices[c], t, node) {
				if r.matches = append(r.matches, rule); !r.rules.matched[i].Load() {
					r.rules.matched[i].Store(true)
				}
				break
			}
		}
	}
	if len(r.matches) == first {
		return nil
	}
	if len(r.subjects) == 0 {
		r.subjects = append(r.subjects, new(subject))
	}
	s := r.subjects[len(r.subjects)-1]
	r.subjects = r.subjects[:len(r.subjects)-1]
	s.tree, s.node, s.rules, s.depth = t, node, r.matches[first:], 0
	switch {
	case r.record.active:
		s.isRecord = false
	case r.rules.record != nil:
		s.isRecord = s.rules[len(s.rules)-1] == r.rules.record
	default:
		s.isRecord = len(r.path) > 0 || t.Nodes[node].Parent >= 0 || r.opts.Fragment
	}
	return s
}
