package stream

import (
	"io"
	"strings"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/window"
)

// document is the main input.
type document struct {
	name     string
	text     *input.Text
	language *tal.Language
	window   int

	head     string // what has been read ahead
	complete bool   // that is all of it
}

const (
	// smallDocument is the size up to which a template is compiled before it runs. That shows
	// what it reads of its data, so that a pipe need not be kept for a second pass.
	smallDocument = 256 << 10
	// patience is how many times a pipe is asked whether more of a template is ready.
	patience = 100
)

var syntaxKinds = map[Syntax]input.Kind{"": input.AnyDocument, XML: input.XML, HTML: input.HTML}

// openDocument opens the main input. If readAhead, it sees whether that is small.
func (x *run) openDocument(r io.Reader, readAhead bool) (doc *document, err error) {
	doc = &document{name: x.opts.Name, window: x.opts.window}
	doc.text, err = input.Open(x.ctx, r, input.Config{
		Name: doc.name, Kind: syntaxKinds[x.opts.Syntax], Encoding: x.opts.Encoding, EncodingFlag: "--encoding", Repairs: x.repairs, Progress: x.progress,
	})
	if err != nil {
		return nil, fault.Read(doc.name, fault.Position{}, err)
	}
	x.legacyMeta = doc.text.LegacyMeta
	if doc.language, err = x.opts.language(doc.text.Kind == input.HTML); err == nil && x.editing() && doc.language.HTML {
		err = optionsError("rules and match paths work on XML, and %s is read as HTML; if it is well-formed, use --syntax xml", doc.name)
	}
	if err != nil {
		doc.close()
		return nil, err
	}
	if readAhead && !x.opts.plain && x.opts.window == 0 {
		doc.readAhead()
	}
	return doc, nil
}

// readAhead leaves an error for the tokenizer to meet, which knows its place.
func (d *document) readAhead() {
	var head strings.Builder
	buffer := make([]byte, 32<<10)
	for waits := 0; head.Len() <= smallDocument && waits < patience; {
		if !d.text.Ready() {
			waits++
			continue
		}
		n, err := d.text.Read(buffer)
		if head.Write(buffer[:n]); err != nil {
			d.complete = err == io.EOF
			break
		}
	}
	d.head = head.String()
}

func (d *document) input(idle func()) window.Input {
	head := strings.NewReader(d.head)
	return window.Input{
		Name: d.name, Reader: io.MultiReader(head, d.text), At: fault.Start, Size: d.window,
		Ready: func() bool { return head.Len() > 0 || d.text.Ready() }, Idle: idle,
	}
}

func (d *document) close() { d.text.Close() }
