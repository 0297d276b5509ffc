package render

import (
	"maps"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// Change is what content, replace, attributes and omit-tag came to for one element: from its own
// statements, or from those of all the rules that match it.
type Change struct {
	r       *Renderer
	content insertion // has no Insert if the children stay
	replace bool
	omit    bool

	set    []assignment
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
	clear(c.set) // the values may be large
	*c = Change{r: c.r, set: c.set[:0]}
	c.r.spare = append(c.r.spare, c)
}

// Copy returns another Change that begins as c is now. The caller releases it.
func (c *Change) Copy() *Change {
	other := c.r.NewChange()
	other.content, other.replace, other.omit = c.content, c.replace, c.omit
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
		c.replace = c.replace || el.Replace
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
	return err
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
		return c.r.insert(&c.content, c)
	}
	return c.r.insert(&c.content, nil)
}

// insert writes content. If that is markup, the attributes of c, if any, go on its top-level elements.
func (r *Renderer) insert(in *insertion, c *Change) error {
	if in.Referent != nil {
		return r.leavePlace(in, &target{mode: in.Mode}, withFallback)
	}
	if err := r.values.content(in.value, in.Mode, c); err != nil {
		return r.failed(in.owner, in.Value, err)
	}
	return nil
}
