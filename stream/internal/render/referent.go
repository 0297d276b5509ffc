package render

import (
	"strconv"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/shard"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/writer"
)

// A place holds all that is needed to fill it, so that millions of them take no memory.
// These are its fields.
const (
	placeKind = iota
	placeName
	placeMode
	placeSpace
	placeAttribute
	placeOriginal
	placeBoolean
	placeDefault  // the namespace
	placeFallback // as it is written
	placeFile
	placeLine
	placeColumn
	placeStatement
	placeOffset
)

// The kinds of place.
const (
	required     = "r"
	withFallback = "f"
	aroundStart  = "(" // the children follow, and stay unless the referent is set
	aroundEnd    = ")"
)

// placeAround writes the place of a referent around the children that it falls back on.
func (r *Renderer) placeAround(in *insertion, children func() error) error {
	err := r.leavePlace(in, &target{mode: in.Mode}, aroundStart)
	if err == nil {
		err = children()
	}
	r.Out.Place(aroundEnd)
	return err
}

// leavePlace writes the place of a referent.
func (r *Renderer) leavePlace(in *insertion, to *target, kind string) error {
	if r.Shard != nil {
		return shard.Refuse("the referent %s is known only when all the records are done", in.referent)
	}
	if in.Value == nil {
		kind = required
	}
	if to.mode != markup.InAttribute {
		to.scope = r.scopeFor(in)
	}
	fallback, err := r.Out.Capture(func() error { return r.values.write(in.value, to) })
	if err != nil {
		return r.failed(in.owner, in.Value, err)
	}
	file, at := r.locate(in.owner, in.Referent.Statement)
	r.places.Expected = true
	r.Out.Place(
		kind, in.referent, strconv.Itoa(int(to.mode)), to.space, to.name, to.original, strconv.FormatBool(to.boolean), to.scope.Output.URIOf(""),
		fallback,
		strings.ToValidUTF8(file, "?"), strconv.Itoa(at.Line), strconv.Itoa(at.Column),
		in.Referent.Statement.Text, strconv.Itoa(in.Referent.Offset))
	return nil
}

// FillPlaces sends on the output that has been waiting for referents.
func (r *Renderer) FillPlaces() error {
	if !r.places.Expected {
		return nil
	}
	unwanted := 0 // how deep inside children that a referent has replaced
	return r.places.Fill(r.Out, func(fields []string) (keep bool, _ error) {
		switch kind := fields[placeKind]; {
		case kind == aroundEnd:
			unwanted = max(unwanted-1, 0)
		case unwanted == 0:
			v := r.referents.Lookup(fields[placeName])
			if err := r.fillPlace(v, fields); err != nil {
				return false, err
			}
			if _, isCount := r.count(fields[placeName]); kind == aroundStart && (isCount || v.Kind() != scope.Missing) && v.Kind() != scope.Default {
				unwanted++
			}
		case kind == aroundStart:
			unwanted++
		}
		return unwanted == 0, nil
	})
}

// fillPlace writes the value of a referent, which may be the zero Value.
func (r *Renderer) fillPlace(v scope.Value, fields []string) error {
	number := func(field int) int {
		n, _ := strconv.Atoi(fields[field]) // leavePlace wrote it
		return n
	}
	var err error
	switch count, isCount := r.count(fields[placeName]); {
	case v.Kind() != scope.Missing:
		err = r.values.write(v, &target{
			mode: markup.Mode(number(placeMode)), scope: writer.Scope{Output: &markup.Namespaces{URI: fields[placeDefault]}},
			space: fields[placeSpace], name: fields[placeAttribute], original: fields[placeOriginal], boolean: fields[placeBoolean] == "true",
		})
	case isCount && markup.Mode(number(placeMode)) == markup.InAttribute:
		r.Out.Markup(fields[placeSpace] + fields[placeAttribute] + `="` + count + `"`)
	case isCount:
		r.Out.Markup(count)
	case fields[placeKind] != required:
		r.Out.Join(fields[placeFallback])
	default:
		f := scope.Faultf("KeyError", "referent %q is never set", fields[placeName])
		if f.Hint = scope.Suggest(fields[placeName], r.referents.Object().Names(&r.Env)); f.Hint == "" {
			f.Hint = `set it with tal:define="referent NAME EXPR", or give it a fallback after a |`
		}
		err = f
	}
	if f, ok := scope.At(err, number(placeOffset)).(*scope.Fault); ok {
		at := fault.Position{Line: number(placeLine), Column: number(placeColumn)}
		return tal.Describe(f, &tal.Statement{Text: fields[placeStatement]}, fields[placeFile], at)
	}
	return err
}
