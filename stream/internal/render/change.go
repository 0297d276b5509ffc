package render

import (
	"maps"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// Change is what content, replace, attributes and omit-tag came to for one element: from its own
// statements, or from those of all the rules that match it.
type Change struct {
	r *Renderer
	state
	set     []assignment
	matches []*assignment // for each attribute of the tag that is being written
	found   []found       // the same, if that has not been split
}

// state is the part of a Change that keeps no memory for reuse.
type state struct {
	content insertion // has no Insert if the children stay
	replace bool
	omit    bool

	element  *tal.Element // whose own tag is written; nil for that of a feed or a copy
	name     string       // the element's new one
	nameFrom *tal.Element // whose statement gave that
	named    bool         // a name may need a declaration

	sketch uint64         // a bit for each name in set, so that most others need no search
	byName map[string]int // into set, once that is too long to search
}

// insertion is a tal.Insert that has been evaluated.
type insertion struct {
	*tal.Insert
	owner    *tal.Element
	value    scope.Value // for a referent, the fallback or the zero Value
	referent string
}

func (in *insertion) isMarkup() bool {
	return in.Insert != nil && (in.Mode == markup.InMarkup || in.value.IsMarkup())
}

// keepsChildren reports whether a referent falls back on the element's own content.
func (in *insertion) keepsChildren() bool {
	return in.Insert != nil && in.Referent != nil && in.value.Kind() == scope.Default
}

// NewChange returns a Change that changes nothing. The caller releases it.
func (r *Renderer) NewChange() *Change {
	n := len(r.spare) - 1
	if n < 0 {
		return &Change{r: r}
	}
	c := r.spare[n]
	r.spare = r.spare[:n]
	return c
}

// Release gives c back for reuse.
func (c *Change) Release() {
	for i := range c.set {
		c.set[i].insertion.value = scope.Value{} // it may be large
	}
	c.state, c.set, c.matches = state{}, c.set[:0], c.matches[:0]
	c.r.spare = append(c.r.spare, c)
}

// Copy returns another Change that begins as c is now. The caller releases it.
func (c *Change) Copy() *Change {
	other := c.r.NewChange()
	other.state, other.element = c.state, nil
	other.set, other.byName = append(other.set, c.set...), maps.Clone(c.byName)
	return other
}

// HasTags reports whether the element's tags are written.
func (c *Change) HasTags() bool { return !c.omit && !c.replace }

// HasContent reports whether something takes the place of the children.
func (c *Change) HasContent() bool { return c.content.Insert != nil }

// Replaces reports whether the element gives way to its content, or to other content.
func (c *Change) Replaces() bool { return c.replace }

// Replaced reports whether nothing of the element stays, not even its children.
func (c *Change) Replaced() bool { return c.replace && c.HasContent() && !c.content.keepsChildren() }

// Add evaluates the statements of el. They win over those added before.
func (c *Change) Add(el *tal.Element) (err error) {
	r := c.r
	if r.current = el; el.Content != nil {
		var in insertion
		if err := r.evaluate(&in, el, el.Content); err != nil {
			return err
		}
		if in.value.Kind() != scope.Default || in.Referent != nil {
			c.content = in
		}
		c.replace = c.replace || el.Replace && (c.HasContent() || !r.language.DefaultKeepsTags)
	}
	if c.replace && !(r.language.AttributesOnReplace && c.content.isMarkup()) {
		return nil
	}
	for i := range el.Attributes {
		if err := c.assign(el, &el.Attributes[i]); err != nil {
			return err
		}
	}
	omit := el.NoTags
	if el.OmitTag != nil && !omit {
		omit, err = r.test(el, el.OmitTag, r.language.DefaultOmitsTag)
	}
	c.omit = c.omit || omit
	// In a template's own tag, the writer sees to all that it can read.
	c.named = c.named || el.SetsNames && (el != c.element || el.SetsDeclarations || el.Ordered || el.MayRepeatAttribute())
	if el.Tag == nil || err != nil || !c.HasTags() {
		return err
	}
	return c.computeName(el)
}

// computeName evaluates tal:tag.
func (c *Change) computeName(el *tal.Element) error {
	r := c.r
	v, err := el.Tag.Eval(&r.Env)
	if err == nil && v.Kind() == scope.Default {
		return nil
	}
	var name string
	if err == nil {
		name, err = r.language.Eval.Text(v, &r.Env)
	}
	if local := markup.Local(name); err == nil && (!markup.IsName(name) || !markup.IsName(local) || name[0] == ':' || strings.Contains(local, ":") ||
		v.Kind() == scope.Null || markup.Prefix(name) == "xmlns") {
		err = scope.Faultf("ValueError", "%.80q cannot name an element", name).
			WithHint(`a name starts with a letter or _, and has no blank space; python:sub(r'\W', '_', text) mends most`)
	}
	if err != nil {
		return r.failed(el, el.Tag, err)
	}
	c.Rename(name, el)
	return nil
}

// Rename gives the element another name, as a statement of el says.
func (c *Change) Rename(name string, el *tal.Element) {
	c.name, c.nameFrom = name, el
	if _, declared := el.Inner.Lookup(""); !c.r.language.HTML {
		c.named = c.named || markup.Prefix(name) != "" || declared && el != c.element
	}
}

// Renames reports whether the element has another name.
func (c *Change) Renames() bool { return c.nameFrom != nil }

// Name returns the name that a tag is written under.
func (c *Change) Name(t *markup.StartTag) string {
	if c.Renames() {
		return c.name
	}
	return t.Name()
}

func (r *Renderer) evaluate(in *insertion, el *tal.Element, insert *tal.Insert) (err error) {
	in.Insert, in.owner = insert, el
	if insert.Referent != nil {
		name, err := insert.Referent.Eval(&r.Env)
		if err != nil {
			return r.failed(el, insert.Referent, err)
		}
		if in.referent = name.Str(); insert.Value == nil {
			return nil
		}
	}
	if in.value, err = insert.Value.Eval(&r.Env); err != nil {
		return r.failed(el, insert.Value, err)
	}
	return nil
}

// WriteContent writes what stands between the element's tags, or in its place. It calls children
// if those stay.
func (c *Change) WriteContent(children func() error) error {
	switch {
	case !c.HasContent():
		return children()
	case c.content.keepsChildren():
		return c.r.placeAround(&c.content, children)
	case c.replace && len(c.set) > 0:
		c.element = nil
		c.named = !c.r.language.HTML
		return c.r.insert(&c.content, c)
	}
	return c.r.insert(&c.content, nil)
}

// insert writes content. If that is markup, the attributes of c, if any, go on its top-level elements.
func (r *Renderer) insert(in *insertion, c *Change) error {
	if in.Referent != nil {
		return r.leavePlace(in, &target{mode: in.Mode}, withFallback)
	}
	if err := r.values.content(in.value, &target{mode: in.Mode, scope: r.scopeFor(in)}, c); err != nil {
		return r.failed(in.owner, in.Value, err)
	}
	return nil
}
