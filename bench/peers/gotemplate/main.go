// Command gotemplate is the from-json workload with the standard library alone:
// encoding/json decodes a record at a time, and text/template renders it.
package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
	"log"
	"os"
	"text/template"
)

const feed = `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:g="http://base.google.com/ns/1.0">
  <channel>{{range $n, $_ := .}}
    <item n="{{$n}}">
      <g:id>{{html .ID}}</g:id>
      <title>{{html .Title}}</title>
      <description>{{html .Description}}</description>
      <link>https://shop.example/p/{{html .ID}}</link>
      <g:price>{{html .Price}} {{html .Currency}}</g:price>
      <g:brand country="{{html .Brand.Country}}">{{html .Brand.Name}}</g:brand>
      {{if .Stock}}<g:availability>in_stock</g:availability>{{end}}{{range .Tags}}
      <g:product_type>{{html .}}</g:product_type>{{end}}
    </item>{{end}}
  </channel>
</rss>
`

type product struct {
	ID, Title, Description, Price, Currency string
	Stock                                   int
	Brand                                   struct{ Name, Country string }
	Tags                                    []string
}

func main() {
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	records := json.NewDecoder(bufio.NewReaderSize(file, 1<<18))
	products := func(yield func(int, *product) bool) {
		for n := 1; ; n++ {
			var p product
			err := records.Decode(&p)
			if err != nil && err != io.EOF {
				log.Fatal(err)
			}
			if err != nil || !yield(n, &p) {
				return
			}
		}
	}
	out := bufio.NewWriterSize(os.Stdout, 1<<17)
	err = template.Must(template.New("feed").Parse(feed)).Execute(out, products)
	if err := cmp.Or(err, out.Flush()); err != nil {
		log.Fatal(err)
	}
}
