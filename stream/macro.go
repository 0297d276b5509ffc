package stream

import (
	"path"
	"slices"

	"github.com/talstream/talstream/scope"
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

// handle is a folder, a file, a file's macros or one macro, as a value.
type handle struct {
	member func(name string, r *renderer) (scope.Value, error) // nil if it has none
	names  func() []string
	macro  *tal.Element // what use-macro makes of it
}

func (h *handle) value() scope.Value { return scope.Of(scope.Opaque, h, 0) }

func (h *handle) Get(_ int64, key scope.Key, env *scope.Env) (scope.Value, error) {
	if h.member == nil {
		return scope.Value{}, nil
	}
	return h.member(key.Text, env.Host.(*renderer))
}

func (h *handle) Names(int64) []string {
	if h.names == nil {
		return nil
	}
	return h.names()
}

func (h *handle) Len(int64) (int, error)                { return 0, nil }
func (h *handle) Own(at int64) (scope.Container, int64) { return h, at }

func (h *handle) Next(_, _ int64, _ *scope.Env) (scope.Value, int64, error) {
	return scope.Value{}, 0, nil
}

func folderValue(folder string) scope.Value {
	return (&handle{member: func(name string, r *renderer) (scope.Value, error) {
		found, isFolder, err := r.library.find(folder, name)
		if found == "" {
			return scope.Value{}, err
		}
		if isFolder {
			return folderValue(path.Clean(found)), nil
		}
		f, err := r.library.load(r.ctx, found)
		if err != nil {
			return scope.Value{}, err
		}
		return fileValue(f), nil
	}}).value()
}

func fileValue(f *file) scope.Value {
	macros := &handle{names: f.macroNames, member: func(name string, r *renderer) (scope.Value, error) {
		macro, err := r.findMacro(f, name)
		if macro == nil {
			return scope.Value{}, err
		}
		return (&handle{macro: macro}).value(), nil
	}}
	return (&handle{
		macro: f.whole,
		names: func() []string { return []string{"macros"} },
		member: func(name string, _ *renderer) (v scope.Value, _ error) {
			if name == "macros" {
				v = macros.value()
			}
			return v, nil
		},
	}).value()
}

// findMacro looks in a file. From inside that file, the main file's macros are seen too.
func (r *renderer) findMacro(f *file, name string) (*tal.Element, error) {
	main := r.library.main
	if macro := f.macros[name]; macro != nil || f != main && f != r.library.fileOf(r.current) {
		return macro, nil
	}
	if main.macros[name] == nil {
		if err := r.lookAhead(name); err != nil {
			return nil, err
		}
	}
	return main.macros[name], nil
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
func (r *renderer) macroOf(site *tal.Element) (*tal.Element, error) {
	if name, ok := bareName(site); ok {
		f := r.library.fileOf(site)
		isVariable := r.env.Local(scope.KeyOf(name)).Kind() == scope.Opaque || r.env.Globals().Lookup(name).Kind() == scope.Opaque
		if macro := f.macros[name]; macro != nil {
			return macro, nil
		}
		if !isVariable {
			macro, err := r.findMacro(f, name)
			if macro == nil && err == nil {
				err = scope.Faultf("NameError", "there is no macro %q", name).WithHint(scope.Suggest(name, f.macroNames()))
			}
			return macro, err
		}
	}
	v, err := site.UseMacro.Eval(&r.env)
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

// staticMacro returns the macro that an element uses, or nil if that depends on variables.
func (r *renderer) staticMacro(site *tal.Element) (*tal.Element, error) {
	r.current = site
	if name, ok := bareName(site); ok {
		return r.library.fileOf(site).macros[name], nil
	}
	for _, read := range site.UseMacro.Reads() {
		if read.Keyed || read.Root != "template" && read.Root != "container" {
			return nil, nil
		}
	}
	return r.macroOf(site)
}

// useMacro renders a macro in place of an element, unless its expression gives default.
func (r *renderer) useMacro(site *tal.Element) (used bool, err error) {
	macro, err := r.macroOf(site)
	if err != nil {
		return false, r.failed(site, site.UseMacro, err)
	}
	if macro == nil {
		return false, nil
	}
	frame := &macroFrame{from: site, to: macro, name: macro.DefineMacro, depth: 1}
	if r.macro != nil {
		frame.depth += r.macro.depth
	}
	if frame.depth > maxMacroDepth {
		f := scope.Faultf("RecursionError", "macros are nested more than %d deep", maxMacroDepth)
		// A limit is past catching: every level would try again.
		return false, exported(r.failed(site, site.UseMacro, f.WithHint("a macro that uses itself needs a condition that ends it")))
	}
	if err := r.tick(); err != nil {
		return false, err
	}
	return true, r.jump(frame, &tal.Call{Site: site, Outer: r.call})
}

// fill renders what fills a slot.
func (r *renderer) fill(slot, fill *tal.Element, in *tal.Call) error {
	return r.jump(&macroFrame{from: slot, to: fill, name: r.macro.name, depth: r.macro.depth}, in)
}

func (r *renderer) jump(frame *macroFrame, call *tal.Call) error {
	outer := r.call
	frame.outer, r.macro, r.call = r.macro, frame, call
	err := r.element(frame.to, nil)
	r.macro, r.call = frame.outer, outer
	return err
}

// checkMacros reports the macros that are named in a compiled body and are not there.
func (r *renderer) checkMacros(body *tal.Body, variables []string) (errs []error) {
	for _, op := range body.Ops {
		el, inner := op.Element, slices.Clip(variables)
		for _, d := range el.Defines {
			if inner = append(inner, d.Name.Text); d.Reach == tal.Global {
				variables = inner
			}
		}
		for _, part := range el.Repeats {
			inner = append(inner, part.Name.Text)
		}
		if el.UseMacro != nil {
			_, err := r.staticMacro(el)
			if name, ok := bareName(el); ok && !slices.Contains(inner, name) && r.library.main.macros[name] == nil {
				_, err = r.macroOf(el)
			}
			if err != nil {
				errs = append(errs, r.failed(el, el.UseMacro, err))
			}
		}
		errs = append(errs, r.checkMacros(el.Body, inner)...)
	}
	return errs
}
