package markup

// AffectsContent reports whether markup may mean something else without d.
func (d *DTD) AffectsContent() bool {
	return d != nil && (len(d.entities) > 0 || len(d.attributes) > 0 || d.hasExternal() || d.xml11)
}
