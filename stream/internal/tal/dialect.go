package tal

import "github.com/talstream/talstream/scope"

// Dialect is all in which varieties of TAL differ.
type Dialect struct {
	NullRepeatsOnce     bool // a repeat over null renders its element once, and does not remove it
	Loops               scope.LoopRules
	DefineBindsDefault  bool
	DefaultOmitsTag     bool
	AttributesOnReplace bool // attributes applies to the elements that replace inserts
	PythonPrinting      bool
	CloseImplied        bool // HTML's implied end tags are written
	ExtenderFillsFirst  bool // an extending macro's fill hides its user's
}

// The dialects.
var (
	Native = Dialect{NullRepeatsOnce: true, AttributesOnReplace: true}
	Zope   = Dialect{
		Loops:              scope.LoopRules{Keys: true, Grouped: true},
		DefineBindsDefault: true, DefaultOmitsTag: true, PythonPrinting: true, CloseImplied: true, ExtenderFillsFirst: true,
	}
)
