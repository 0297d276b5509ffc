package stream

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/window"
	"github.com/talstream/talstream/stream/source"
)

// A document under rules is read in two ways, which give the same result. Children that are whole
// in the window are indexed as a forest, and rules are tried on its nodes. An element that is not
// is streamed: rules see its start tag, and it is held only if one of them reads its content.

// editor is the part of a renderer that applies rules.
type editor struct {
	scanner  *markup.Scanner
	path     []openElement // the streamed elements that are open
	subject  *subject      // the innermost element that rules are running on
	subjects []*subject    // spare
	matches  []*tal.Rule   // a stack of the rules of each subject
	forest   source.Tree
	seen     []string // some of the document's names, for hints
	sampled  int
}

type openElement struct {
	tag        string
	namespaces *markup.Namespaces // inside it
}

// edit applies the rules to a document.
func (r *renderer) edit(in window.Input) error {
	cfg := r.Markup
	cfg.Metered = true
	r.scanner = markup.NewScanner(in, cfg)
	_, err := r.editStream(0)
	if err == nil {
		r.warnings = append(r.warnings, r.rules.unmatched(r.seen)...)
	}
	return err
}

func (e *editor) namespaces() *markup.Namespaces {
	if len(e.path) == 0 {
		return nil
	}
	return e.path[len(e.path)-1].namespaces
}

// text copies markup that may follow something that the rules wrote or dropped.
func (r *renderer) text(text []byte) {
	if len(text) > 0 && (text[0] == '>' || text[0] == ']') {
		text = text[r.out.Seam(borrow.String(text)):]
	}
	r.out.Buf = append(r.out.Buf, text...)
}

// editStream edits the content of the element open at depth, or the whole document for 0, and
// returns the end tag.
func (r *renderer) editStream(depth int) (end []byte, err error) {
	s := r.scanner
	for seam := true; ; {
		if took, err := r.editForests(); err != nil {
			return nil, err
		} else if took {
			seam = true
		}
		s.Watch(markup.Everything)
		s.Tolerant, s.Soft = r.opts.Reject != nil, nil
		t, err := s.Next(depth)
		if s.Soft != nil && (err != nil || t.Kind != markup.Start || s.SoftOffset < s.Offset+int64(s.Pos-len(t.Tag))) {
			err = s.Soft
		}
		if err != nil {
			return nil, err
		}
		if seam && len(t.Text) > 0 {
			r.text(t.Text)
			seam = false
		} else {
			r.out.Buf = append(r.out.Buf, t.Text...)
		}
		switch t.Kind {
		case markup.Start:
			err, seam = r.editStreamed(t), true
		case markup.End, markup.Done:
			return t.Tag, nil
		}
		if err == nil {
			err = r.tick()
		}
		if err != nil {
			return nil, err
		}
	}
}

// takeForest reads the children that are whole in the window, and reports whether there are any.
func (r *renderer) takeForest(s *markup.Scanner) bool {
	r.forest.Reset()
	r.forest.File, r.forest.Namespaces = r.opts.Name, r.namespaces()
	s.Forest(&r.forest.Tree)
	return len(r.forest.Nodes) > 0
}

func (r *renderer) editForest() error {
	t := &r.forest
	return r.editNodes(t, 0, len(t.Nodes), 0, len(t.Text))
}

// editForests goes on as long as there are whole children.
func (r *renderer) editForests() (took bool, _ error) {
	for count := 0; r.takeForest(r.scanner); count++ {
		took = true
		if err := r.editForest(); err != nil {
			return true, err
		}
		if count > 0 && r.sampled == sampleSize && r.opts.Jobs > 1 && !r.rules.ordered {
			return true, r.share(func(w *renderer) task {
				return task{func() (bool, error) { return w.takeForest(r.scanner), nil }, w.editForest}
			})
		}
		if err := r.tick(); err != nil {
			return true, err
		}
	}
	return took, nil
}

// sampleSize is how many elements' names are noted for hints.
const sampleSize = 500

func (e *editor) sample(name string) {
	if e.sampled++; !slices.Contains(e.seen, name) {
		e.seen = append(e.seen, strings.Clone(name))
	}
}

// editNodes edits a stretch of a tree's text, and the nodes that are in it.
func (r *renderer) editNodes(t *source.Tree, node, after, from, to int) error {
	for ; node < after; node++ {
		n := &t.Nodes[node]
		if r.sampled < sampleSize {
			r.sample(t.Name(node))
		}
		candidates := r.rules.candidatesFor(t, n)
		if candidates == nil {
			continue
		}
		s := r.match(t, node, candidates)
		if s == nil {
			continue
		}
		var before []byte
		before, s.lead = markup.SplitLead(t.Text[from:n.Start])
		r.text(before)
		err := r.editSubject(s, nil)
		if r.release(s); err == nil {
			err = r.out.Spill()
		}
		if err != nil {
			return err
		}
		from, node = int(n.End), int(n.After)-1
	}
	r.text(t.Text[from:to])
	return nil
}

func (r *renderer) release(s *subject) {
	r.matches, r.subjects = r.matches[:len(r.matches)-len(s.rules)], append(r.subjects, s)
}

// editStreamed edits an element of which only the start tag has been read.
func (r *renderer) editStreamed(t *markup.Token) (err error) {
	scanner, depth := r.scanner, r.scanner.Depth()
	tree := &source.Tree{File: r.opts.Name, Namespaces: r.namespaces()}
	tree.SetTag(t.Tag, scanner.OpenAt(depth), scanner.DTD)
	if r.sampled < sampleSize {
		r.sample(tree.Name(0))
	}
	s := r.match(tree, 0, r.rules.candidatesFor(tree, &tree.Nodes[0]))
	if s != nil {
		defer r.release(s)
	}
	rejectable := s != nil && s.isRecord && r.opts.Reject != nil
	if scanner.Tolerant = rejectable; scanner.Soft != nil && !rejectable {
		return scanner.Soft
	}
	if s == nil {
		r.out.Buf = append(append(r.out.Buf, t.Lead...), t.Tag...)
		end, err := r.editInside(tree, depth)
		r.out.Buf = append(r.out.Buf, end...)
		return err
	}

	s.lead = slices.Clone(t.Lead)
	if !rejectable && !s.readsContent() {
		s.depth, s.consumed = depth, false
		err = r.editSubject(s, nil)
		if r.goesOn(err) {
			if _, err := r.skipSubject(s); err != nil {
				return err
			}
		}
		return err
	}
	at := tree.At
	tree.Reset()
	switch held, err := scanner.Hold(&tree.Tree, r.limits.Record); {
	case err != nil && scanner.Soft != nil:
		return scanner.Soft
	case err != nil:
		return err
	case !held:
		return r.limits.TooBig(r.opts.Name, at, heldByRule)
	case scanner.Soft != nil:
		return r.editSubject(s, scanner.Soft)
	}
	return r.editSubject(s, nil)
}

const heldByRule = "this element, which a rule needs whole,"

// editInside edits the content of a streamed element, and returns its end tag.
func (r *renderer) editInside(tag *source.Tree, depth int) (end []byte, err error) {
	r.path = append(r.path, openElement{tag.Tag(0), tag.Namespaces.Within(tag.Tag(0), tag.DTD)})
	end, err = r.editStream(depth)
	r.path = r.path[:len(r.path)-1]
	return end, err
}
