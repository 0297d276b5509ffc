package main

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	recordsPerMB = 2000   // about right for plainXML
	poolSize     = 20011  // distinct products; ids stay unique beyond it
	idMark       = "#ID#" // where the id goes in a product's text
)

var (
	commonWords = strings.Fields("steel oak linen compact outdoor kettle lamp chair valve sensor cable frame " +
		"matte polished folding twin spare large quiet rapid")
	awkwardWords = strings.Fields(`café größe 東京 R&D 5" <new>`)
	escape       = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace
)

type product struct {
	ID          string `json:"id"`
	Title       string `json:"title"`
	Description string `json:"description"`
	Price       string `json:"price"`
	Currency    string `json:"currency"`
	Stock       int    `json:"stock"`
	Brand       struct {
		Name    string `json:"name"`
		Country string `json:"country"`
	} `json:"brand"`
	Tags []string `json:"tags"`
}

func newProduct(random *rand.Rand) product {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	words := func(least, most int) []string {
		all := make([]string, least+random.IntN(most-least+1))
		for i := range all {
			if all[i] = pick(commonWords...); random.IntN(41) == 0 {
				all[i] = pick(awkwardWords...)
			}
		}
		return all
	}
	p := product{
		ID:          idMark,
		Title:       strings.Join(words(3, 7), " "),
		Description: strings.Join(words(15, 60), " "),
		Price:       fmt.Sprintf("%d.%02d", 1+random.IntN(999), random.IntN(100)),
		Currency:    pick("EUR", "USD", "GBP"),
		Tags:        words(0, 5),
	}
	p.Brand.Name, p.Brand.Country = strings.Join(words(1, 2), " "), pick("DE", "JP", "US")
	if random.IntN(4) > 0 {
		p.Stock = 1 + random.IntN(500)
	}
	return p
}

// A format is one way to write the catalogue. Every format holds the same products.
type format struct {
	file       string
	head, tail string
	text       func(product) string
}

const declaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"

var (
	ndjson = &format{file: "products.ndjson", text: func(p product) string {
		var line strings.Builder
		e := json.NewEncoder(&line)
		e.SetEscapeHTML(false)
		e.Encode(p) // strings and numbers cannot fail
		return line.String()
	}}

	productsCSV = &format{file: "products.csv", head: "id,title,description,price,currency,stock,brand,tags\n", text: func(p product) string {
		var row strings.Builder
		cells := []string{p.ID, p.Title, p.Description, p.Price, p.Currency, strconv.Itoa(p.Stock), p.Brand.Name, strings.Join(p.Tags, " ")}
		csv.NewWriter(&row).WriteAll([][]string{cells}) // a Builder cannot fail
		return row.String()
	}}

	plainXML = &format{"catalog.xml", declaration + "<catalog>\n", "</catalog>\n",
		func(p product) string { return p.xml("", "", "") }}

	inlineXML = &format{"inline.xml", declaration + `<catalog xmlns:tal="http://xml.zope.org/namespaces/tal">` + "\n", plainXML.tail,
		func(p product) string {
			return p.xml(` tal:condition="show/`+p.Brand.Country+`"`, ` tal:attributes="rate rates/`+p.Currency+`"`,
				`    <ships tal:repeat="z zones" tal:content="z">zone</ships>`+"\n")
		}}

	// In ownKeysXML each record names its own key in offers.
	ownKeysXML = &format{"own-keys.xml", plainXML.head, plainXML.tail, func(p product) string {
		return p.xml(` tal:define="o offers/`+p.ID+`" tal:condition="o/live"`, "", `    <ships tal:repeat="z o/zones" tal:content="z"/>`+"\n")
	}}
	offers = &format{"offers.json", `{"offers": {`, `"": null}}`, func(p product) string {
		zones, _ := json.Marshal(p.zones()) // strings cannot fail
		return fmt.Sprintf(`"%s": {"live": %t, "zones": %s},`+"\n", p.ID, p.live(), zones)
	}}

	// offeredXML is what ownKeysXML must become under offers.
	offeredXML = &format{"offered.xml", plainXML.head, plainXML.tail, func(p product) string {
		if !p.live() {
			return ""
		}
		var ships strings.Builder
		for _, zone := range p.zones() {
			fmt.Fprintf(&ships, "<ships>%s</ships>", zone)
		}
		return p.xml("", "", ships.String())
	}}

	// filledXML is what inlineXML must become under files/inline-model.json.
	filledXML = &format{"filled.xml", plainXML.head, plainXML.tail, func(p product) string {
		if p.Brand.Country == "US" {
			return ""
		}
		rate := map[string]string{"EUR": "1", "USD": "0.92", "GBP": "1.17"}[p.Currency]
		return p.xml("", ` rate="`+rate+`"`, "<ships>EU</ships><ships>UK</ships><ships>APAC</ships>")
	}}
)

func (p product) live() bool      { return p.Stock > 0 }
func (p product) zones() []string { return []string{"EU", "US", "JP"}[:len(p.Tags)%4] }

// xml returns the product with more attributes on itself and on its price, and more children.
func (p product) xml(onProduct, onPrice, children string) string {
	var tags strings.Builder
	for _, tag := range p.Tags {
		fmt.Fprintf(&tags, "    <tag>%s</tag>\n", escape(tag))
	}
	return fmt.Sprintf(`  <product id="%s"%s>
    <title>%s</title>
    <description>%s</description>
    <price currency="%s"%s>%s</price>
    <stock>%d</stock>
    <brand country="%s">%s</brand>
%s%s  </product>
`, p.ID, onProduct, escape(p.Title), escape(p.Description), p.Currency, onPrice, p.Price, p.Stock,
		p.Brand.Country, escape(p.Brand.Name), &tags, children)
}

// A catalogue is a pool of products, ready in one format, so that writing it is only copying.
type catalogue struct {
	*format
	pool [][]string // the text around each mention of the id
}

// prepare returns a catalogue of at most n distinct products.
func (f *format) prepare(n int) catalogue {
	random := rand.New(rand.NewPCG(1, 1))
	c := catalogue{f, make([][]string, min(n, poolSize))}
	for i := range c.pool {
		c.pool[i] = strings.Split(f.text(newProduct(random)), idMark)
	}
	return c
}

// write writes products for as long as more says so, given the records and bytes so far.
func (c catalogue) write(w io.Writer, more func(records int, bytes int64) bool) error {
	const blockSize = 256 << 10
	block := append(make([]byte, 0, 2*blockSize), c.head...)
	var written int64
	for n := 0; more(n, written+int64(len(block))); n++ {
		for i, part := range c.pool[n%len(c.pool)] {
			if i > 0 {
				block = strconv.AppendInt(append(block, 'P'), int64(n), 10)
			}
			block = append(block, part...)
		}
		if len(block) >= blockSize {
			if _, err := w.Write(block); err != nil {
				return err
			}
			written, block = written+int64(len(block)), block[:0]
		}
	}
	_, err := w.Write(append(block, c.tail...))
	return err
}

func (f *format) name() string   { return f.file }
func (f *format) missing() error { return nil }

// create writes as many records as make mb megabytes of plainXML, so that all formats hold the same.
func (f *format) create(dir string, mb float64) error {
	records := max(1, int(mb*recordsPerMB))
	file, err := os.Create(filepath.Join(dir, f.file))
	if err != nil {
		return err
	}
	err = f.prepare(records).write(file, func(n int, _ int64) bool { return n < records })
	return cmp.Or(err, file.Close())
}
