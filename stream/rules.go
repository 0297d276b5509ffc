package stream

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/source"
)

// Rules attach statements to the elements of a document that has none. They are safe for concurrent use.
type Rules struct{ rules []*tal.Rule }

// ParseRules reads a <tal:rules> file. Of opts it uses Name, Dialect, Funcs and the limits. The
// error joins an [*Error] for every fault in a rule, and for the first in the markup.
func ParseRules(r io.Reader, opts *Options) (*Rules, error) {
	return compileRules(opts, func(name string, c *tal.Compiler) ([]*tal.Rule, error) {
		text, at, err := readDetached(context.Background(), r, name, c.Language)
		if err != nil {
			return nil, err
		}
		return c.Rules(name, text, at)
	})
}

// Rule is a rule without a template. Each field is the attribute of that name, and is left out if it is empty.
type Rule struct {
	Match                                                    string
	Define, Condition, Content, Replace, Attributes, OmitTag string
	Rename                                                   string
	// Drop removes the element. With a Condition, it would remove it whatever that gave, so the two
	// cannot go together.
	Drop bool
}

// NewRules compiles rules as [ParseRules] does.
func NewRules(opts *Options, rules ...Rule) (*Rules, error) {
	return compileRules(opts, func(name string, c *tal.Compiler) (compiled []*tal.Rule, _ error) {
		var errs []error
		for _, r := range rules {
			if r.Drop && r.Condition != "" {
				return nil, optionsError("the rule for %s has both a condition and drop: a false condition drops the element by itself", r.Match)
			}
			if r.Drop {
				r.Condition = "nothing"
			}
			settings := slices.DeleteFunc([]tal.Setting{
				{Name: "match", Value: r.Match}, {Name: "define", Value: r.Define}, {Name: "condition", Value: r.Condition},
				{Name: "content", Value: r.Content}, {Name: "replace", Value: r.Replace}, {Name: "attributes", Value: r.Attributes},
				{Name: "omit-tag", Value: r.OmitTag}, {Name: "rename", Value: r.Rename},
			}, func(s tal.Setting) bool { return s.Value == "" })
			rule, err := c.NewRule(name, settings)
			compiled, errs = append(compiled, rule), append(errs, err)
		}
		return compiled, allOf(errs...)
	})
}

func compileRules(o *Options, compile func(name string, c *tal.Compiler) ([]*tal.Rule, error)) (*Rules, error) {
	opts, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	language, err := opts.language(false)
	if err != nil {
		return nil, err
	}
	language.Markup.Fragment = false
	rules, err := compile(opts.Name, &tal.Compiler{Language: language})
	if err != nil {
		return nil, exported(allOf(err))
	}
	return &Rules{rules}, nil
}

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
