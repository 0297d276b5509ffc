package render

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// assignment is a tal.Assignment that has been evaluated.
type assignment struct {
	*tal.Assignment
	insertion insertion
	written   bool
}

// fewAssignments is the most that are searched one by one.
const fewAssignments = 8

// SetsAttributes reports whether any attribute is set or removed.
func (c *Change) SetsAttributes() bool { return len(c.set) > 0 }

// find returns the assignment to an attribute, or nil.
func (c *Change) find(name string) *assignment {
	if c.byName != nil {
		if i, ok := c.byName[c.r.language.Fold(name)]; ok {
			return &c.set[i]
		}
		return nil
	}
	for i := range c.set {
		if c.r.language.SameName(c.set[i].Name, name) {
			return &c.set[i]
		}
	}
	return nil
}

// assign evaluates an attribute. A later one of a name takes the place of the earlier.
func (c *Change) assign(el *tal.Element, a *tal.Assignment) error {
	next := assignment{Assignment: a}
	if err := c.r.evaluate(&next.insertion, el, &a.Insert); err != nil || next.insertion.value.Kind() == scope.Default && a.Referent == nil {
		return err
	}
	if earlier := c.find(a.Name); earlier != nil {
		*earlier = next
		return nil
	}
	if c.set = append(c.set, next); len(c.set) > fewAssignments {
		if c.byName == nil {
			c.byName = make(map[string]int, len(el.Attributes))
		}
		for i := len(c.byName); i < len(c.set); i++ {
			c.byName[c.r.language.Fold(c.set[i].Name)] = i
		}
	}
	return nil
}

// WriteTag writes a start tag under a name, with the attributes set. If opened, it is no empty-element tag.
func (c *Change) WriteTag(t *markup.StartTag, name string, opened bool) error {
	out := c.r.Out
	out.OpenTag(name)
	for i := range t.Kept {
		kept := &t.Kept[i]
		a := c.find(kept.NameIn(t.Text))
		if a == nil {
			out.KeepAttribute(t, kept)
			continue
		}
		a.written = true
		if err := c.writeAttribute(a, t.Space(kept), kept.NameIn(t.Text), t.Text[kept.Name:kept.End]); err != nil {
			return err
		}
	}
	err := c.WriteNewAttributes()
	out.CloseTag(t, opened)
	return err
}

// WriteNewAttributes writes the attributes that the tag did not have.
func (c *Change) WriteNewAttributes() error {
	for i := range c.set {
		if a := &c.set[i]; a.written {
			a.written = false
		} else if err := c.writeAttribute(a, " ", a.Name, ""); err != nil {
			return err
		}
	}
	return nil
}

// writeAttribute writes an attribute that is set. It was written as original, if it was there.
func (c *Change) writeAttribute(a *assignment, space, name, original string) error {
	in, to := &a.insertion, target{markup.InAttribute, space, name, original, a.Boolean}
	if in.Referent != nil {
		return c.r.leavePlace(in, &to, withFallback)
	}
	if err := c.r.values.attribute(in.value, &to); err != nil {
		return c.r.failed(in.owner, in.Value, err)
	}
	return nil
}
