package stream

import "testing"

// A large element indexes no first member for a name that only loops read. Another path to the
// same children must still find it.
func TestAChildThatIsLoopedOverAndReadByAnotherRoute(t *testing.T) {
	data := []string{"d.xml\n<r><a>first</a>" + lines("<v>"+padding+"</v>") + "</r>"}
	for path, want := range map[string]string{"r/0/a": "first", "here/*/a": "first", "structure r/0/a": "<a>first</a>"} {
		s := scenario{doc: `<l><tal:x repeat="v r/a"/><t tal:replace="` + path + `"/></l>`, data: data, want: "<l>" + want + "</l>"}
		checkLarge(t, s, way{}, way{piped: true})
	}
}

// To find a key that follows the records, a search has to get past the large record that the loop
// is in, of which a pipe has forgotten what has been read.
func TestAKeyBehindALargeRecordThatAPipeHasPartlyForgotten(t *testing.T) {
	xml := []string{"d.xml\n<r><q>P</q><p><id>1</id>" + lines("<v>"+padding+"</v>") + "</p><p><id>2</id><v/></p><z>Z</z><q>Q</q></r>"}
	json := []string{"d.json\n" + `{"r": {"p": [{"id": 1, "v": [` + lines(`"`+padding+`",`) + `0]}, {"id": 2, "v": [0]}], "z": "Z", "q": ["P", "Q"]}}`}
	for _, c := range []struct{ name, body, want string }{
		{"after a missing member", `<t tal:replace="p/none | p/id"/><t tal:replace="r/z"/>`, "1Z2Z"},
		{"a name that is nowhere", `<t tal:replace="p/none | p/id"/><t tal:replace="title | string:-"/>`, "1-2-"},
		{"after an inner loop", `<tal:y repeat="v p/v"/><t tal:replace="r/z"/>`, "ZZ"},
		{"a loop over siblings on both sides", `<t tal:replace="p/none | p/id"/><t tal:repeat="q r/q" tal:replace="q"/>`, "1PQ2PQ"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, data := range [][]string{xml, json} {
				s := scenario{doc: `<l><tal:x repeat="p r/p">` + c.body + `</tal:x></l>`, data: data, want: "<l>" + c.want + "</l>"}
				checkLarge(t, s, way{}, way{piped: true})
			}
		})
	}
}

// The first of a set of large records is also known to the index. A later pass must skip it all the same.
func TestSiblingsOnBothSidesOfAForgottenFirstRecord(t *testing.T) {
	checkLarge(t, scenario{
		doc:  `<l><t tal:repeat="p r/p" tal:replace="p/id"/><t tal:repeat="q r/q" tal:replace="q"/></l>`,
		data: []string{"d.xml\n<r><q>P</q><p><id>1</id>" + lines("<v>"+padding+"</v>") + "</p><q>Q</q></r>"},
		want: "<l>1PQ</l>",
	}, way{}, way{piped: true})
}
