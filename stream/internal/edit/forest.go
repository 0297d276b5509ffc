package edit

import (
	"slices"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/lend"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/render"
	"github.com/talstream/talstream/stream/source"
)

// takeForest reads the children that are whole in the window, and reports whether there are any.
func (e *editor) takeForest(s *markup.Scanner) bool {
	s.Forest(e.emptyForest())
	return len(e.forest.Nodes) > 0
}

func (e *editor) emptyForest() *markup.Tree {
	e.forest.Reset()
	e.forest.File, e.forest.Namespaces = e.name, e.namespaces()
	return &e.forest.Tree
}

func (e *editor) editForest() error {
	t := &e.forest
	return e.editNodes(t, 0, len(t.Nodes), 0, len(t.Text))
}

// editForests goes on as long as there are whole children.
func (e *editor) editForests() (took bool, _ error) {
	for count := 0; !e.stopped && e.takeForest(e.scanner); count++ {
		took = true
		if err := e.editForest(); err != nil {
			return true, err
		}
		if count > 0 && e.names.full() && e.r.CanShare() && !e.rules.ordered {
			defer e.scanner.Recall()
			return true, e.r.Share(e.newTask)
		}
		if err := e.r.Breathe(); err != nil {
			return true, err
		}
	}
	return took, nil
}

// newTask has a worker edit forests from where e is now.
func (e *editor) newTask(worker *render.Renderer) render.Task {
	w, ok := worker.Feed.(*editor)
	if !ok {
		w = &editor{r: worker, rules: e.rules, config: e.config, names: e.names}
		worker.Feed = w
	}
	w.name, w.path, w.target = e.name, slices.Clip(e.path), e.target
	lent := false
	return render.Task{
		Take: func() (bool, error) {
			if lent = e.scanner.Lend(&w.piece) != nil; lent {
				return true, nil
			}
			e.scanner.Recall()
			return w.takeForest(e.scanner), nil
		},
		Render: func() error {
			if lent && !w.piece.Settle(func() lend.Verdict { return w.piece.Index(w.emptyForest()) }, func() {}) {
				return nil
			}
			return w.editForest()
		},
	}
}

// mayMatch reports whether editNodes may have more to do with some nodes than to copy them.
func (e *editor) mayMatch(tree *source.Tree, node, after int) bool {
	for ; node < after && e.names.full(); node++ {
		if node = e.rules.nextCandidate(tree.Nodes[:after], node); node < after && e.rules.candidatesFor(tree, node) != nil {
			break
		}
	}
	return node < after
}

// editNodes edits a stretch of a tree's text, and the nodes that are in it.
func (e *editor) editNodes(tree *source.Tree, node, after, from, to int) error {
	out, first, muted := e.r.Out, node, e.muted()
	for ; node < after; node++ {
		if !e.names.full() {
			e.names.note(tree, node)
		} else if node = e.rules.nextCandidate(tree.Nodes[:after], node); node == after {
			break
		}
		n, m := &tree.Nodes[node], matcher{editor: e, tree: tree}
		candidates := e.rules.candidatesFor(tree, node)
		if candidates == nil {
			continue
		}
		rules := m.addMatches(node, candidates)
		if len(rules) == 0 {
			continue
		}
		t := e.newTarget(tree, node, rules)
		if t.lead = nil; !muted {
			var before []byte
			before, t.lead = markup.SplitLead(tree.Text[from:n.Start])
			out.Join(borrow.String(before))
		}
		err := t.edit(nil)
		if e.release(t); err == nil {
			err = out.Spill()
		}
		if err != nil {
			return err
		}
		if e.stopped {
			for open := int(n.Parent); open >= first; open = int(tree.Nodes[open].Parent) {
				out.EndTag(tree.Name(open))
			}
			return nil
		}
		from, node = int(n.End), int(n.After)-1
	}
	if !muted {
		out.Join(borrow.String(tree.Text[from:to]))
	}
	return nil
}
