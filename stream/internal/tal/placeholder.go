package tal

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/eval"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
)

// Placeholders compile to statements, and nothing that runs them need know the difference. One in
// text becomes an element that is replaced by its value, as does the rest of a comment or CDATA
// section that has any. An attribute that has any becomes a part of tal:attributes.

const (
	placeholderTag = "<tal:block/>"
	opener         = "${"

	// interpolationSwitch is the attribute that turns placeholders off and on in an element's content.
	interpolationSwitch = "meta:interpolation"
	metaNamespace       = "http://xml.zope.org/namespaces/meta"
)

// verbatim is bound in a Context where placeholders are off. No name has that prefix.
var verbatim = binding{"$", metalSpace}

// NoContent is the Body of an element that has none.
var NoContent = &Body{Block: new(Block), Pure: true}

// Placeholder makes el the element for a token of that kind. It reports false if the token is only text.
func (c *Compiler) Placeholder(el *Element, t *markup.Token, context *Context) (ok bool, err error) {
	written := borrow.String(t.Tag)
	if !c.Interpolates || context.lookup(verbatim.prefix) != foreign && t.Mode != markup.InMarkup && written != "$$" {
		return false, nil
	}
	key := placeholderKey{t.Mode, written}
	compiled := c.placeholders[key]
	if compiled == nil || c.Markup.Plain {
		key.text = strings.Clone(written)
		p := c.newParser()
		p.placeholder(key.text, t.Mode, c.DTD)
		compiled = &Element{StartTag: markup.StartTag{Text: placeholderTag, NameEnd: len(placeholderTag) - 2, Empty: true}, Body: NoContent}
		if compiled.Statements, err = p.finish(); err == nil {
			if !c.Markup.Plain {
				compiled.Shortcut = c.shortcut(compiled)
			}
			c.makeRoom(2048 + 32*len(written))
			c.placeholders[key] = compiled
		}
	}
	el.Statements, el.Body, el.Shortcut, el.Context = compiled.Statements, NoContent, compiled.Shortcut, context
	el.Text, el.NameEnd, el.Tail, el.Empty, el.Kept = placeholderTag, compiled.NameEnd, compiled.NameEnd, true, el.Kept[:0]
	el.Literals, el.Declares, el.Lead, el.End = el.Literals[:0], false, "", ""
	return true, err
}

type placeholderKey struct {
	mode markup.Mode
	text string
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// placeholder compiles the text of a Placeholder token.
func (p *parser) placeholder(written string, mode markup.Mode, dtd *markup.DTD) {
	p.current = &Statement{Text: written}
	p.Replace, p.NoTags, p.Own, p.IsPlaceholder, p.seen = true, true, true, true, []string{"replace"}
	source, place := written, eval.Place{}
	switch {
	case mode == markup.InText && p.HTML:
		source = markup.HTMLValue(written)
	case mode == markup.InText:
		decoded, err := dtd.AppendText(nil, written)
		if source = string(decoded); err != nil {
			p.fail(0, "%v", err)
		}
	case strings.HasPrefix(written, "<!--!") && mode == markup.InMarkup:
		source, mode = "", markup.InText
	case strings.HasPrefix(written, "<!--?") && mode == markup.InMarkup:
		source = "<!--" + strings.ReplaceAll(written[len("<!--?"):], "$", "$$")
	case mode == markup.InMarkup:
		p.fail(0, "<?python is not supported").WithHint("a template runs expressions only; name values with tal:define")
	case mode == markup.InOpenCDATA && !p.HTML:
		source = lineEnds.Replace(strings.TrimSuffix(written, "]]>"))
	case mode == markup.InComment:
		place.Escape = escapeInComment
	default:
		place.Escape = escapeInSection
	}
	if mode == markup.InText && source != "" || mode == markup.InOpenCDATA && !p.HTML {
		p.current.Text = source
	}
	e, err := eval.CompileText(source, 0, place, &p.Eval)
	p.Content = &Insert{Mode: mode, Value: p.compiled(e, err, 0)}
}

func escapeInSection(value string) (string, error) { return sectionEscapes.Replace(value), nil }

var sectionEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func escapeInComment(value string) (string, error) {
	if markup.CommentEnd(borrow.Bytes(value)) >= 0 {
		return "", scope.Faultf("ValueError", "the value would end the comment").WithHint(DashesHint)
	}
	return escapeInSection(value)
}

// DashesHint says how to make a value fit for a comment.
const DashesHint = `take the dashes out, as with x.replace('-', '_')`

// stripPlaceholders is the part of Strip for a dialect that interpolates. It makes the attributes
// with placeholders part of the key, and returns the context inside the element.
func (c *Compiler) stripPlaceholders(t *markup.StartTag, context *Context) *Context {
	// What i18n:attributes adds depends on the attributes that are there.
	namesAttributes := c.Messages && strings.Contains(c.Fold(borrow.String(c.key)), "attributes")
	t.Kept = slices.DeleteFunc(t.Kept, func(a markup.Attribute) bool {
		name, value := c.Fold(a.NameIn(t.Text)), a.ValueIn(t.Text)
		if name == interpolationSwitch || strings.Contains(value, opener) {
			c.key = append(c.key, t.Text[a.Space:a.End]...)
		} else if namesAttributes {
			c.key = append(c.key, t.Text[a.Space:a.NameEnd]...)
		}
		if name != interpolationSwitch {
			return value == metaNamespace && name == "xmlns:meta"
		}
		if isOff := value == "false" || value == "off"; isOff {
			context = c.bind(context, verbatim)
		} else {
			context = c.bind(context, binding{verbatim.prefix, foreign})
		}
		return true
	})
	return context
}

// foreignAttribute compiles an attribute that is not the engine's, in a dialect that interpolates.
func (c *Compiler) foreignAttribute(p *parser, tag string, a *markup.Attribute) (set []Assignment) {
	name, written := a.NameIn(tag), a.ValueIn(tag)
	p.current = &Statement{name, tag[a.Name:a.End]}
	if c.Fold(name) == interpolationSwitch && !slices.Contains([]string{"true", "on", "false", "off"}, written) {
		p.fail(a.Value-a.Name, "%s must be true or false", name)
	}
	if !strings.Contains(written, opener) {
		return nil
	}
	value, err := c.value(tag, a)
	if err != nil {
		p.fail(0, "%v", err)
		return nil
	}
	p.current.Text = name + `="` + value + `"`
	offset := len(name) + len(`="`)
	e, err := eval.CompileText(value, offset, eval.Place{Attribute: true}, &p.Eval)
	insert := Insert{Mode: markup.InAttribute, Value: p.compiled(e, err, offset)}
	return []Assignment{{name, p.HTML && markup.IsBoolean(name), insert}}
}

// setFirst puts the attributes that have placeholders before those of tal:attributes. One that is
// set there is left out, unless default may ask for it.
func (p *parser) setFirst(set []Assignment) {
	if p.Interpolated = set != nil; p.NoTags || p.UseMacro != nil {
		return
	}
	set = slices.DeleteFunc(set, func(a Assignment) bool {
		return slices.ContainsFunc(p.Attributes, func(b Assignment) bool {
			return p.SameName(a.Name, b.Name) && (b.Value == nil || !b.Value.reads("default"))
		})
	})
	if len(set) > 0 {
		p.Attributes = append(set, p.Attributes...)
	}
}

// StaticTag returns the element's start tag without the attributes that have placeholders.
func (el *Element) StaticTag() *markup.StartTag {
	if !el.Interpolated {
		return &el.StartTag
	}
	t := el.StartTag
	t.Kept = slices.DeleteFunc(slices.Clone(t.Kept), func(a markup.Attribute) bool { return strings.Contains(a.ValueIn(t.Text), opener) })
	return &t
}

// placeholder compiles a token of that kind, inside the compiled element at depth. It returns nil
// if the token is only text.
func (b *builder) placeholder(t *markup.Token, depth int, context *Context) *Element {
	el := &Element{Block: b.block}
	ok, err := b.Placeholder(el, t, context)
	if !ok {
		return nil
	}
	if el.At = b.tokens.TokenAt(); err != nil {
		b.errs = append(b.errs, b.Place(err, b.block.File, el.Text, el.At))
	}
	around := b.openTags(depth, context)
	el.Outer, el.Inner = b.inside(around), b.inside(around)
	el.Open = &OpenTag{Text: placeholderTag, Context: Undeclared, Outer: around, inner: el.Inner}
	el.Shortcut = el.Shortcut.ownedBy(el)
	return el
}

// ownedBy returns a copy of s, which may be nil, for another element with the same statements.
func (s *Shortcut) ownedBy(el *Element) *Shortcut {
	if s == nil {
		return nil
	}
	own := *s
	own.owner, own.Pieces = el, slices.Clone(s.Pieces)
	for i := range own.Pieces {
		own.Pieces[i].Owner = el
	}
	return &own
}
