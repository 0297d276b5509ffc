package tal

import (
	"bytes"
	"strings"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
)

// Advice finds the signs that a template was written for a dialect other than the one in use. It
// keeps the first of each kind.
type Advice struct {
	*Language
	File     string
	Warnings []*fault.Error

	sawPlaceholder, sawDots bool
}

// Placeholder looks at a token of that kind. It asks for its place only if that is needed.
func (a *Advice) Placeholder(t *markup.Token, at func() fault.Position) {
	if i := bytes.Index(t.Tag, []byte(opener)); i >= 0 && !a.sawPlaceholder {
		a.placeholder(at().After(t.Tag[:i]))
	}
}

// Tag looks at the attributes that a start tag keeps.
func (a *Advice) Tag(t *markup.StartTag, at func() fault.Position) {
	for _, kept := range t.Kept {
		if i := strings.Index(kept.ValueIn(t.Text), opener); i >= 0 && !a.sawPlaceholder {
			a.placeholder(at().After([]byte(t.Text[:kept.Value+i])))
		}
	}
}

func (a *Advice) placeholder(at fault.Position) {
	a.sawPlaceholder = true
	a.Warnings = append(a.Warnings, fault.At(a.File, at, "${...} is copied as text here").
		WithHint("to run it, use --dialect chameleon; in this dialect, use tal:content or tal:attributes"))
}

// Statements looks at those of an element, which have no fault.
func (a *Advice) Statements(el *Element, at func() fault.Position) {
	for e := range el.Expressions {
		for _, read := range e.Reads() {
			if a.sawDots || !strings.Contains(strings.Trim(read.Root, "."), ".") || e == el.UseMacro {
				continue
			}
			a.sawDots = true
			w := fault.At(a.File, a.Locate(el.Text, at(), e.Statement), "%s is read as one name, with the dot in it", read.Root)
			w.Statement, w.Offset = strings.Clone(e.Statement.Text), max(strings.Index(e.Statement.Text, read.Root), 0)
			a.Warnings = append(a.Warnings, w.WithHint("a path has slashes, and here/"+read.Root+" is such a key; for Python, use --dialect chameleon"))
		}
	}
}
