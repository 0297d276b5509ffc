package stream

import (
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/window"
)

// reader is a tokenizer over the document, or over content that is replayed from a spool.
type reader struct {
	markup.Tokenizer
	xml     *markup.Scanner // the same, or nil
	outside int             // elements
	replays int             // how many deep it is
}

func readerOf(t markup.Tokenizer) *reader {
	xml, _ := t.(*markup.Scanner)
	return &reader{Tokenizer: t, xml: xml}
}

// live is an element with statements whose start tag has just been read from a tokenizer.
type live struct {
	tal.Element
	reader *reader
	depth  int
	html   markup.HTMLContext
	text   []byte // backs Lead and Text
	end    []byte // backs End

	consumed bool // the reader is past its end
	captured bool // its content is in Body, or else in spool
	spool    spool.Spool
}

// settle works out the element's place, while the reader still knows it.
func (l *live) settle() {
	if l.At.Line == 0 {
		l.At = l.reader.OpenAt(l.depth)
	}
}

func (l *live) contentAt() fault.Position { return l.At.After(borrow.Bytes(l.Text)) }

func (l *live) surroundings(file string) tal.Surroundings {
	return tal.Surroundings{File: file, Context: l.Context, HTML: l.html, Depth: l.reader.outside + l.depth}
}

// begin compiles the Start token t. It returns nil if the tag is plain. After any other result,
// even with an error, the caller calls finish.
func (r *renderer) begin(rd *reader, t *markup.Token, context *tal.Context) (*live, error) {
	if len(r.spare) == 0 {
		r.spare = append(r.spare, &live{spool: spool.Spool{Dir: r.opts.TempDir}})
	}
	l := r.spare[len(r.spare)-1]
	if rd.xml != nil {
		r.compiler.DTD = rd.xml.DTD
	}
	l.text = append(append(l.text[:0], t.Lead...), t.Tag...)
	text := borrow.String(l.text)
	ok, err := r.compiler.Element(&l.Element, text[len(t.Lead):], t.Empty, context)
	if !ok {
		return nil, nil
	}
	r.spare, r.lives = r.spare[:len(r.spare)-1], append(r.lives, l)
	l.reader, l.depth, l.consumed, l.captured = rd, rd.Depth(), false, false
	l.Lead, l.At, l.Body, l.End = "", fault.Position{}, nil, ""
	if l.Repeats != nil {
		l.Lead = text[:len(t.Lead)]
	}
	if rd.xml == nil {
		l.html = rd.Tokenizer.(*markup.HTMLScanner).ContextAt(l.depth)
	}
	if err != nil || l.OnError != nil {
		l.settle()
	}
	if err != nil {
		err = r.Place(err, r.opts.Name, l.Text, l.At)
	}
	return l, err
}

func (r *renderer) finish(l *live) {
	if _, small := l.spool.Bytes(); !small {
		l.spool.Close()
	}
	r.lives, r.spare = r.lives[:len(r.lives)-1], append(r.spare, l)
}

// copy renders up to the end of the element at depth, or of the input for 0, and returns the end tag.
func (r *renderer) copy(rd *reader, depth int, context *tal.Context) (end []byte, _ error) {
	rd.Watch(context.Watch)
	for seam, recalls := true, r.mayRecall(rd); ; {
		t, err := rd.Next(depth)
		if err != nil {
			return nil, err
		}
		text := t.Text
		if seam && len(text) > 0 {
			text, seam = text[r.out.Seam(borrow.String(text)):], false
		}
		if _, err := r.out.Write(text); err != nil || t.Kind > markup.Start {
			return t.Tag, err
		}
		if t.Kind == markup.More {
			continue
		}
		done := false
		if m := r.memoryOf(t, context); m != nil && recalls {
			done, err = r.recall(m, t)
		}
		if !done {
			err = r.start(rd, t, context)
			rd.Watch(context.Watch)
		}
		if seam = true; err != nil {
			return nil, err
		}
	}
}

// start deals with a Start token. If the element has statements, it leaves the reader past its end.
func (r *renderer) start(rd *reader, t *markup.Token, context *tal.Context) error {
	l, err := r.begin(rd, t, context)
	if l == nil {
		r.out.Buf = append(append(r.out.Buf, t.Lead...), t.Tag...)
		return nil
	}
	defer r.finish(l)
	if err != nil {
		return firstOf(err)
	}
	lead := borrow.String(l.text[:len(t.Lead)])
	if r.mayRecall(rd) {
		if m := r.memoryFor(l, t, context); m != nil {
			return r.liveAndLearn(l, lead, m)
		}
	}
	return r.liveElement(l, lead)
}

func (r *renderer) liveElement(l *live, lead string) (err error) {
	r.out.Buf = append(r.out.Buf, lead[len(l.Lead):]...)
	variables, unrepeatable := r.variables, r.unrepeatable
	if l.Ordered {
		r.unrepeatable++
	}
	if l.Defines != nil {
		r.newVariables()
	}
	switch {
	case l.DefineMacro != "":
		var el *tal.Element
		if el, err = r.captureMacro(l); err == nil {
			err = r.element(el, nil)
		}
	case l.UseMacro != nil:
		if err = r.capture(l, true); err == nil {
			l.FindSlots()
			outer := r.replaying
			r.replaying = l
			err = r.element(&l.Element, l)
			r.replaying = outer
		}
	default:
		err = r.element(&l.Element, l)
	}
	if l.Body != nil && l.Body.Ordered || l.DefineMacro != "" {
		r.unrepeatable++
	}
	if r.variables = variables; r.unrepeatable != unrepeatable {
		r.newVariables() // a global may have been set
	}
	if r.goesOn(err) {
		if err := r.skip(l); err != nil {
			return err
		}
	}
	return err
}

// liveContent renders the content of a live element.
func (r *renderer) liveContent(l *live) error {
	switch {
	case !l.captured:
		end, err := r.copy(l.reader, l.depth, l.Context)
		if err == nil {
			l.ended(end)
		}
		return err
	case l.Body != nil:
		outer := r.replaying
		r.replaying = l
		err := r.body(l.Body)
		r.replaying = outer
		return err
	}
	around := l.surroundings(r.opts.Name)
	in := window.Input{Name: r.opts.Name, Reader: l.spool.Reader(), At: l.contentAt()}
	rd := readerOf(r.compiler.Tokenize(in, &around))
	rd.outside, rd.replays = around.Depth, l.reader.replays+1
	_, err := r.copy(rd, 0, l.Context)
	return err
}

func (l *live) ended(end []byte) {
	l.end = append(l.end[:0], end...)
	l.End, l.consumed = borrow.String(l.end), true
}
