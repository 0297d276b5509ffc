package markup

import (
	"maps"
	"slices"
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// A document's DTD lies over the external one, which may be large and is shared by all documents.
// So the external entities are looked up where they are, and copied only if the internal subset
// changes what they expand to.

// indexReferences notes what in an external DTD refers to which entities.
func (d *DTD) indexReferences(defaults []pendingDefault) {
	for _, ref := range defaults {
		d.inDefaults = append(d.inDefaults, string(ref.name))
	}
	slices.Sort(d.inDefaults)
	d.inDefaults = slices.Compact(d.inDefaults)
	d.users = map[string][]*entityDef{}
	for _, name := range slices.Sorted(maps.Keys(d.entities)) {
		e := d.entities[name]
		for rest := e.text; strings.Contains(rest, "&"); rest = rest[1:] {
			rest = rest[strings.IndexByte(rest, '&'):]
			if ref := readReference(borrow.Bytes(rest), 0); ref.ok && ref.name != nil {
				d.users[string(ref.name)] = append(d.users[string(ref.name)], e)
			}
		}
	}
}

// adopt copies the external entities that depend on declared ones, so that they are measured again.
// It returns declared with the copies added.
func (d *DTD) adopt(declared []*entityDef) []*entityDef {
	base := d.config.External
	for i := 0; base != nil && i < len(declared); i++ {
		for _, user := range base.users[declared[i].name] {
			if d.entities[user.name] == nil {
				e := &entityDef{name: user.name, text: user.text}
				d.entities[e.name], declared = e, append(declared, e)
			}
		}
	}
	return declared
}

// recheckDefaults queues the references in external defaults whose meaning the internal subset changes.
func (p *doctypeParser) recheckDefaults() {
	if base := p.dtd.config.External; base != nil {
		for _, name := range base.inDefaults {
			if p.dtd.entities[name] != nil {
				p.defaults = append(p.defaults, pendingDefault{offset: p.i - 1, name: []byte(name), declared: true})
			}
		}
	}
}

// inherit adds the attribute defaults of the external DTD, where d has no declaration of its own.
func (d *DTD) inherit() {
	base := d.config.External
	if base == nil {
		return
	}
	d.hasMarkup = d.hasMarkup || base.hasMarkup
	if len(d.attributes) == 0 {
		d.attributes = base.attributes
		return
	}
	for element, inherited := range base.attributes {
		own := d.attributes[element]
		if own == nil {
			d.attributes[element] = inherited
			continue
		}
		for _, a := range inherited.inOrder {
			if own.byName[a.name] == nil {
				own.byName[a.name], own.inOrder = a, append(own.inOrder, a)
			}
		}
	}
}
