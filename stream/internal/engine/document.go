package engine

import (
	"io"
	"strings"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/library"
	"github.com/talstream/talstream/stream/internal/window"
)

// document is the main input.
type document struct {
	Template
	name   string
	text   *input.Text
	window int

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

// openDocument opens the main input. If readAhead, it sees whether that is small.
func (x *run) openDocument(r io.Reader, readAhead bool) (doc *document, err error) {
	doc = &document{name: x.Name, window: x.Window}
	doc.text, err = input.Open(x.ctx, r, input.Config{
		Name: doc.name, Kind: x.Kind, Encoding: x.Encoding, EncodingFlag: "--encoding", Repairs: x.result.Repairs, Progress: x.progress,
	})
	if err != nil {
		return nil, fault.Read(doc.name, fault.Position{}, err)
	}
	html := doc.text.Kind == input.HTML
	if x.Editing && html {
		doc.close()
		return nil, fault.Usagef("rules and match paths work on XML, and %s is read as HTML; if it is well-formed, use --syntax xml", doc.name)
	}
	doc.Template = Template{library.New(x.Language(html), x.Name, x.FS, x.Record), doc.text.LegacyMeta}
	if readAhead && !x.Plain && x.Window == 0 {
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
		Name: d.name, Reader: io.MultiReader(head, d.text), At: fault.Start, Size: d.window, Limit: d.library.Markup.Limits.Record,
		Ready: func() bool { return head.Len() > 0 || d.text.Ready() }, Idle: idle,
	}
}

func (d *document) close() { d.text.Close() }
