package tal

import "slices"

// Call is one use of a macro. A nil *Call is the document itself.
type Call struct {
	Site  *Element
	Outer *Call // the call in which Site stands
}

// Fill returns what fills a slot during c, and the call in which that stands.
func (c *Call) Fill(slot string, d *Dialect) (*Element, *Call) {
	if c == nil {
		return nil, nil
	}
	own := slices.IndexFunc(c.Site.Fills, func(el *Element) bool { return el.FillSlot == slot })
	// An extending macro hands on its user's fills, unless it has a slot of that name itself.
	if c.Site.Extends && (own < 0 || !d.ExtenderFillsFirst && !slices.Contains(c.Site.Slots, slot)) {
		if fill, in := c.Outer.Fill(slot, d); fill != nil {
			return fill, in
		}
	}
	if own < 0 {
		return nil, nil
	}
	return c.Site.Fills[own], c.Outer
}
