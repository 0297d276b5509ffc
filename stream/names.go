package stream

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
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
