package render

import (
	"slices"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/records"
	"github.com/talstream/talstream/stream/internal/records/formats"
	"github.com/talstream/talstream/stream/internal/tal"
)

// BeginRoot is called before the statements of the root element run. If they may leave the output
// with no root or with several, it has them counted.
func (r *Renderer) BeginRoot(s *tal.Statements) {
	several := s.Repeats != nil || s.Replace || s.OmitTag != nil || s.NoTags || s.UseMacro != nil || s.DefineSlot != "" || s.Own
	if several || s.Condition != nil {
		r.CountRoots(several)
	}
}

// CountRoots has the elements at the top of the output counted from here on.
func (r *Renderer) CountRoots(several bool) {
	if !r.language.HTML && !r.language.Markup.Fragment && r.Kind == records.Document && (r.Output == nil || r.Output.Format == formats.XML) {
		r.Out.Flush() // an error stays in the writer
		r.roots.Watch(several)
	}
}

// Document renders a document that was compiled whole.
func (r *Renderer) Document(whole *tal.Element) error {
	r.Compiler.DTD = whole.Block.DTD
	ops := whole.Body.Ops
	if len(ops) > 0 {
		r.CheckBound(whole.Unbound)
	}
	if i := slices.IndexFunc(ops, func(op tal.Op) bool { return !op.Element.IsPlaceholder }); i >= 0 && ops[i].Element.Open.Outer == nil {
		r.BeginRoot(ops[i].Element.Statements)
	}
	return r.Body(whole.Body)
}

// CheckRoots warns if the output, which is complete, is no document. It reports whether that has no root.
func (r *Renderer) CheckRoots() (none bool) {
	none, more := r.roots.Verdict()
	warning := fault.At(r.Library.Main.Name, fault.Position{}, "the output has no root element")
	switch {
	case none:
		r.Warn(warning.WithHint("a statement or rule removes the root; if that is meant, use --fragment"))
	case more && !r.Split: // each part may have one
		warning.Message = "the output has several root elements, or text beside its root, so it is no XML document"
		r.Warn(warning.WithHint("keep one element around them; if a fragment is meant, use --fragment"))
	}
	return none
}
