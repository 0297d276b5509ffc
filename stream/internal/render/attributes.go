package render

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// assignment is a tal.Assignment that has been evaluated.
type assignment struct {
	*tal.Assignment
	insertion insertion
	name      string // as it is written, if it is new
	matched   bool   // the tag has it already
}

func (a *assignment) removes() bool {
	return a.insertion.value.Kind() == scope.Null && a.Referent == nil
}

// fewAssignments is the most that are searched one by one.
const fewAssignments = 8

// SetsAttributes reports whether any attribute is set or removed.
func (c *Change) SetsAttributes() bool { return len(c.set) > 0 }

// find returns the assignment to an attribute, or nil.
func (c *Change) find(name string) *assignment {
	if c.sketch&sketchOf(name) == 0 && !c.r.language.HTML {
		return nil
	}
	return c.search(name)
}

func sketchOf(name string) uint64 {
	if name == "" {
		return 1
	}
	return 1 << ((uint(name[0]) + 11*uint(len(name))) % 64)
}

func (c *Change) search(name string) *assignment {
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
	next := c.spareAssignment(a)
	if err := c.r.evaluate(&next.insertion, el, &a.Insert); err != nil || next.insertion.value.Kind() == scope.Default && a.Referent == nil {
		return err
	}
	if a.Name == "" {
		return c.assignEach(next.insertion)
	}
	c.put(next)
	return nil
}

// spareAssignment begins one in the place where put will want it, which saves copying it.
func (c *Change) spareAssignment(a *tal.Assignment) *assignment {
	c.set = slices.Grow(c.set, 1)
	next := &c.set[:len(c.set)+1][len(c.set)]
	*next = assignment{}
	next.Assignment, next.name = a, a.Name
	return next
}

// assignEach sets an attribute for each member of an object.
func (c *Change) assignEach(in insertion) error {
	r := c.r
	if kind := in.value.Kind(); kind != scope.Object {
		f := scope.Faultf("TypeError", "attributes without a name must be an object, not %s", kind)
		return r.failed(in.owner, in.Value, f.WithHint("for one attribute, write its name and then an expression"))
	}
	for entry, err := range in.value.All(&r.Env) {
		if err != nil {
			return r.failed(in.owner, in.Value, err)
		}
		key, v := entry.Pair()
		name, err := r.language.Eval.Text(key, &r.Env)
		if err == nil && !r.language.IsAttributeName(name) {
			err = scope.Faultf("ValueError", "%.80q cannot name an attribute", name)
		}
		if err != nil {
			return r.failed(in.owner, in.Value, err)
		}
		if v.Kind() != scope.Default {
			a := &tal.Assignment{Name: name, Boolean: r.language.HTML && markup.IsBoolean(name), Insert: *in.Insert}
			next := c.spareAssignment(a)
			next.insertion = insertion{Insert: in.Insert, owner: in.owner, value: v}
			c.put(next)
		}
	}
	return nil
}

// put takes in the spare assignment.
func (c *Change) put(next *assignment) {
	if earlier := c.find(next.Name); earlier != nil {
		*earlier = *next
		return
	}
	c.sketch |= sketchOf(next.Name)
	if c.set = c.set[:len(c.set)+1]; len(c.set) > fewAssignments {
		if c.byName == nil {
			c.byName = make(map[string]int, len(next.insertion.owner.Attributes))
		}
		for i := len(c.byName); i < len(c.set); i++ {
			c.byName[c.r.language.Fold(c.set[i].Name)] = i
		}
	}
}

// WriteTag writes a start tag, with the attributes set. If opened, it is no empty-element tag.
func (c *Change) WriteTag(t *markup.StartTag, opened bool) error {
	c.r.Out.OpenTag(c.Name(t))
	c.matches = c.matches[:0]
	if len(c.set) > 0 {
		c.matches = append(c.matches, make([]*assignment, len(t.Kept))...)
	}
	for i := range c.matches {
		if a := c.find(t.Kept[i].NameIn(t.Text)); a != nil {
			c.matches[i], a.matched = a, true
		}
	}
	return c.writeAttributes(t, opened)
}

// EditTag is WriteTag for an XML tag that has not been split, whose name has some length and
// stays, and that is not opened. What stays of it is copied in runs.
func (c *Change) EditTag(tag string, nameLen int) error {
	if !c.seekAll(tag, 1+nameLen) {
		c.found = c.found[:0]
		end := 1 + nameLen
		for opener, closer := range markup.Quoted(tag) {
			from, to := markup.NameBetween(tag, end, opener)
			if a := c.find(tag[from:to]); a != nil {
				c.found = append(c.found, found{a, from, closer + 1})
			}
			end = closer + 1
		}
	}
	out, copied := c.r.Out, 0
	for i := range c.found {
		f := &c.found[i]
		space := f.from - 1
		for tag[space-1] <= ' ' {
			space--
		}
		if f.matched = true; copied < space {
			out.Markup(tag[copied:space])
		}
		if copied = f.end; !f.removes() {
			if err := c.writeAttribute(f.assignment, tag[space:f.from], f.Name, tag[f.from:f.end]); err != nil {
				return err
			}
		}
	}
	tail := markup.TagTail(tag)
	out.Markup(tag[copied:tail])
	err := c.WriteNewAttributes()
	out.Markup(tag[tail:])
	return err
}

// found is an assignment, and the bounds of its attribute in a tag.
type found struct {
	*assignment
	from, end int
}

// seekAll sets c.found, in the order of the tag, unless it is quicker or safer to go through all of that.
func (c *Change) seekAll(tag string, nameEnd int) bool {
	const bytesPerSearch = 24
	if c.found = c.found[:0]; len(c.set) > min(len(tag)/bytesPerSearch, fewAssignments) {
		return false
	}
	for i := range c.set {
		a := &c.set[i]
		from, sure := markup.SeekAttribute(tag, nameEnd, a.Name)
		if !sure {
			return false
		} else if from == 0 {
			continue
		}
		value, place := from+len(a.Name)+len(`="`), len(c.found)
		for c.found = append(c.found, found{}); place > 0 && c.found[place-1].from > from; place-- {
			c.found[place] = c.found[place-1]
		}
		f := &c.found[place]
		f.assignment, f.from, f.end = a, from, value+strings.IndexByte(tag[value:], '"')+1
	}
	return true
}

// writeAttributes writes the rest of a tag whose attributes have been matched.
func (c *Change) writeAttributes(t *markup.StartTag, opened bool) error {
	stays := func(i int) bool { return i >= len(c.matches) || c.matches[i] == nil }
	for i := 0; i < len(t.Kept); i++ {
		kept := &t.Kept[i]
		if stays(i) {
			for i+1 < len(t.Kept) && stays(i+1) && t.Kept[i+1].Follows(&t.Kept[i]) {
				i++
			}
			c.r.Out.KeepAttributes(t, kept, &t.Kept[i])
		} else if a := c.matches[i]; a.removes() {
			continue
		} else if err := c.writeAttribute(a, t.Space(kept), c.r.language.Spelling(kept.NameIn(t.Text), a.Assignment), t.Text[kept.Name:kept.End]); err != nil {
			return err
		}
	}
	err := c.WriteNewAttributes()
	c.r.Out.CloseTag(t, opened)
	return err
}

// WriteNewAttributes writes the attributes that the tag did not have.
func (c *Change) WriteNewAttributes() error {
	for i := range c.set {
		if a := &c.set[i]; a.matched {
			a.matched = false
		} else if err := c.writeAttribute(a, " ", a.name, ""); err != nil {
			return err
		}
	}
	return nil
}

// writeAttribute writes an attribute that is set. It was written as original, if it was there.
func (c *Change) writeAttribute(a *assignment, space, name, original string) error {
	in, to := &a.insertion, target{mode: markup.InAttribute, space: space, name: name, original: original, boolean: a.Boolean}
	if in.Referent != nil {
		return c.r.leavePlace(in, &to, withFallback)
	}
	if err := c.r.values.attribute(in.value, &to); err != nil {
		return c.r.failed(in.owner, in.Value, err)
	}
	return nil
}
