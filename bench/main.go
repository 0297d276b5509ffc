// Command bench times talstream beside whichever peers are installed, and prints Markdown tables.
//
// Usage, from a clone:
//
//	go run ./bench [flags] [FILE.xml ...]
//
// Its sections are peers (five workloads beside other tools), real (real files, and those named,
// copied beside Expat) and scale (time and memory as the input of a pipe grows).
// Peak memory needs GNU time. Tables go to standard output, and notes to standard error.
package main

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/pflag"
)

// files holds the templates, rules and stylesheets of the workloads.
//
//go:embed files
var files embed.FS

var (
	sections  = pflag.StringSlice("sections", []string{"peers", "real", "scale"}, "what to run")
	records   = pflag.Int("records", 400_000, "records in each workload, about 0.5 kB each")
	runs      = pflag.Int("runs", 5, "runs of each fast program, whose median counts; slow peers run once")
	realSize  = pflag.Int("real-size", 100, "`MB` to which each real file is repeated")
	scales    = pflag.IntSlice("scale", []int{100, 1000, 10000}, "`MB` to pipe in the scale section")
	chartPath = pflag.String("chart", "", "draw the peers section as SVG in `FILE`")
	writeTo   = pflag.String("write", "", "only write the workloads to `DIR`, for profiling, and print their commands")
	binary    = pflag.String("talstream", "", "time this `BINARY` instead of building one, and leave out purego")
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	pflag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	if *records < 1 || *runs < 1 {
		return errors.New("--records and --runs must be at least 1")
	}
	if *writeTo != "" {
		return writeWorkloads(*writeTo)
	}
	all := map[string]func(*workspace) error{"peers": runPeers, "real": runReal, "scale": runScale}
	for _, name := range *sections {
		if all[name] == nil {
			return fmt.Errorf("no section is called %q; there are peers, real and scale", name)
		}
	}

	dir, err := os.MkdirTemp("", "talstream-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	ws, err := newWorkspace(dir)
	if err != nil {
		return err
	}
	fmt.Printf("%s, %d cores, %s/%s, %s.\n", processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	for _, name := range *sections {
		if err := all[name](ws); err != nil {
			return err
		}
	}
	return nil
}

func writeWorkloads(dir string) error {
	if err := unpackFiles(dir); err != nil {
		return err
	}
	fmt.Println("cd", dir)
	for _, w := range workloads {
		if err := w.input.writeFile(dir, *records); err != nil {
			return err
		}
		fmt.Printf("talstream %s  # %s\n", strings.Join(w.args(w.input.file), " "), w.name)
	}
	return nil
}

// unpackFiles copies the embedded files to dir, over any that are there.
func unpackFiles(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return fs.WalkDir(files, "files", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := files.ReadFile(path)
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(dir, entry.Name()), content, 0o666)
	})
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return "Unknown processor"
}
