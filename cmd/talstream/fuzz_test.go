package main

import (
	"errors"
	"strconv"
	"strings"
	"testing"
)

// FuzzArgs only parses, so no file is read or written.
func FuzzArgs(f *testing.F) {
	for _, line := range []string{
		"-d a=x --data-format a=csv --csv-delimiter tab --csv-skip 2 --set k=v --ns p=u t.xml -j2",
		"-m a --omit-tag node/@x --field a~b --field c~d; --sort-by x --limit 3 --output-format jsonl a b",
		"--split-by k --split-bytes 1.5MB -o %s+%03d.gz --max-rejects 5% --rejects r --indent 4 --progress never",
		"--paths --member *.xml --memory 1MiB -- -x", "--ouput", "--help=all",
	} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		c, err := parseArgs(words(line))
		if err != nil {
			if usage, ok := errors.AsType[usageError](err); !ok || usage == "" {
				t.Fatalf("%#v is no fault of usage", err)
			}
			return
		}
		fromStdin := 0
		for _, d := range c.data {
			if d.Path == "" {
				t.Fatal("some data has no file")
			} else if d.Path == stdinPath {
				fromStdin++
			}
		}
		if fromStdin > 1 && c.text == nil {
			t.Fatalf("standard input is read %d times", fromStdin)
		}
	})
}

func FuzzValues(f *testing.F) {
	for _, value := range []string{"26", "1.5 GiB", "8388608t", "a=b=c", "./a=b", `\t`, "é", `"`} {
		f.Add(value)
	}
	f.Fuzz(func(t *testing.T, value string) {
		size, err := parseSize(value)
		if (err == nil) != (size > 0) {
			t.Errorf("the size is %d, with %v", size, err)
		}
		if n, err := strconv.ParseUint(value, 10, 53); err == nil && size != int64(n) {
			t.Errorf("the size is %d", size)
		}
		if r, err := parseDelimiter(value); err == nil && (r != '\t' && string(r) != value || strings.ContainsRune("\"\r\n", r)) {
			t.Errorf("the delimiter is %q", r)
		}
		if name, rest := cutName(value); name == "" && rest != value || name != "" && name+"="+rest != value {
			t.Errorf("the name is %q, and the value %q", name, rest)
		}
	})
}
