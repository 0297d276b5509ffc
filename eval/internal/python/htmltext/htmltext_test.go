package htmltext

import (
	"strings"
	"testing"
	"unicode/utf8"
)

var texts = map[string]string{
	"<style>p{}</style><p>Salt&nbsp;&amp; <b>pep</b>per</p><ul><li>3 < 4<li>two<br>lines</ul><script>x()</script>": "Salt & pepper 3 < 4 two lines",

	" \n a\u00a0\u202f\t b ": "a b",
	"<!DOCTYPE html><TITLE>t</TITLE>A<DIV title='a > b'>B</DIV >C": "A B C",
	"<td>1</td><td>2</td>a<br/>b<x:p>c":                            "1 2 a b c",
	"a<script src=x />b<script>'</p>'</script>c<style/>d":          "abcd",
	`a<svg><style>p{}</style><text>5" b</text></svg>c<svg/>d`:      `a 5" b c d`,
	"<math><mi>x</mi><annotation>tex</annotation></math>=1":        "x=1",
	"a<template><p>b<template>c</template>d</template>e":           "ae",
	"a<!-- b -->c<!-->d<!--->e<?php f ?>g<!-- h":                   "acdeg",
	"<![CDATA[a &amp; <b>]]> <xmp><svg>&lt;</xmp>":                 "a &amp; <b> <svg>&lt;",
	"<textarea><b>&lt;</textarea>":                                 "<b><",
	"&amp;lt; &eacute &#x41; &nope; AT&T":                          "&lt; é A &nope; AT&T",
	"a\x00b \xed\xa0\xbd <a href='cut":                             "ab \xed\xa0\xbd",
}

func TestAppend(t *testing.T) {
	for source, want := range texts {
		if got := string(Append([]byte("="), source)); got != "="+want {
			t.Errorf("%q\n got %q\nwant %q", source, got[1:], want)
		}
	}
}

func FuzzAppend(f *testing.F) {
	for source := range texts {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		got := string(Append(nil, source))
		if utf8.ValidString(source) && (!utf8.ValidString(got) || got != strings.Join(strings.Fields(got), " ")) {
			t.Fatalf("%q gives %q", source, got)
		}
	})
}
