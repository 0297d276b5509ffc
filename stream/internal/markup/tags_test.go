package markup

import (
	"slices"
	"testing"

	"github.com/talstream/talstream/stream/internal/fault"
)

// tagsByScanner returns the tags of a document, and the depth after each.
func tagsByScanner(t *testing.T, doc string) (tags []string, depths []int) {
	var s Scanner
	s.Load("t.xml", doc, fault.Start, Config{Limits: fault.Limits{Record: 1 << 20, Depth: 100}, Fragment: true})
	s.Watch(Everything)
	for {
		token, err := s.Next(s.Depth())
		switch {
		case err != nil:
			t.Fatalf("%s: %v", doc, err)
		case token.Kind == Done:
			return tags, depths
		case token.Kind == Start && token.Empty:
			tags, depths = append(tags, string(token.Tag)), append(depths, s.Depth()-1)
		case len(token.Tag) > 0:
			tags, depths = append(tags, string(token.Tag)), append(depths, s.Depth())
		}
	}
}

func TestTagFinderAgreesWithTheScanner(t *testing.T) {
	for _, doc := range []string{
		`text<a>b > c<é/><g:p ></g:p ></a>'<b/>"`,
		`<a k=">" l='"/>' m="'["><b k="/"></b></a>`,
		`<a><!-- <b> ' - --><!----><c/><!-->--><!---><d>--></a>`,
		`<a><![CDATA[<b>]] ]>]]]><c/><![CDATA[]]><![CDATA[<!--]]><d/></a>`,
		`<?xml version="1.0"?><?p <b> ? > ' ??><a><?q?></a>`,
		`<!DOCTYPE a SYSTEM "x>[<y"><a/>`,
		`<!DOCTYPE a [<!ENTITY e "<b>]></b>"><!-- ' <c> --><?p "?><!ATTLIST a k CDATA '>'><!ELEMENT a ANY>]><a>&lt;</a>`,
	} {
		want, depths := tagsByScanner(t, doc)
		var got []string
		depth := 0
		for offset, tag := range Tags(doc) {
			if depth += Nesting(tag); doc[offset:offset+len(tag)] != tag || len(got) < len(depths) && depth != depths[len(got)] {
				t.Errorf("%s: %s is at offset %d, and leads to depth %d", doc, tag, offset, depth)
			}
			got = append(got, tag)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s:\n got %q\nwant %q", doc, got, want)
		}
		for size := 1; size <= len(doc); size++ {
			var f TagFinder
			got, text := []string(nil), ""
			for piece := range slices.Chunk([]byte(doc), size) {
				text += string(piece)
				for more := true; more; {
					start, end := f.Next(text)
					if more = start < end; more {
						got = append(got, text[start:end])
					}
					text = text[end:]
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%s in pieces of %d:\n got %q\nwant %q", doc, size, got, want)
			}
		}
	}
}
