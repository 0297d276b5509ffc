package stream

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// library is the main file, and the files that it has loaded. A Template's runs share one.
type library struct {
	*tal.Language
	opts    *Options
	main    *file
	sawLoop atomic.Bool

	mu     sync.Mutex
	loaded map[string]*file // by the name that messages use
}

// file is a template's macros.
type file struct {
	name   string
	folder string       // in Options.FS
	whole  *tal.Element // nil for a main file that is streamed
	macros map[string]*tal.Element
}

func newLibrary(opts *Options, language *tal.Language) *library {
	main := &file{name: opts.Name, folder: ".", macros: map[string]*tal.Element{}}
	return &library{Language: language, opts: opts, main: main, loaded: map[string]*file{}}
}

func (lib *library) newCompiler() tal.Compiler {
	return tal.Compiler{Language: lib.Language, Sought: lib.opts.Record}
}

// add takes in macros. The first of a name stays.
func (f *file) add(macros []*tal.Element) {
	for _, el := range macros {
		if f.macros[el.DefineMacro] == nil {
			f.macros[el.DefineMacro] = el
		}
	}
}

func (f *file) macroNames() []string { return slices.Sorted(maps.Keys(f.macros)) }

func (lib *library) compile(f *file, compile func(*tal.Compiler) (*tal.Body, error)) error {
	c := lib.newCompiler()
	body, err := compile(&c)
	f.whole = &tal.Element{Statements: &tal.Statements{NoTags: true}, Body: body, Block: body.Block}
	if f.add(body.Block.Macros); c.SawLoop {
		lib.sawLoop.Store(true)
	}
	return err
}

func (lib *library) compileMain(text string) error {
	return lib.compile(lib.main, func(c *tal.Compiler) (*tal.Body, error) { return c.Document(lib.main.name, text) })
}

// fileOf returns the file that an element stands in.
func (lib *library) fileOf(el *tal.Element) *file {
	if el != nil && el.Block != nil {
		lib.mu.Lock()
		defer lib.mu.Unlock()
		if f := lib.loaded[el.Block.File]; f != nil {
			return f
		}
	}
	return lib.main
}

// find looks for a name beside a file, then at the top of Options.FS. It returns the path, or ""
// if there is no such file or folder.
func (lib *library) find(folder, name string) (found string, isFolder bool, err error) {
	if lib.opts.FS == nil {
		return "", false, nil
	}
	for _, found := range slices.Compact([]string{path.Join(folder, name), path.Clean(name)}) {
		if !fs.ValidPath(found) || path.IsAbs(name) {
			if found != path.Join(folder, name) && !path.IsAbs(name) {
				break
			}
			return "", false, scope.Faultf("PermissionError", "%s is outside the template's folder", name).
				WithHint("add its folder with --include, and name the file from there")
		}
		info, err := fs.Stat(lib.opts.FS, found)
		if err == nil {
			return found, info.IsDir(), nil
		}
		if !errors.Is(err, fs.ErrNotExist) {
			return "", false, scope.Faultf("PermissionError", "cannot read %s: %v", name, fault.WithoutPath(err))
		}
	}
	return "", false, nil
}

// load compiles a file of Options.FS, in the syntax of the main file.
func (lib *library) load(ctx context.Context, found string) (*file, error) {
	name := filepath.Join(filepath.Dir(lib.main.name), filepath.FromSlash(found))
	lib.mu.Lock()
	defer lib.mu.Unlock()
	if f := lib.loaded[name]; f != nil {
		return f, nil
	}
	r, err := lib.opts.FS.Open(found)
	if err != nil {
		return nil, fault.Read(name, fault.Position{}, fault.WithoutPath(err))
	}
	defer r.Close()
	text, at, err := readDetached(ctx, r, name, lib.Language)
	if err != nil {
		return nil, err
	}
	f := &file{name: name, folder: path.Dir(found), macros: map[string]*tal.Element{}}
	err = lib.compile(f, func(c *tal.Compiler) (*tal.Body, error) {
		return c.Part(text, tal.Surroundings{File: name, At: at, Context: tal.Undeclared})
	})
	if err != nil {
		return nil, firstOf(err)
	}
	lib.loaded[name] = f
	return f, nil
}

// readDetached reads a file whose markup will be put into another document. So if it is XML, its
// declaration and DOCTYPE are cut off, and its entities expanded. It returns the rest and its place.
func readDetached(ctx context.Context, r io.Reader, name string, language *tal.Language) (string, fault.Position, error) {
	kind := input.XML
	if language.HTML {
		kind = input.HTML
	}
	decoded, err := input.Open(ctx, r, input.Config{Name: name, Kind: kind, EncodingFlag: "a declaration in the file"})
	if err != nil {
		return "", fault.Start, fault.Read(name, fault.Position{}, err)
	}
	defer decoded.Close()
	text, err := readAll(decoded, name, language.Markup.Limits)
	if err != nil || language.HTML {
		return text, fault.Start, err
	}
	var s markup.Scanner
	cfg := language.Markup
	cfg.Fragment, cfg.Metered = true, true
	s.Load(name, text, fault.Start, cfg)
	if err := s.Skip(0); err != nil {
		return "", fault.Start, err
	}
	at := s.Position(int(s.PrologEnd))
	detached, err := s.DTD.AppendDetached(nil, text[s.PrologEnd:])
	if err != nil {
		return "", at, fault.At(name, at, "%v", err)
	}
	return string(detached), at, nil
}
