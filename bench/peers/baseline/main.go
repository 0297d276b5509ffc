// Command baseline is the from-json workload written by hand with gjson:
// one thread, no template, and no validation of its input.
package main

import (
	"bufio"
	"log"
	"os"
	"strconv"
	"unsafe"

	"github.com/tidwall/gjson"
)

const (
	head = `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:g="http://base.google.com/ns/1.0">
  <channel>`
	tail = "\n  </channel>\n</rss>\n"
)

// put appends markup, then escaped text.
func put(out []byte, markup, text string) []byte {
	out = append(out, markup...)
	done := 0
	for i := range len(text) {
		var ref string
		switch text[i] {
		case '&':
			ref = "&amp;"
		case '<':
			ref = "&lt;"
		case '>':
			ref = "&gt;"
		default:
			continue
		}
		out = append(append(out, text[done:i]...), ref...)
		done = i + 1
	}
	return append(out, text[done:]...)
}

func item(out []byte, n int64, record string) []byte {
	var id, title, description, price, currency, stock, brand, tags gjson.Result
	gjson.Parse(record).ForEach(func(key, value gjson.Result) bool {
		switch key.Str {
		case "id":
			id = value
		case "title":
			title = value
		case "description":
			description = value
		case "price":
			price = value
		case "currency":
			currency = value
		case "stock":
			stock = value
		case "brand":
			brand = value
		case "tags":
			tags = value
		}
		return true
	})
	out = strconv.AppendInt(append(out, "\n    <item n=\""...), n, 10)
	out = put(out, "\">\n      <g:id>", id.Str)
	out = put(out, "</g:id>\n      <title>", title.Str)
	out = put(out, "</title>\n      <description>", description.Str)
	out = put(out, "</description>\n      <link>https://shop.example/p/", id.Str)
	out = put(out, "</link>\n      <g:price>", price.Str)
	out = put(out, " ", currency.Str)
	out = put(out, "</g:price>\n      <g:brand country=\"", brand.Get("country").Str)
	out = put(out, "\">", brand.Get("name").Str)
	out = append(out, "</g:brand>\n      "...)
	if stock.Num != 0 {
		out = append(out, "<g:availability>in_stock</g:availability>"...)
	}
	tags.ForEach(func(_, tag gjson.Result) bool {
		out = append(put(out, "\n      <g:product_type>", tag.Str), "</g:product_type>"...)
		return true
	})
	return append(out, "\n    </item>"...)
}

func main() {
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	lines := bufio.NewScanner(file)
	lines.Buffer(make([]byte, 1<<18), 1<<26)
	out := []byte(head)
	flush := func() {
		if _, err := os.Stdout.Write(out); err != nil {
			log.Fatal(err)
		}
		out = out[:0]
	}
	for n := int64(1); lines.Scan(); n++ {
		line := lines.Bytes()
		if out = item(out, n, unsafe.String(unsafe.SliceData(line), len(line))); len(out) > 1<<17 {
			flush()
		}
	}
	out = append(out, tail...)
	flush()
	if err := lines.Err(); err != nil {
		log.Fatal(err)
	}
}
