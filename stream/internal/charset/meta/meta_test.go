package meta

import (
	"slices"
	"testing"
)

func TestScanHead(t *testing.T) {
	for _, c := range []struct {
		doc   string
		names []string
		ended bool
	}{
		{`<tal:block><META Charset = " GBK "><meta charset=big5/>`, []string{"GBK", "big5"}, false},
		{`<html a='>' b=it's><title><p></title><meta charset="gb`, nil, false},
		{`<head><meta http-equiv="content-type" content='text/html;charset=koi8-r'></head>`, []string{"koi8-r"}, true},
		{`<!-- --!><meta charset=a><!--><meta charset=b><!--!><meta charset=c>-->`, []string{"a", "b"}, false},
		{`<script><!--<script></script><meta charset=a>--></script><noframes><p></noframes><meta charset=b>`, []string{"b"}, false},
		{`a < b <script src=x /><p title="<meta charset=gbk>">`, nil, true},
	} {
		head := ScanHead([]byte(c.doc))
		var names []string
		for _, name := range head.Names {
			names = append(names, name.Of([]byte(c.doc)))
		}
		if !slices.Equal(names, c.names) || head.Ended != c.ended {
			t.Errorf("%s: got %q, ended %v", c.doc, names, head.Ended)
		}
	}
}
