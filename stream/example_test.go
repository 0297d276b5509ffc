package stream_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing/fstest"

	"github.com/talstream/talstream/stream"
)

func ExampleTransform() {
	document := strings.NewReader(`<names><n tal:repeat="p here" tal:content="p/name"/></names>`)
	data := stream.Data{Reader: strings.NewReader("name,price\nKettle,24.90\nSalt & pepper,18\n"), Format: stream.FormatCSV}

	result, err := stream.Transform(context.Background(), os.Stdout, document, nil, data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("\n%d records\n", result.Records)
	// Output:
	// <names><n>Kettle</n><n>Salt &amp; pepper</n></names>
	// 2 records
}

func ExampleCompile() {
	template, err := stream.Compile(strings.NewReader(`<hello tal:content="name"/>`+"\n"), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"Ada", "Grace"} {
		if _, err := template.Execute(context.Background(), os.Stdout, stream.FromValue("name", name)); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// <hello>Ada</hello>
	// <hello>Grace</hello>
}

func ExampleCheck() {
	document := strings.NewReader(`<a tal:contnet="x"><b tal:content="python:1 +"/></a>`)

	fmt.Println(stream.Check(context.Background(), document, &stream.Options{Name: "feed.xml"}))
	// Output:
	// feed.xml:1:4: unknown statement tal:contnet
	// feed.xml:1:23: expected a value, but the expression ends
}

func ExampleParseRules() {
	rules, err := stream.ParseRules(strings.NewReader(`
		<tal:rules xmlns:tal="http://xml.zope.org/namespaces/tal">
			<tal:rule match="item" action="append"><ref tal:content="node/@id"/></tal:rule>
		</tal:rules>`), nil)
	if err != nil {
		log.Fatal(err)
	}
	feed := strings.NewReader(`<feed><item id='7'><name>Kettle</name></item></feed>`)

	opts := &stream.Options{Rules: []*stream.Rules{rules}}
	if _, err := stream.Transform(context.Background(), os.Stdout, feed, opts); err != nil {
		log.Fatal(err)
	}
	// Output: <feed><item id='7'><name>Kettle</name><ref>7</ref></item></feed>
}

func ExampleNewRules() {
	rules, err := stream.NewRules(nil,
		stream.Rule{Match: "item", Condition: "python:int(node.stock) > 0"},
		stream.Rule{Match: "item/stock", Rename: "left"},
	)
	if err != nil {
		log.Fatal(err)
	}
	feed := strings.NewReader(`<feed><item><stock>0</stock></item><item><stock>3</stock></item></feed>`)

	opts := &stream.Options{Rules: []*stream.Rules{rules}}
	if _, err := stream.Transform(context.Background(), os.Stdout, feed, opts); err != nil {
		log.Fatal(err)
	}
	// Output: <feed><item><left>3</left></item></feed>
}

func ExampleFromValue() {
	type product struct {
		SKU  string   `json:"sku"`
		Tags []string `json:"tags"`
	}
	data := stream.FromValue("p", product{SKU: "K-100", Tags: []string{"kitchen", "steel"}})
	document := strings.NewReader(`<p tal:attributes="id p/sku"><tag tal:repeat="t p/tags" tal:content="t"/></p>`)

	if _, err := stream.Transform(context.Background(), os.Stdout, document, nil, data); err != nil {
		log.Fatal(err)
	}
	// Output: <p id="K-100"><tag>kitchen</tag><tag>steel</tag></p>
}

func ExampleFromSeq() {
	data := stream.FromSeq("sizes", slices.Values([]string{"S", "M", "L"}))
	document := strings.NewReader(`<sizes><s tal:repeat="s sizes" tal:content="s"/></sizes>`)

	if _, err := stream.Transform(context.Background(), os.Stdout, document, nil, data); err != nil {
		log.Fatal(err)
	}
	// Output: <sizes><s>S</s><s>M</s><s>L</s></sizes>
}

// An error from the sequence ends the run, and can be found in the error that is returned.
func ExampleFromSeq2() {
	numbers := func(yield func(int, error) bool) {
		for _, text := range []string{"1", "2", "three"} {
			if !yield(strconv.Atoi(text)) {
				return
			}
		}
	}
	document := strings.NewReader(`<ns><n tal:repeat="n numbers" tal:content="n"/></ns>`)

	_, err := stream.Transform(context.Background(), io.Discard, document, nil, stream.FromSeq2("numbers", numbers))
	fmt.Println(errors.Is(err, strconv.ErrSyntax))
	// Output: true
}

func ExampleFuncMap() {
	opts := &stream.Options{Funcs: stream.FuncMap{
		"euros": func(cents int) string { return fmt.Sprintf("%d.%02d EUR", cents/100, cents%100) },
	}}
	document := strings.NewReader(`<price tal:content="python:euros(2490)"/>`)

	if _, err := stream.Transform(context.Background(), os.Stdout, document, opts); err != nil {
		log.Fatal(err)
	}
	// Output: <price>24.90 EUR</price>
}

// Macros come from any fs.FS, such as an embed.FS or the FS of an os.Root.
func ExampleOptions_macros() {
	opts := &stream.Options{FS: fstest.MapFS{
		"layout.xml": {Data: []byte(`<feed metal:define-macro="feed"><title>News</title><x metal:define-slot="body"/></feed>`)},
	}}
	document := strings.NewReader(`<x metal:use-macro="container/layout.xml/macros/feed"><entry metal:fill-slot="body"/></x>`)

	if _, err := stream.Transform(context.Background(), os.Stdout, document, opts); err != nil {
		log.Fatal(err)
	}
	// Output: <feed><title>News</title><entry/></feed>
}

// printedPart stands in for a file: it writes a part to standard output, on a line of its own.
type printedPart struct{}

func (printedPart) Write(p []byte) (int, error) { return os.Stdout.Write(p) }

func (printedPart) Close() error {
	_, err := fmt.Println()
	return err
}

func ExampleSplit() {
	opts := &stream.Options{Split: &stream.Split{
		Records: 2,
		Create: func(number int) (io.WriteCloser, error) {
			fmt.Printf("part %d: ", number)
			return printedPart{}, nil
		},
	}}
	document := strings.NewReader(`<ns><n tal:repeat="n here" tal:content="n"/></ns>`)

	if _, err := stream.Transform(context.Background(), io.Discard, document, opts, stream.FromValue("", []int{1, 2, 3})); err != nil {
		log.Fatal(err)
	}
	// Output:
	// part 1: <ns><n>1</n><n>2</n></ns>
	// part 2: <ns><n>3</n></ns>
}

func ExampleOptions_reject() {
	opts := &stream.Options{Reject: func(r stream.Rejection) error {
		fmt.Printf("record %d is left out: %s\n", r.Record, r.Raw)
		return nil
	}}
	data := stream.Data{Reader: strings.NewReader(`[{"id": 1}, {"name": "Kettle"}, {"id": 3}]`)}
	document := strings.NewReader(`<ids><id tal:repeat="p here" tal:content="p/id"/></ids>`)

	var out strings.Builder
	if _, err := stream.Transform(context.Background(), &out, document, opts, data); err != nil {
		log.Fatal(err)
	}
	fmt.Println(out.String())
	// Output:
	// record 2 is left out: {"name": "Kettle"}
	// <ids><id>1</id><id>3</id></ids>
}

func ExampleError() {
	data := stream.Data{Path: "products.ndjson", Reader: strings.NewReader(`{"title": "Kettle"}`)}
	document := strings.NewReader(`<ts><t tal:repeat="p here" tal:content="p/titel"/></ts>`)

	_, err := stream.Transform(context.Background(), io.Discard, document, &stream.Options{Name: "feed.xml"}, data)
	var fault *stream.Error
	if errors.As(err, &fault) {
		fmt.Printf("%s, line %d: %s\n", fault.File, fault.Line, fault.Statement)
		fmt.Printf("record %d of %s\n", fault.Record, fault.RecordFile)
		fmt.Println(fault.Hint)
	}
	// Output:
	// feed.xml, line 1: tal:content="p/titel"
	// record 1 of products.ndjson
	// did you mean "title"?
}

func ExampleRule_field() {
	rules, err := stream.NewRules(nil, stream.Rule{Match: "item", Field: "id node/@id; price python:float(node.price)"})
	if err != nil {
		log.Fatal(err)
	}
	feed := strings.NewReader(`<feed><item id="a"><price>9</price></item><item id="b"><price>10</price></item></feed>`)
	_, err = stream.Transform(context.Background(), os.Stdout, feed, &stream.Options{
		Rules: []*stream.Rules{rules}, OutputFormat: stream.FormatNDJSON, SortBy: []string{"reversed:python:float(node.price)"},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"id":"b","price":10.0}
	// {"id":"a","price":9.0}
}

func ExamplePaths() {
	data := stream.Data{Reader: strings.NewReader(`<feed id="f"><n>Awl</n><n>Axe</n></feed>`)}
	var list strings.Builder
	if _, err := stream.Paths(context.Background(), &list, nil, data); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q\n", list.String())
	// Output: "1\tfeed\t\n1\tfeed/@id\tf\n2\tfeed/n\tAwl\n"
}
