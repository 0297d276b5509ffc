package stream

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/source"
)

// subject is an element that rules have matched.
type subject struct {
	tree     *source.Tree
	node     int
	rules    []*tal.Rule
	lead     []byte
	isRecord bool
	tag      tal.Tag

	// If it is streamed, tree has only its start tag.
	depth    int // in the scanner; 0 if it is held
	consumed bool
	end      []byte
}

var nodeKey = scope.KeyOf("node")

func (s *subject) origin() scope.Origin { return s.tree.Origin(s.node) }

func (s *subject) readsContent() bool {
	return slices.ContainsFunc(s.rules, func(rule *tal.Rule) bool { return rule.ReadsContent })
}

func (s *subject) isEmpty() bool { return strings.HasSuffix(s.tree.Tag(s.node), "/>") }

// inRule reports whether the statements that are running are a rule's own, and not its template's.
func (r *renderer) inRule() bool { return r.current.Open == nil }

// editSubject runs the rules of an element, which is malformed if bad is set.
func (r *renderer) editSubject(s *subject, bad error) (err error) {
	outer, mark := r.subject, r.env.Mark()
	r.subject = s
	if bad == nil {
		err = r.bindNode(s)
	}
	switch {
	case err != nil:
	case s.isRecord:
		r.record.active, r.record.number, r.record.subject = true, r.records+1, s
		err = r.renderRecord(bad, r.applyAll)
		r.record = record{}
	default:
		err = r.applyAll()
	}
	r.env.Pop(mark)
	r.subject = outer
	return err
}

func (r *renderer) bindNode(s *subject) error {
	tree, node := s.tree, s.node
	if n := &tree.Nodes[node]; int(n.End-n.Start) > r.limits.Record && s.readsContent() {
		return r.limits.TooBig(r.opts.Name, tree.Place(node), heldByRule)
	}
	if tree.DTD.HasMarkup() && s.readsContent() {
		// As data, the element has the elements that its entities hold.
		text, err := tree.AppendElement(nil, node, tree.Namespaces)
		if at := tree.Place(node); err == nil {
			tree, node = &source.Tree{File: tree.File}, 0
			if err := r.fragments.ParseTree(&tree.Tree, borrow.String(text), at, r.Markup); err != nil {
				return err
			}
		}
	}
	r.env.Push(nodeKey, tree.Element(node))
	return nil
}

// edits is what the rules of a subject came to.
type edits struct {
	change
	rename   string
	template *tal.Rule // that replaces the element
}

func (r *renderer) applyAll() error {
	if s := r.subject; len(s.rules) == 1 && s.rules[0].Flat && s.depth == 0 {
		if done, err := r.applyFlat(s, s.rules[0]); done {
			return err
		}
	}
	return r.apply(0, edits{change: change{assigned: len(r.assigned)}})
}

// apply runs the subject's rules from the one at next on, and then writes it.
func (r *renderer) apply(next int, e edits) (err error) {
	s, assigned := r.subject, len(r.assigned)
	keep := true
	for ; next < len(s.rules) && keep && err == nil; next++ {
		if rule := s.rules[next]; rule.OnError != nil || rule.Repeats != nil {
			keep, err = false, r.applyAround(next, e)
		} else if keep, err = r.admit(rule); keep {
			err = r.evaluateRule(rule, &e)
		}
	}
	if keep && err == nil {
		err = r.writeSubject(s, &e)
	}
	r.assigned = r.assigned[:assigned]
	return err
}

// admit runs a rule's define and condition.
func (r *renderer) admit(rule *tal.Rule) (keep bool, err error) {
	r.current = rule.Element
	if err := r.define(rule.Element); err != nil || rule.Condition == nil {
		return err == nil, err
	}
	return r.test(rule.Element, rule.Condition, true)
}

func (r *renderer) evaluateRule(rule *tal.Rule, e *edits) error {
	if rule.Rename != "" {
		e.rename = rule.Rename
	}
	if rule.Body != nil && rule.Action == tal.Replace {
		e.template = rule
	} else if rule.Replace {
		e.template = nil
	}
	return r.evaluate(rule.Element, &e.change)
}

// applyAround runs a rule whose repeat or on-error encloses the rules after it.
func (r *renderer) applyAround(i int, e edits) error {
	s := r.subject
	rule, earlier := s.rules[i], slices.Clone(r.assigned[e.assigned:])
	once := func() error {
		e, mark := e, r.env.Mark()
		r.current, r.assigned = rule.Element, append(r.assigned[:e.assigned], earlier...)
		err := r.evaluateRule(rule, &e)
		if err == nil {
			err = r.apply(i+1, e)
		}
		r.env.Pop(mark)
		return err
	}
	all := func() error {
		switch keep, err := r.admit(rule); {
		case !keep:
			return err
		case rule.Repeats != nil:
			return r.repeat(&repetition{el: rule.Element, rule: once})
		}
		return once()
	}
	if rule.OnError == nil {
		return all()
	}
	f, err := r.try(all)
	if f == nil {
		return err
	}
	s.tag.Set(s.tree.Tag(s.node), false, false)
	r.out.Buf = s.tag.AppendPlain(append(r.out.Buf, s.lead...), true)
	err = r.writeCaught(rule.Element, f)
	r.writeEndTag(s.tag.Name())
	return err
}

// templates renders those of the subject's rules that have an action.
func (r *renderer) templates(s *subject, action tal.Action) error {
	for _, rule := range s.rules {
		if rule.Body != nil && rule.Action == action {
			if err := r.body(rule.Body); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *renderer) writeSubject(s *subject, e *edits) (err error) {
	var actions uint
	for _, rule := range s.rules {
		if rule.Body != nil {
			actions |= 1 << rule.Action
		}
	}
	start := r.out.Offset()
	r.out.Buf = append(r.out.Buf, s.lead...)
	if actions&(1<<tal.Before) != 0 {
		err = r.templates(s, tal.Before)
	}
	switch {
	case err != nil:
	case e.template != nil:
		err = r.body(e.template.Body)
	case e.replace && e.content.Insert != nil && !e.content.keepsChildren():
		err = r.insert(&e.content, r.assigned[e.assigned:])
	default:
		err = r.writeEdited(s, e, actions&(1<<tal.Prepend|1<<tal.Append) != 0)
	}
	if actions&(1<<tal.After) != 0 && err == nil {
		err = r.templates(s, tal.After)
	}
	if (e.template != nil || e.replace) && r.out.Offset() == start+int64(len(s.lead)) && len(r.out.Buf) >= len(s.lead) {
		r.out.Buf = r.out.Buf[:len(r.out.Buf)-len(s.lead)] // it was replaced by nothing, so it is dropped
	}
	return err
}

// writeEdited writes a subject that stays. If it grows, templates add to its content.
func (r *renderer) writeEdited(s *subject, e *edits, grows bool) (err error) {
	tags, set, replaced := !e.omit && !e.replace, r.assigned[e.assigned:], e.content.Insert != nil
	name, opened := e.rename, (replaced || grows) && s.isEmpty()
	if name == "" {
		name = s.tree.Name(s.node)
	}
	switch tag := s.tree.Tag(s.node); {
	case !tags:
	case len(set) == 0 && e.rename == "" && !opened:
		r.out.Buf = append(r.out.Buf, tag...)
	default:
		s.tag.Set(tag, false, false)
		err = r.writeTag(&s.tag, name, set, opened)
	}
	if grows && err == nil {
		err = r.templates(s, tal.Prepend)
	}
	switch {
	case err != nil:
	case e.content.keepsChildren():
		err = r.aroundChildren(&e.content, func() error { return r.editChildren(s) })
	case replaced:
		err = r.insert(&e.content, nil)
	default:
		err = r.editChildren(s)
	}
	if grows && err == nil {
		err = r.templates(s, tal.Append)
	}
	if !tags || err != nil {
		return err
	}
	end, err := r.skipSubject(s)
	if opened || e.rename != "" && len(end) > 0 {
		r.writeEndTag(name)
	} else {
		r.out.Buf = append(r.out.Buf, end...)
	}
	return err
}

func (r *renderer) editChildren(s *subject) error {
	if n := &s.tree.Nodes[s.node]; s.depth == 0 {
		return r.editNodes(s.tree, s.node+1, int(n.After), int(n.Content), int(n.Close))
	}
	end, err := r.editInside(s.tree, s.depth)
	if err == nil {
		s.end, s.consumed = append(s.end[:0], end...), true
	}
	return err
}

// skipSubject reads past what is left of a subject, and returns its end tag.
func (r *renderer) skipSubject(s *subject) (end []byte, err error) {
	if s.depth == 0 {
		n := &s.tree.Nodes[s.node]
		return s.tree.Text[n.Close:n.End], nil
	}
	r.scanner.Watch(nil)
	r.scanner.Tolerant = false
	for !s.consumed {
		t, err := r.scanner.Next(s.depth)
		if err != nil {
			return nil, err
		}
		if t.Kind == markup.End {
			s.end, s.consumed = append(s.end[:0], t.Tag...), true
		}
	}
	return s.end, nil
}

// applyFlat is the short cut for a held element that one Flat rule matches. If it declines, it has
// written nothing.
func (r *renderer) applyFlat(s *subject, rule *tal.Rule) (done bool, err error) {
	if r.current = rule.Element; rule.Condition != nil {
		if keep, err := r.test(rule.Element, rule.Condition, true); !keep {
			return true, err
		}
	}
	n, text := &s.tree.Nodes[s.node], s.tree.Text
	tag := text[n.Start:n.Content]
	if rule.Text != nil && n.Content == n.End || rule.Added != nil && mayHave(tag, rule.Attributes) {
		return false, nil
	}
	buf, ok := append(r.out.Buf, s.lead...), true
	if rule.Added != nil {
		tail := markup.TagTail(borrow.String(tag))
		buf, ok = r.appendShortcut(append(buf, tag[:tail]...), rule.Added)
		tag = tag[tail:]
	}
	if buf = append(buf, tag...); ok && rule.Text != nil {
		buf, ok = r.appendShortcut(buf, rule.Text)
	}
	switch {
	case !ok:
		return false, nil
	case rule.Text != nil:
		r.out.Buf = append(buf, text[n.Close:n.End]...)
	case int(n.After) == s.node+1:
		r.out.Buf = append(buf, text[n.Content:n.End]...)
	default:
		r.out.Buf = buf
		if err = r.editChildren(s); err == nil {
			r.out.Buf = append(r.out.Buf, text[n.Close:n.End]...)
		}
	}
	return true, err
}
