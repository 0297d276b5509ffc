package edit

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/source"
)

// target is an element that rules have matched.
type target struct {
	editor   *editor
	tree     *source.Tree
	node     int
	rules    []*rule
	lead     []byte
	isRecord bool
	tag      markup.StartTag

	declared       string // its start tag, if that is not written as it stands
	mayHoldRecords bool   // it has given a row, and elements inside it may give more

	// If it is streamed, tree has only its start tag.
	depth    int // in the scanner; 0 if it is held
	consumed bool
	end      []byte

	// If it is on the shelf, it is streamed from there.
	part *markup.Part
	data scope.Value

	undecided bool // its rules are not known until it has been read
}

var nodeKey = scope.KeyOf("node")

// Origin implements render.Matched.
func (t *target) Origin() scope.Origin {
	origin := t.tree.Origin(t.node)
	if t.part != nil {
		origin.Raw, origin.Large = "", t.part.Text
	}
	return origin
}

// Tag implements render.Matched.
func (t *target) Tag() (string, *markup.DTD) { return t.tree.Tag(t.node), t.tree.DTD }

// Namespaces implements render.Matched.
func (t *target) Namespaces() *markup.Namespaces {
	return t.around().Within(t.tree.Tag(t.node), t.tree.DTD)
}

// around returns the declarations in force outside the element.
func (t *target) around() *markup.Namespaces { return t.tree.Around(t.node, t.tree.Namespaces) }

// blame says of malformed input in the document that it is in this record, if the element is one.
func (t *target) blame(err error, number int64) error {
	malformed, ok := err.(*fault.Error)
	if !ok || !t.isRecord || malformed.File != t.editor.name || malformed.Err != nil || malformed.Record.File != "" {
		return err
	}
	report := *malformed
	report.Record = fault.Record{Number: number, File: t.editor.name, Position: t.tree.Place(t.node)}
	return &report
}

// decide finds the rules of an element that is the only one of its tree, or is given as data.
func (t *target) decide(data scope.Value) error {
	e := t.editor
	m := matcher{editor: e, tree: t.tree, large: data}
	if t.setRules(m.addMatches(0, e.rules.candidatesFor(t.tree, 0))); len(e.path) == 0 {
		t.beginRoot()
	}
	return m.err
}

// beginRoot has the roots of the output counted, if the rules of the root element may change their number.
func (t *target) beginRoot() {
	for _, rule := range t.rules {
		if t.editor.r.BeginRoot(rule.Statements); rule.Body != nil && rule.Action < tal.Prepend {
			t.editor.r.CountRoots(true)
		}
	}
}

func (t *target) readsContent() bool {
	if keys := t.editor.r.Keys; t.isRecord && keys != nil && keys.ReadsContent ||
		t.selects() && (t.tree.DTD.AffectsContent() || t.tree.Namespaces != markup.NoDefault) {
		return true
	}
	return slices.ContainsFunc(t.rules, func(rule *rule) bool { return rule.ReadsContent })
}

func (t *target) readsWhole() bool {
	return slices.ContainsFunc(t.rules, func(rule *rule) bool { return rule.ReadsWhole })
}

func (t *target) isEmpty() bool { return strings.HasSuffix(t.tree.Tag(t.node), "/>") }

// edit runs the rules of the element, which is malformed if bad is set.
func (t *target) edit(bad error) (err error) {
	e, r := t.editor, t.editor.r
	outer, mark := e.target, r.Env.Mark()
	if e.target = t; bad == nil {
		err = t.bindNode()
	}
	switch {
	case err != nil:
	case t.isRecord:
		err = t.editRecord(bad)
	default:
		err = t.applyAll()
	}
	r.Env.Pop(mark)
	e.target = outer
	return err
}

func (t *target) editRecord(bad error) error {
	e, r := t.editor, t.editor.r
	if e.stopped = r.AtLimit(); e.stopped {
		return nil
	}
	before := r.Records.Counts
	r.Begin(t.rules[0].Element)
	t.mayHoldRecords = false
	err := t.blame(r.Record(t, before.Read+1, bad, t.applyAll), before.Read+1)
	if e.stopped = r.AtLimit(); err == nil && t.mayHoldRecords && !e.stopped && r.Records.Rejected == before.Rejected {
		return t.children()
	}
	return err
}

func (t *target) bindNode() error {
	e, tree, node := t.editor, t.tree, t.node
	if t.part != nil {
		e.r.Env.Push(nodeKey, t.data)
		return nil
	}
	if n := &tree.Nodes[node]; int(n.End-n.Start) > e.config.Limits.Record && t.readsWhole() {
		return e.config.Limits.TooBig(e.name, tree.Place(node), "this element, which is needed whole,")
	}
	if tree.DTD.HasMarkup() && t.readsContent() {
		// As data, the element has the elements that its entities hold.
		text, err := tree.AppendElement(nil, node, tree.Namespaces)
		if at := tree.Place(node); err == nil {
			tree, node = &source.Tree{File: tree.File}, 0
			if err := e.expander.ParseTree(&tree.Tree, borrow.String(text), at, e.config); err != nil {
				return err
			}
		}
	}
	e.r.Env.Push(nodeKey, tree.Element(node))
	return nil
}

// children edits the content.
func (t *target) children() error {
	if n := &t.tree.Nodes[t.node]; t.depth == 0 {
		return t.editor.editNodes(t.tree, t.node+1, int(n.After), int(n.Content), int(n.Close))
	}
	if t.part != nil {
		if err := t.rewind(); err != nil {
			return err
		}
	}
	end, err := t.editor.streamInside(t.tree, t.depth, t.data)
	if err == nil {
		t.end, t.consumed = append(t.end[:0], end...), true
	}
	return err
}

// skip reads past what is left of the element, and returns its end tag.
func (t *target) skip() (end []byte, err error) {
	if t.depth == 0 {
		n := &t.tree.Nodes[t.node]
		return t.tree.Text[n.Close:n.End], nil
	}
	if t.editor.stopped && !t.consumed {
		return []byte("</" + t.tree.Name(t.node) + ">"), nil
	}
	if t.part != nil && !t.consumed {
		if err := t.rewind(); err != nil {
			return nil, err
		}
	}
	scanner := t.editor.scanner
	scanner.Watch(nil)
	scanner.Tolerant = false
	for !t.consumed {
		token, err := scanner.Next(t.depth)
		if err != nil {
			return nil, err
		}
		if token.Kind == markup.End {
			t.end, t.consumed = append(t.end[:0], token.Tag...), true
		}
	}
	return t.end, nil
}
