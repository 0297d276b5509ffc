package demand

import (
	"strings"
	"testing"
)

// noted returns a sealed root with some paths. A step is a key, [] for a loop, [[]] for several, or a mark.
func noted(paths string) *Node {
	root := new(Node)
	for path := range strings.FieldsSeq(paths) {
		n := root
		for step := range strings.SplitSeq(path, "/") {
			switch step {
			case "[]", "[[]]":
				n = n.Loop(step != "[]")
			case "!whole":
				n.MarkWhole()
			case "!printed":
				n.MarkPrinted()
			case "!keyed":
				n.MarkKeyed()
			case "!revisited":
				n.MarkRevisited()
			default:
				n = n.Key(step)
			}
		}
	}
	root.Seal()
	return root
}

func nodeAt(n *Node, path string) *Node {
	for step := range strings.SplitSeq(path, "/") {
		if step == "[]" {
			n = n.Item()
		} else if step != "" {
			n, _ = n.Member(step)
		}
	}
	return n
}

// facts lists the queries that hold for n.
func facts(n *Node) string {
	var all []string
	for _, query := range []struct {
		name  string
		holds bool
	}{
		{"Whole", n.Whole()}, {"Entire", n.Entire()}, {"Open", n.Open()}, {"Keyed", n.Keyed()}, {"Revisited", n.Revisited()}, {"Looped", n.Looped()},
		{"OnlyLooped", n.OnlyLooped()}, {"Once", n.Once()}, {"OneLoop", n.OneLoop()}, {"Flat", n.Flat()}, {"FirstOnly", n.FirstOnly()},
	} {
		if query.holds {
			all = append(all, query.name)
		}
	}
	return strings.Join(all, " ")
}

func TestWhatFollowsFromThePaths(t *testing.T) {
	for _, c := range []struct{ name, paths, at, want string }{
		{"nothing is known", "a", "b", "Whole Open"},
		{"tested", "a", "a", "Flat FirstOnly"},
		{"printed", "a/!printed", "a", "Whole Entire Open Flat FirstOnly"},
		{"used", "a/!whole", "a", "Whole Entire Open Flat"},
		{"keyed", "a/!keyed", "a", "Whole Entire Open Keyed Flat"},
		{"below what is printed", "a/!printed a/b", "a/b", "Whole Flat"},
		{"above what is used", "a/b/!whole", "a", "Flat"},
		{"the tag of a set", "a/@k a/name()", "a", "Flat FirstOnly"},
		{"one loop", "a/[]/b", "a", "Looped OnlyLooped Once OneLoop"},
		{"its item", "a/[]/b", "a/[]", "Flat"},
		{"the way to it", "r/a/[]", "", "OneLoop"},
		{"a key beside it", "r/a/[] r/b", "", ""},
		{"two loops", "a/[] a/[]", "a", "Looped OnlyLooped"},
		{"their item", "a/[[]]/b", "a/[]", "Whole Flat"},
		{"a loop and a key", "a/[] a/0", "a", "Whole Looped"},
		{"a loop in an item", "a/[]/b/[]", "a/[]", "OneLoop"},
		{"a member of an item that comes again", "a/[[]]/b", "a/[]/b", "Whole Flat"},
		{"an item that is compared", "a/[]/!revisited", "a/[]", "Whole Entire Open Revisited Flat"},
		{"the first item", "a/0/b", "a", "Flat FirstOnly"},
		{"a later item", "a/1", "a", "Whole Flat"},
		{"the first item and a name", "a/0 a/b", "a", "Whole Flat"},
		{"every child and a name", "a/*/[] a/b", "a/b", "Whole Flat"},
	} {
		if got := facts(nodeAt(noted(c.paths), c.at)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestARootThatIsAListHasNoNames(t *testing.T) {
	for paths, once := range map[string]bool{"[]/a name": true, "[]/a 0": false, "[] []": false} {
		if root := noted(paths); root.Once() || root.AsList().Once() != once || root.AsList().Item().Whole() == once {
			t.Errorf("%s: %s, and as a list %s", paths, facts(root), facts(root.AsList()))
		}
	}
}

func TestDemandsThatStandForAnother(t *testing.T) {
	const unknown = "nowhere"
	for _, c := range []struct {
		name        string
		query       func(*Node) *Node
		paths, want string
	}{
		{"First", (*Node).First, "0/a", "0"},
		{"First", (*Node).First, "0/a 1", unknown},
		{"Element", (*Node).Element, "a", ""},
		{"Element", (*Node).Element, "0/0/a", "0/0"},
		{"Element", (*Node).Element, "[]/a", unknown},
		{"EntryValue", (*Node).EntryValue, "key value/a", "value"},
		{"EntryValue", (*Node).EntryValue, "value/a Value/b", unknown},
		{"EntryValue", (*Node).EntryValue, "value/a !printed", unknown},
	} {
		if root := noted(c.paths); c.query(root) != nodeAt(root, c.want) {
			t.Errorf("%s of %s is not the demand on %q", c.name, c.paths, c.want)
		}
	}
}
