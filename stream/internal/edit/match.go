package edit

import (
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/source"
)

// fits reports whether a node is at the end of a path.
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

// match returns a node as a target, or nil if no rule matches it. The caller releases it.
func (e *editor) match(t *source.Tree, node int, candidates []int) *target {
	first := len(e.matches)
	for _, i := range candidates {
		rule := e.rules.all[i]
		for c := range rule.Choices {
			if e.fits(&rule.Choices[c], t, node) {
				if e.matches = append(e.matches, rule); !rule.matched.Load() {
					rule.matched.Store(true)
				}
				break
			}
		}
	}
	if len(e.matches) == first {
		return nil
	}
	if len(e.spare) == 0 {
		e.spare = append(e.spare, &target{editor: e})
	}
	m := e.spare[len(e.spare)-1]
	e.spare = e.spare[:len(e.spare)-1]
	m.tree, m.node, m.rules, m.depth = t, node, e.matches[first:], 0
	switch {
	case e.r.InRecord():
		m.isRecord = false
	case e.rules.record != nil:
		m.isRecord = m.rules[len(m.rules)-1] == e.rules.record
	default:
		m.isRecord = len(e.path) > 0 || t.Nodes[node].Parent >= 0 || e.config.Fragment
	}
	return m
}

func (e *editor) release(t *target) {
	e.matches, e.spare = e.matches[:len(e.matches)-len(t.rules)], append(e.spare, t)
}
