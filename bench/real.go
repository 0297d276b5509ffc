package main

import (
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// debianFiles are of the packages kanjidic-xml (dense tags, CJK text) and khronos-api (many attributes).
var debianFiles = []string{"/usr/share/edict/kanjidic2.xml.gz", "/usr/share/khronos-api/gl.xml"}

// runReal times the copying of real documents, to show that speed is not fitted to the generator's.
func runReal(ws *workspace) error {
	var paths []string
	for _, path := range debianFiles {
		if _, err := os.Stat(path); err != nil {
			log.Printf("leaving out %s, which is not installed", path)
			continue
		}
		paths = append(paths, path)
	}
	fmt.Printf("\n## Real files\n\nEach has its root's content repeated, and is copied and checked. The ratio is to Expat's speed.\n")
	printHeader(2, "file", "program", "MB/s", "ratio", "peak MiB")
	for _, path := range append(paths, pflag.Args()...) {
		if err := ws.raceReal(path); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

func (ws *workspace) raceReal(path string) error {
	const input = "real.xml"
	document, err := readUnpacked(path)
	if err != nil {
		return err
	}
	if document, err = enlarge(document, *realSize*1e6); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(ws.dir, input), document, 0o666); err != nil {
		return err
	}
	size, results, err := ws.race(ws.contenders(pass, input), input)
	if err == nil {
		printResults(fmt.Sprintf("`%s`, %.0f MB", strings.TrimSuffix(filepath.Base(path), ".gz"), megabytes(size)), results)
	}
	return err
}

func readUnpacked(path string) ([]byte, error) {
	content, err := os.ReadFile(path)
	if err != nil || !strings.HasSuffix(path, ".gz") {
		return content, err
	}
	r, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

// enlarge repeats the content of a document's root to about size bytes.
func enlarge(document []byte, size int) ([]byte, error) {
	d := xml.NewDecoder(bytes.NewReader(document))
	d.Strict = false // only the places of tags matter, not entities or the charset
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	var start, end int64
	for {
		before := d.InputOffset()
		token, err := d.RawToken()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		switch token.(type) {
		case xml.StartElement:
			if start == 0 {
				start = d.InputOffset()
			}
		case xml.EndElement:
			end = before
		}
	}
	if end <= start {
		return nil, errors.New("its root has no content to repeat")
	}
	content := document[start:end]
	copies := max(1, (size+len(content)/2)/len(content))
	return slices.Concat(document[:start], bytes.Repeat(content, copies), document[end:]), nil
}
