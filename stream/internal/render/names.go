package render

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/writer"
)

// Namespaces returns what an element's own file declares around it and inside it.
func (r *Renderer) Namespaces(el *tal.Element) (outer, inner *markup.Namespaces) {
	if r.Template != nil {
		return r.Template.Namespaces(el)
	}
	return el.Outer, el.Inner
}

// Dropped runs write for the content of a start tag that is not written. Its source has outer
// around it, and declare adds what the tag declares.
func (r *Renderer) Dropped(outer *markup.Namespaces, declare func(*markup.Namespaces) *markup.Namespaces, write func() error) error {
	s := r.Out.Scope(outer)
	s.Source = declare(s.Source)
	defer r.Out.Leave(r.Out.Enter(s, r.Out.Mending()))
	return write()
}

// dropped is Dropped for an element of a template.
func (r *Renderer) dropped(el *tal.Element, write func() error) error {
	outer, _ := r.Namespaces(el)
	return r.Dropped(outer, func(source *markup.Namespaces) *markup.Namespaces { return r.Compiler.Declared(source, el.Text) }, write)
}

// Foreign runs write for markup from another place. Its own source declares theirs, and lacks
// declarations for some names. The source of what has been written so far has ours.
func (r *Renderer) Foreign(ours, theirs *markup.Namespaces, unbound []tal.Unbound, write func() error) error {
	output := r.Out.Scope(ours).Output
	r.CheckBound(unbound, output, theirs)
	defer r.Out.Leave(r.Out.Enter(writer.Scope{Source: theirs, Output: output}, false))
	return write()
}

// CheckBound warns of the names whose prefix none of the scopes declares either.
func (r *Renderer) CheckBound(names []tal.Unbound, scopes ...*markup.Namespaces) {
	for _, u := range names {
		prefix := markup.Prefix(u.Name)
		binds := func(n *markup.Namespaces) bool { return n.URIOf(prefix) != "" }
		if slices.ContainsFunc(scopes, binds) || r.warnedOf(prefix) {
			continue
		}
		hint := fmt.Sprintf(`declare it in the template, with xmlns:%s="URI"`, prefix)
		if r.Feed != nil {
			hint = fmt.Sprintf(`declare it with --ns %s=URI, or in a rules file with xmlns:%[1]s="URI"`, prefix)
		}
		r.warn(prefix, fault.At(u.File, u.At, "%s is written, and nothing binds its prefix to a namespace", u.Name).WithHint(hint))
	}
}

// scopeFor returns what is in force where content is inserted, if that may be markup.
func (r *Renderer) scopeFor(in *insertion) writer.Scope {
	if !in.isMarkup() && in.Referent == nil || r.language.HTML {
		return writer.Scope{}
	}
	if r.Feed != nil && in.owner.Open == nil {
		return r.Out.Scope(r.Feed.Matched().Namespaces())
	}
	_, inner := r.Namespaces(in.owner)
	return r.Out.Scope(inner)
}

// URIOf implements xpath.Resolver, for the element whose expression is being evaluated.
func (r host) URIOf(prefix string) string {
	if r.current == nil {
		return ""
	}
	_, declared := r.Namespaces(r.current)
	return cmp.Or(declared.URIOf(prefix), r.language.Namespaces.URIOf(prefix))
}
