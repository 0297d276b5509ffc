package fill

import (
	"errors"

	"github.com/talstream/talstream/stream/internal/lend"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/render"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/window"
	"github.com/talstream/talstream/stream/internal/writer"
)

// Workers fill pieces of the document. They meet the statements only as they go, so each piece is a
// trial: if anything in it fails, or depends on order, its output is dropped and the main goroutine
// does it again.

// errNotAlone ends the trial of a piece.
var errNotAlone = errors.New("the statements have to run in order")

// sharedLevel is asked at the end of a window. It returns the depth of an element, no further out
// than depth, whose children are worth sharing among workers, or 0.
func (f *filler) sharedLevel(rd *reader, depth int) int {
	if rd != f.document || !f.memo.enabled || !f.r.CanShare() || rd.xml.Spanning() < depth {
		return 0
	}
	return rd.xml.Spanning()
}

// share has workers fill the children of the innermost open element, for as long as that goes well.
func (f *filler) share(context *tal.Context) error {
	scanner := f.document.xml
	if !scanner.MayLend() {
		return nil
	}
	defer scanner.Recall()
	depth := scanner.Depth()
	around := f.namespacesAt(f.document, depth-1)
	return f.r.Share(func(r *render.Renderer) render.Task {
		w := f.workers[r]
		if w == nil {
			w = &filler{r: r, compiler: &r.Compiler, name: f.name, piece: new(markup.Piece), memo: memo{enabled: true}}
			w.document = readerOf(&w.piece.Scanner)
			f.workers[r] = w
		}
		w.memo.newGeneration()
		w.document.outside, w.document.declarations = depth-1, declarations{base: around, deepest: 1}
		r.Template = w
		return render.Task{
			Take:   func() (bool, error) { return scanner.Lend(w.piece) != nil, nil },
			Render: func() error { return w.fillPiece(context) },
		}
	})
}

// fillPiece renders a worker's piece, and keeps the output if that is accepted.
func (f *filler) fillPiece(context *tal.Context) error {
	f.r.BeginTrial()
	f.r.EndTrial(f.piece.Settle(func() lend.Verdict {
		switch _, err := f.copy(f.document, 1, context); {
		case err == window.ErrCut && !f.r.Unsure():
			return lend.Good
		case err == writer.ErrFull:
			return lend.TooMuch
		}
		return lend.Wrong
	}, func() {}))
	return nil
}

// mayRun returns an error if a worker has met statements that it must leave alone.
func (f *filler) mayRun(s *tal.Statements) error {
	if f.piece != nil && !s.Contained {
		return errNotAlone
	}
	return nil
}
