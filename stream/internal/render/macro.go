package render

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/library"
	"github.com/talstream/talstream/stream/internal/tal"
)

const maxMacroDepth = 200

// macroFrame is a jump from one element to another: into a macro, or into the fill of a slot.
type macroFrame struct {
	from, to *tal.Element
	name     string // of the innermost macro
	depth    int    // counts macros
	outer    *macroFrame
}

// findMacro looks in a file. From inside that file, the main file's macros are seen too.
func (r *Renderer) findMacro(f *library.File, name string) (*tal.Element, error) {
	main := r.Library.Main
	if macro := f.Macro(name); macro != nil || f != main && f != r.Library.FileOf(r.current) {
		return macro, nil
	}
	if main.Macro(name) == nil && r.Template != nil {
		if err := r.Template.SeekMacro(name); err != nil {
			return nil, err
		}
	}
	return main.Macro(name), nil
}

// bareName returns the expression of use-macro, if that is just a name.
func bareName(site *tal.Element) (name string, ok bool) {
	reads := site.UseMacro.Reads()
	if len(reads) != 1 || len(reads[0].Steps) > 0 || reads[0].Keyed || slices.Contains(tal.BuiltIn, reads[0].Root) {
		return "", false
	}
	return reads[0].Root, true
}

// macroOf returns the macro that an element uses, or nil for default.
func (r *Renderer) macroOf(site *tal.Element) (*tal.Element, error) {
	if name, ok := bareName(site); ok {
		f := r.Library.FileOf(site)
		isVariable := r.Env.Local(scope.KeyOf(name)).Kind() == scope.Opaque || r.Env.Globals().Lookup(name).Kind() == scope.Opaque
		if macro := f.Macro(name); macro != nil {
			return macro, nil
		}
		if !isVariable {
			macro, err := r.findMacro(f, name)
			if macro == nil && err == nil {
				err = scope.Faultf("NameError", "there is no macro %q", name).WithHint(scope.Suggest(name, f.MacroNames()))
			}
			return macro, err
		}
	}
	v, err := site.UseMacro.Eval(&r.Env)
	if err != nil || v.Kind() == scope.Default {
		return nil, err
	}
	c, _ := v.Container()
	if h, ok := c.(*handle); ok && h.macro != nil {
		return h.macro, nil
	}
	return nil, scope.Faultf("TypeError", "this is not a macro").
		WithHint("name one as NAME, template/macros/NAME, container/FILE/macros/NAME or load:FILE")
}

// StaticMacro returns the macro that an element uses, or nil if that depends on variables.
func (r *Renderer) StaticMacro(site *tal.Element) (*tal.Element, error) {
	r.current = site
	if name, ok := bareName(site); ok {
		return r.Library.FileOf(site).Macro(name), nil
	}
	for _, read := range site.UseMacro.Reads() {
		if read.Keyed || read.Root != "template" && read.Root != "container" {
			return nil, nil
		}
	}
	return r.macroOf(site)
}

// useMacro renders a macro in place of an element, unless its expression gives default.
func (r *Renderer) useMacro(site *tal.Element) (used bool, err error) {
	macro, err := r.macroOf(site)
	if err != nil {
		return false, r.failed(site, site.UseMacro, err)
	}
	if macro == nil {
		return false, nil
	}
	frame := &macroFrame{from: site, to: macro, name: macro.DefineMacro, depth: 1}
	if r.language.MacrosByName {
		written := strings.TrimSuffix(site.UseMacro.Statement.Text[site.UseMacro.Offset:], `"`)
		frame.name = written[strings.LastIndexByte(written, '/')+1:]
	}
	if r.macro != nil {
		frame.depth += r.macro.depth
	}
	if frame.depth > maxMacroDepth {
		f := scope.Faultf("RecursionError", "macros are nested more than %d deep", maxMacroDepth)
		report := fault.Catchable(r.failed(site, site.UseMacro, f.WithHint("a macro that uses itself needs a condition that ends it")))
		report.Exception = "" // a limit is past catching: every level would try again
		return false, report
	}
	if err := r.Tick(); err != nil {
		return false, err
	}
	return true, r.jump(frame, &tal.Call{Site: site, Outer: r.call})
}

// fillSlot renders what fills a slot.
func (r *Renderer) fillSlot(slot, fill *tal.Element, in *tal.Call) error {
	return r.jump(&macroFrame{from: slot, to: fill, name: r.macro.name, depth: r.macro.depth}, in)
}

func (r *Renderer) jump(frame *macroFrame, call *tal.Call) error {
	outer := r.call
	frame.outer, r.macro, r.call = r.macro, frame, call
	ours, _ := r.Namespaces(frame.from)
	theirs, _ := r.Namespaces(frame.to)
	err := r.Foreign(ours, theirs, frame.to.Unbound, func() error { return r.Element(frame.to, nil) })
	r.macro, r.call = frame.outer, outer
	return err
}

// CheckMacros reports the macros that are named in a compiled body and are not there.
func (r *Renderer) CheckMacros(body *tal.Body, variables []string) (errs []error) {
	for _, op := range body.Ops {
		el, inner := op.Element, slices.Clip(variables)
		for _, d := range el.Defines {
			for _, name := range d.Names {
				inner = append(inner, name.Text)
			}
			if inner = append(inner, d.Name.Text); d.Reach == tal.Global {
				variables = inner
			}
		}
		for _, name := range el.LoopNames() {
			inner = append(inner, name.Text)
		}
		if el.UseMacro != nil {
			_, err := r.StaticMacro(el)
			if name, ok := bareName(el); ok && !slices.Contains(inner, name) && r.Library.Main.Macro(name) == nil {
				_, err = r.macroOf(el)
			}
			if err != nil {
				errs = append(errs, r.failed(el, el.UseMacro, err))
			}
		}
		errs = append(errs, r.CheckMacros(el.Body, inner)...)
	}
	return errs
}
