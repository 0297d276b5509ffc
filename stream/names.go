package stream

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

var noMembers = new(scope.Members).Object()

// Resolve implements scope.Host.
func (r *renderer) Resolve(name scope.Key) (scope.Value, error) {
	var here *binding
	for _, b := range r.data {
		if b.name.Text == "" {
			here = b
		} else if b.name.Is(name) {
			return b.value()
		}
	}
	v, isBuiltIn, err := r.builtIn(name.Text)
	if isBuiltIn || here == nil {
		return v, err
	}
	if v, err = here.value(); err != nil || v.Kind() == scope.List {
		return scope.Value{}, err
	}
	return v.Get(name, &r.env)
}

func (r *renderer) builtIn(name string) (v scope.Value, ok bool, err error) {
	switch name {
	case "repeat":
		v = r.env.Repeat()
	case "nothing":
		v = scope.Nothing()
	case "default":
		v = scope.TheDefault()
	case "here", "context":
		if b := r.binding(scope.Key{}); b != nil {
			v, err = b.value()
		}
	case "options":
		if v = noMembers; r.binding(scope.KeyOf(name)) != nil {
			v, err = r.binding(scope.KeyOf(name)).value()
		}
	case "attrs":
		r.unrepeatable++
		v, err = r.attrs()
	case "elements":
		r.unrepeatable++
		v, err = r.elements()
	case "referents":
		r.unrepeatable++
		v = r.referents.Object().Own() // the items of a loop are fixed when it starts
	case "error":
		return r.caught, r.caught.Kind() != scope.Missing, nil
	case "macroname":
		if v = scope.Nothing(); r.macro != nil {
			v = scope.StringOf(r.macro.name)
		}
	case "template":
		v = fileValue(r.library.fileOf(r.current))
	case "container":
		v = folderValue(r.library.fileOf(r.current).folder)
	case "CONTEXTS":
		v = contexts
	default:
		return v, false, nil
	}
	return v, true, err
}

var contexts scope.Value

func init() {
	contexts = (&handle{
		names: func() []string { return tal.BuiltIn },
		member: func(name string, r *renderer) (scope.Value, error) {
			v, _, err := r.builtIn(name)
			return v, err
		},
	}).value()
}

// Names implements scope.Host.
func (r *renderer) Names() (names []string) {
	for _, b := range r.data {
		if b.name.Text != "" {
			names = append(names, b.name.Text)
		} else if here, err := b.value(); err == nil {
			names = append(names, here.Names(&r.env)...)
		}
	}
	return append(names, tal.BuiltIn...)
}

// Hint implements scope.Host.
func (r *renderer) Hint(name string) string {
	here := r.binding(scope.Key{})
	switch {
	case slices.Contains(r.nullLoops, name):
		return "the loop over " + name + " got null, so it ran once without the variable; to skip it, repeat over python:xs or []"
	case r.current != nil && slices.ContainsFunc(r.current.Repeats, func(part tal.Repeat) bool { return part.Name.Text == name }):
		return "define and condition run before repeat on the same element: move them to an element inside it"
	case r.subject != nil && (strings.HasPrefix(name, "@") || len(r.data) == 0 && r.env.Mark() == 1 && scope.Suggest(name, r.Names()) == ""):
		return "the element that a rule matches is node: write node/" + name
	case here == nil && (name == "here" || name == "context"):
		return "give the template data with -d FILE"
	case here != nil && !r.env.Running("") && r.current != nil && r.current.Repeats != nil:
		if v, err := here.value(); err == nil && v.Kind() == scope.List {
			return "the data is a list: repeat over here, or name it with -d " + name + "=FILE"
		}
	}
	return ""
}

// attrs returns the attributes of the element whose statements are running.
func (r *renderer) attrs() (scope.Value, error) {
	if s := r.subject; s != nil && r.inRule() {
		return r.attributesOf(s.tree.Tag(s.node), nil, s.tree.DTD)
	}
	return r.attributesOf(r.current.Text, r.current.Context, r.compiler.DTD)
}

// attributesOf returns those of a tag, without statements if it is a template's, and without declarations.
func (r *renderer) attributesOf(text string, context *tal.Context, dtd *markup.DTD) (scope.Value, error) {
	var tag tal.Tag
	if context == nil {
		tag.Set(text, false, false)
	} else {
		r.compiler.Strip(&tag, text, false, context)
	}
	var attrs scope.Members
	for _, a := range tag.Kept {
		name := a.NameIn(text)
		if _, isDeclaration := markup.Declares(name); isDeclaration {
			continue
		}
		if r.HTML {
			attrs.Set(name, scope.StringOf(strings.Clone(markup.HTMLValue(a.ValueIn(text)))))
			continue
		}
		value, err := dtd.Value(tag.Name(), name, a.ValueIn(text))
		if err != nil {
			return scope.Value{}, scope.Faultf("ValueError", "%v", err)
		}
		attrs.Set(name, scope.StringOf(strings.Clone(value)))
	}
	return attrs.Object(), nil
}

// elements returns the open elements, outermost first.
func (r *renderer) elements() (scope.Value, error) {
	var items []scope.Value
	for _, open := range r.openTags() {
		dtd := r.compiler.DTD
		if open.Context == nil {
			dtd = r.subject.tree.DTD
		} else if _, own := r.compiler.Strip(new(tal.Tag), open.Text, false, open.Context); own {
			continue
		}
		attrs, err := r.attributesOf(open.Text, open.Context, dtd)
		if err != nil {
			return attrs, err
		}
		var item scope.Members
		item.Set("name", scope.StringOf(strings.Clone(markup.TagName(open.Text))))
		item.Set("attrs", attrs)
		items = append(items, item.Object())
	}
	return scope.ListOf(items), nil
}

// openTags lists the start tags around the current element, and its own. Those of a document
// under rules have no Context.
func (r *renderer) openTags() (tags []tal.OpenTag) {
	// The compiled elements, from the inside out, and back through each jump.
	open, frame := r.current.Open, r.macro
	for open != nil || frame != nil {
		if open != nil {
			tags = append(tags, *open)
		}
		if frame == nil || open != nil && open != frame.to.Open {
			open = open.Outer
			continue
		}
		if open = frame.from.Open; open != nil {
			open = open.Outer // the element that jumped is not written
		}
		frame = frame.outer
	}
	if s := r.subject; s != nil {
		for tag := range r.ancestry(s.tree, s.node) {
			tags = append(tags, tal.OpenTag{Text: tag})
		}
	}
	// Each reader knows the elements that are open around its innermost live one.
	for i, l := range slices.Backward(r.lives) {
		if i+1 < len(r.lives) && r.lives[i+1].reader == l.reader {
			continue
		}
		if l.DefineMacro == "" && (l.UseMacro == nil || r.macro == nil) {
			tags = append(tags, tal.OpenTag{Text: l.Text, Context: l.Context})
		}
		for depth := l.depth - 1; depth > 0; depth-- {
			tags = append(tags, tal.OpenTag{Text: string(l.reader.Open(depth)), Context: l.Context})
		}
	}
	slices.Reverse(tags)
	return tags
}
