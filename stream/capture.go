package stream

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/tal"
)

// skip reads past the rest of a live element.
func (r *renderer) skip(l *live) error {
	if l.consumed {
		return nil
	}
	return r.consume(l, nil)
}

func (r *renderer) consume(l *live, to *spool.Spool) error {
	end, err := r.drain(l.reader, l.depth, l.Context, to)
	if err == nil {
		l.ended(end)
	}
	return err
}

// compiledSize is the size up to which captured content is compiled, and not read again for each item.
// It doubles inside nested replays, since each of those has a window and a spool of its own.
const compiledSize = 128 << 10

// capture reads the content of a live element so that it can be replayed. If whole, it is
// compiled even if it is large.
func (r *renderer) capture(l *live, whole bool) error {
	if l.captured {
		return nil
	}
	most := int64(compiledSize) << min(max(l.reader.replays-1, 0), 7)
	if whole {
		most = int64(r.limits.Record)
	}
	text, fits, err := r.hold(l, most)
	if l.captured = true; err == nil && whole && !fits {
		err = r.tooBigForMETAL(l)
	} else if fits {
		l.Body, err = r.compiler.Recurring(borrow.String(text), l.surroundings(r.opts.Name), l.contentAt)
	}
	if err != nil {
		return firstOf(err)
	}
	return nil
}

// hold reads the content of a live element into its spool. It returns the content if that is
// within a size.
func (r *renderer) hold(l *live, most int64) (text []byte, fits bool, err error) {
	l.settle()
	l.spool.Truncate(0)
	if err := r.consume(l, &l.spool); err != nil || l.spool.Size() > most {
		return nil, false, err
	}
	text, inMemory := l.spool.Bytes()
	if !inMemory {
		text, err = io.ReadAll(l.spool.Reader())
	}
	return text, err == nil, err
}

func (r *renderer) tooBigForMETAL(l *live) error {
	return r.limits.TooBig(r.opts.Name, l.At, "this element, which METAL needs whole,")
}

// captureMacro compiles a live element that defines a macro, for good.
func (r *renderer) captureMacro(l *live) (*tal.Element, error) {
	text, fits, err := r.hold(l, int64(r.limits.Record))
	if !fits {
		return nil, cmp.Or(err, r.tooBigForMETAL(l))
	}
	around := l.surroundings(r.opts.Name)
	around.At, around.Depth = l.At, around.Depth-1
	around.HTML.Text = false
	body, err := r.compiler.Part(string(slices.Concat(borrow.Bytes(l.Text), text, l.end)), around)
	if err != nil {
		return nil, firstOf(err)
	}
	el := body.Ops[0].Element
	el.Lead, el.Shortcut = strings.Clone(l.Lead), nil
	r.library.main.add(body.Block.Macros)
	return el, nil
}

// drain reads to the end of the element at depth, or of the input for 0, and returns the end tag.
// It runs nothing, but checks statements and notes macros. It copies what it passes to a spool,
// if there is one.
func (r *renderer) drain(rd *reader, depth int, context *tal.Context, to *spool.Spool) (end []byte, err error) {
	keep := func(parts ...[]byte) {
		for i := 0; to != nil && err == nil && i < len(parts); i++ {
			_, err = to.Write(parts[i])
		}
	}
	for err == nil {
		rd.Watch(context.Watch)
		var t *markup.Token
		if t, err = rd.Next(depth); err != nil {
			break
		}
		if keep(t.Text); t.Kind > markup.Start {
			return t.Tag, err
		}
		if keep(t.Lead, t.Tag); t.Kind == markup.More || err != nil {
			continue
		}
		if m := r.memoryOf(t, context); m != nil && m.statements.DefineMacro == "" {
			continue // these statements have been checked
		}
		l, wrong := r.begin(rd, t, context)
		switch {
		case l == nil:
			continue
		case wrong != nil && !r.checking:
			err = firstOf(wrong)
		case l.DefineMacro != "" && !r.checking:
			if _, err = r.captureMacro(l); err == nil && to != nil {
				_, err = io.Copy(to, l.spool.Reader())
			}
			if keep(l.end); err == nil && r.sought != "" && r.library.main.macros[r.sought] != nil {
				err = errFound
			}
		default:
			if wrong != nil && len(r.faults) < maxFaults {
				r.faults = append(r.faults, wrong)
			}
			if l.Context != context {
				err = r.consume(l, to)
				keep(l.end)
			}
		}
		r.finish(l)
	}
	return nil, err
}

const maxFaults = 1000
