package main

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// checkedRecords is the size of the input on which outputs are compared.
const checkedRecords = 2000

// runPeers times each workload, once its contenders are seen to agree.
func runPeers(ws *workspace) error {
	for _, w := range workloads {
		if err := ws.checkAgreement(w); err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
	}
	fmt.Printf("\n## Beside other tools\n\n%d records; the median of %d runs, or one run of a slow peer.\n", *records, *runs)
	fmt.Println("The ratio is to Expat's speed, or for NDJSON to that of the Go written by hand.")
	printHeader(2, "workload", "program", "MB/s", "ratio", "peak MiB")
	var groups []group
	for _, w := range workloads {
		if err := w.input.writeFile(ws.dir, *records); err != nil {
			return err
		}
		size, results, err := ws.race(ws.contenders(w, w.input.file), w.input.file)
		if err != nil {
			return err
		}
		printResults(fmt.Sprintf("`%s`, %.0f MB", w.name, megabytes(size)), results)
		groups = append(groups, group{w.name + ": " + w.job, results})
	}
	if *chartPath == "" {
		return nil
	}
	return os.WriteFile(*chartPath, []byte(chart(groups)), 0o666)
}

// checkAgreement compares the output of every contender with what the workload wants, or else with the first's.
func (ws *workspace) checkAgreement(w workload) error {
	if err := w.input.writeFile(ws.dir, checkedRecords); err != nil {
		return err
	}
	var want []string
	var judge string
	compare := func(name string, document []byte) error {
		got, err := canonical(document)
		if err != nil {
			return fmt.Errorf("the output of %s: %w", name, err)
		}
		if judge == "" {
			want, judge = got, name
		}
		for i := range min(len(got), len(want)) { // both end with a mark, so a shorter one differs too
			if got[i] != want[i] {
				return fmt.Errorf("%s wrote %q where %s has %q", name, got[i], judge, want[i])
			}
		}
		return nil
	}

	if w.want != nil {
		if err := w.want.writeFile(ws.dir, checkedRecords); err != nil {
			return err
		}
		document, err := os.ReadFile(filepath.Join(ws.dir, w.want.file))
		if err != nil {
			return err
		}
		if err := compare("the generator", document); err != nil {
			return err
		}
	}
	independent := w.want != nil
	for _, c := range ws.contenders(w, w.input.file) {
		if c.silent {
			continue
		}
		var out bytes.Buffer
		if _, err := ws.measure(c.argv, nil, &out); err != nil {
			return err
		}
		if err := compare(c.name, out.Bytes()); err != nil {
			return err
		}
		independent = independent || !c.ours
	}
	if !independent {
		log.Printf("%s: no peer is installed to confirm the output", w.name)
	}
	return nil
}

// canonical returns a document's tags and text, without what tools may write differently:
// blank space around text, the order of attributes, references and namespace declarations.
func canonical(document []byte) ([]string, error) {
	var tokens []string
	for d := xml.NewDecoder(bytes.NewReader(document)); ; {
		token, err := d.Token()
		if err == io.EOF {
			return append(tokens, "<the end>"), nil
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
