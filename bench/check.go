package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/talstream/talstream/stream"
)

// checkedMB is the size of the input on which outputs are compared.
const checkedMB = 1.0

// check compares the output of every contender with what the job wants, or else with talstream's.
func (ws *workspace) check(j job) error {
	mb := min(checkedMB, *size)
	if err := j.create(ws.dir, mb); err != nil {
		return err
	}
	want, err := ws.wanted(j, mb)
	if err != nil {
		return err
	}
	elements := sync.OnceValue(func() int { return countElements(want) })
	confirmed := j.want != nil
	for _, c := range ws.contenders(j) {
		got, err := ws.output(j, c)
		if err != nil {
			return err
		}
		switch printed := string(bytes.TrimSpace(got)); {
		case c.role == rival || c.role == ours:
			err = compare(j.task.format, got, want)
		case c.role == counter && printed != strconv.Itoa(elements()):
			err = fmt.Errorf("it counts %s elements, not %d", printed, elements())
		case c.role == parser && printed != "":
			err = fmt.Errorf("it says %s", printed)
		}
		if err != nil {
			return fmt.Errorf("the output of %s: %w", c.name, err)
		}
		confirmed = confirmed || c.role == rival
	}
	if !confirmed {
		log.Printf("%s: no peer is installed to confirm the output", j.name)
	}
	return nil
}

func (ws *workspace) wanted(j job, mb float64) ([]byte, error) {
	if j.want == nil {
		return ws.output(j, oneThread.with())
	}
	if j.want != j.inputs[0] {
		if err := j.want.create(ws.dir, mb); err != nil {
			return nil, err
		}
	}
	return os.ReadFile(filepath.Join(ws.dir, j.want.name()))
}

func (ws *workspace) output(j job, c contender) ([]byte, error) {
	var out bytes.Buffer
	_, err := ws.measure(ws.argv(j, c), nil, &out)
	return out.Bytes(), err
}

// compare reports the first difference of meaning between two outputs.
func compare(format stream.Format, got, want []byte) error {
	if bytes.Equal(got, want) {
		return nil
	}
	canonical := canonicalXML
	switch format {
	case stream.FormatCSV:
		canonical = canonicalCSV
	case stream.FormatNDJSON:
		canonical = canonicalJSON
	}
	gotParts, gotErr := canonical(got)
	wantParts, wantErr := canonical(want)
	if err := cmp.Or(gotErr, wantErr); err != nil {
		return err
	}
	for i := range min(len(gotParts), len(wantParts)) {
		if gotParts[i] != wantParts[i] {
			return fmt.Errorf("it has %q for %q", gotParts[i], wantParts[i])
		}
	}
	if len(gotParts) != len(wantParts) {
		return fmt.Errorf("it has %d parts, not %d", len(gotParts), len(wantParts))
	}
	return nil
}

// canonicalXML returns a document's tags and text, without what tools may write differently:
// a byte-order mark, blank space around text, the order of attributes, references and namespace
// declarations.
func canonicalXML(document []byte) ([]string, error) {
	document = bytes.TrimPrefix(document, []byte("\ufeff"))
	var tokens []string
	for d := xml.NewDecoder(bytes.NewReader(document)); ; {
		token, err := d.Token()
		if err == io.EOF {
			return tokens, nil
		} else if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			var attributes []string
			for _, a := range t.Attr {
				if a.Name.Space != "xmlns" {
					attributes = append(attributes, fmt.Sprintf("%v=%q", a.Name, a.Value))
				}
			}
			slices.Sort(attributes)
			tokens = append(tokens, fmt.Sprintf("<%v %v>", t.Name, attributes))
		case xml.EndElement:
			tokens = append(tokens, "</>")
		case xml.CharData:
			if text := strings.TrimSpace(string(t)); text != "" {
				tokens = append(tokens, text)
			}
		}
	}
}

// canonicalCSV returns a table's rows, however they were quoted.
func canonicalCSV(table []byte) ([]string, error) {
	records, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
	var rows []string
	for _, record := range records {
		rows = append(rows, fmt.Sprintf("%q", record))
	}
	return rows, err
}

// canonicalJSON returns the value on each line, with its keys in order.
func canonicalJSON(lines []byte) ([]string, error) {
	var values []string
	for line := range bytes.Lines(lines) {
		var value any
		if err := json.Unmarshal(line, &value); err != nil {
			return nil, err
		}
		text, _ := json.Marshal(value) // what was decoded cannot fail
		values = append(values, string(text))
	}
	return values, nil
}

// countElements counts up to the end of a document, or its first fault.
func countElements(document []byte) (n int) {
	for d := tagDecoder(document); ; {
		token, err := d.RawToken()
		if err != nil {
			return n
		}
		if _, ok := token.(xml.StartElement); ok {
			n++
		}
	}
}
