package scope

// Use is a path that an expression may read. The engine works out from them what it must keep
// of data that it can read only once.
type Use struct {
	Root  string   // the first name; "" if the expression may read anything
	Steps []string // the keys that follow, as far as they are constant
	Keyed bool     // a key that is computed follows them
}
