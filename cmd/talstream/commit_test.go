package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// splitInto runs a split job in a new folder. The list of parts, which follows the renaming, goes to list.
func splitInto(t *testing.T, list io.Writer) (status int, messages string) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"in.xml": `<a><b tal:repeat="x here"/></a>`, "in.json": "[1, 2]", "p1.xml": "old"} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	var stderr strings.Builder
	status = run([]string{"in.xml", "-d", "in.json", "--split-records", "1", "-o", "p%d.xml"}, streams{strings.NewReader(""), list, &stderr})
	return status, stderr.String()
}

func TestFailedListSaysThatPartsWereReplaced(t *testing.T) {
	status, messages := splitInto(t, writerFunc(func([]byte) (int, error) { return 0, errors.New("disk full") }))
	const want = "talstream: <stdout>: cannot write: disk full; the list of parts is lost, " +
		"but the run has written 2 parts and replaced any of the same name\n"
	if part, _ := os.ReadFile("p1.xml"); status != exitFault || messages != want || string(part) != "<a><b/></a>" {
		t.Errorf("status %d, first part %q, messages %q", status, part, messages)
	}
}

func TestInputsAreClosedOnceFilesAreRenamed(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("open files are found through /proc")
	}
	status, messages := splitInto(t, writerFunc(func(p []byte) (int, error) {
		descriptors, err := filepath.Glob("/proc/self/fd/*")
		for _, descriptor := range descriptors {
			if path, _ := os.Readlink(descriptor); strings.HasPrefix(filepath.Base(path), "in.") {
				t.Errorf("%s is open", path)
			}
		}
		return len(p), err
	}))
	if status != exitOK {
		t.Errorf("status %d: %s", status, messages)
	}
}
