package xpath

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
)

// Route is several steps that are taken in one pass over a document, so that what they find comes
// once and in document order even if the elements on the way lie inside each other.
type Route []*Step

// MaxRoute is the most steps in a Route.
const MaxRoute = 64

// States has a bit for each step of a Route that is waiting for an element. The first is 1.
type States uint64

// Walker is a Container of elements in memory that can take a Route quickly.
type Walker interface {
	// Walk appends, in document order, those of an element and its descendants where the route ends.
	Walk(found []scope.Value, at int64, r Route, states States, env *scope.Env) ([]scope.Value, error)
}

// Advance takes the steps that wait for an element. It returns those that wait for its children, and
// reports whether the route ends at it.
func (r Route) Advance(states States, name string, element scope.Value, env *scope.Env) (inside States, ends bool, _ error) {
	for ; states != 0; states &= states - 1 {
		i := bits.TrailingZeros64(uint64(states))
		if r[i].Descendant {
			inside |= 1 << i
		}
		if !r[i].Name.May(name) {
			continue
		}
		switch ok, err := r[i].Accepts(element, env, false); {
		case err != nil:
			return 0, false, err
		case ok && i == len(r)-1:
			ends = true
		case ok:
			inside |= 2 << i
		}
	}
	return inside, ends, nil
}

// TestsChildren reports whether a step before the last has to look inside an element.
func (r Route) TestsChildren() bool { return slices.ContainsFunc(r[:len(r)-1], (*Step).TestsChildren) }

// String returns a text that tells r from any other Route.
func (r Route) String() string {
	var b strings.Builder
	for _, s := range r {
		b.WriteString("/" + s.key.Text)
	}
	return b.String()
}
