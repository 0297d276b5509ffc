package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// An input is a file that can be made at any size. A generated one is a *format.
type input interface {
	// name is the name of the file that create writes.
	name() string
	// missing says why the file cannot be made, or is nil.
	missing() error
	// create writes about mb megabytes in dir.
	create(dir string, mb float64) error
}

// A realFile is the path of a document, perhaps gzipped, whose root's content is repeated.
type realFile string

func (f realFile) name() string { return "real-" + strings.TrimSuffix(filepath.Base(string(f)), ".gz") }

func (f realFile) missing() error {
	_, err := os.Stat(string(f))
	return err
}

func (f realFile) create(dir string, mb float64) error {
	document, err := readUnpacked(string(f))
	if err != nil {
		return err
	}
	if document, err = enlarge(document, int(mb*1e6)); err != nil {
		return fmt.Errorf("%s: %w", f, err)
	}
	return os.WriteFile(filepath.Join(dir, f.name()), document, 0o666)
}

// A sample is the name of a real file in the folder that --samples gives.
type sample string

func (s sample) file() realFile                      { return realFile(filepath.Join(*samples, string(s))) }
func (s sample) name() string                        { return realFile(s).name() }
func (s sample) create(dir string, mb float64) error { return s.file().create(dir, mb) }

func (s sample) missing() error {
	if *samples == "" {
		return fmt.Errorf("it needs --samples, a folder with %s", s)
	}
	return s.file().missing()
}

// A packed input is another, which a job must list before it, compressed by a command.
type packed struct {
	plain   input
	suffix  string
	command []string
}

func (p packed) name() string { return p.plain.name() + "." + p.suffix }

func (p packed) missing() error {
	_, err := exec.LookPath(p.command[0])
	return err
}

func (p packed) create(dir string, _ float64) error {
	cmd := exec.Command(p.command[0], slices.Concat(p.command[1:], []string{"-c", p.plain.name()})...)
	cmd.Dir = dir
	compressed, err := output(cmd)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, p.name()), compressed, 0o666)
}

// missing says why the job's inputs cannot be made, or is nil.
func (j job) missing() (err error) {
	for _, in := range j.inputs {
		err = cmp.Or(err, in.missing())
	}
	return err
}

// create writes the job's inputs in dir.
func (j job) create(dir string, mb float64) error {
	for _, in := range j.inputs {
		if err := in.create(dir, mb); err != nil {
			return err
		}
	}
	return nil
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
	d := tagDecoder(document)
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

// tagDecoder reads a document of which only the tags matter, not the entities or the charset.
func tagDecoder(document []byte) *xml.Decoder {
	d := xml.NewDecoder(bytes.NewReader(document))
	d.Strict = false
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return d
}
