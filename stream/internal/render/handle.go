package render

import (
	"path"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/library"
	"github.com/talstream/talstream/stream/internal/tal"
)

// handle is a folder, a file, a file's macros or one macro, as a value.
type handle struct {
	member func(name string, r *Renderer) (scope.Value, error) // nil if it has none
	names  func() []string
	macro  *tal.Element // what use-macro makes of it
}

func (h *handle) value() scope.Value { return scope.Of(scope.Opaque, h, 0) }

func (h *handle) Get(_ int64, key scope.Key, env *scope.Env) (scope.Value, error) {
	if h.member == nil {
		return scope.Value{}, nil
	}
	return h.member(key.Text, env.Host.(host).Renderer)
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
	return (&handle{member: func(name string, r *Renderer) (scope.Value, error) {
		found, isFolder, err := r.Library.Find(folder, name)
		if found == "" {
			return scope.Value{}, err
		}
		if isFolder {
			return folderValue(path.Clean(found)), nil
		}
		f, err := r.Library.Load(r.Ctx, found)
		if err != nil {
			return scope.Value{}, err
		}
		return fileValue(f), nil
	}}).value()
}

func fileValue(f *library.File) scope.Value {
	macros := &handle{names: f.MacroNames, member: func(name string, r *Renderer) (scope.Value, error) {
		macro, err := r.findMacro(f, name)
		if macro == nil {
			return scope.Value{}, err
		}
		return (&handle{macro: macro}).value(), nil
	}}
	return (&handle{
		macro: f.Whole,
		names: func() []string { return []string{"macros"} },
		member: func(name string, r *Renderer) (scope.Value, error) {
			switch {
			case name == "macros":
				return macros.value(), nil
			case r.language.MacrosByName:
				return macros.member(name, r)
			}
			return scope.Value{}, nil
		},
	}).value()
}
