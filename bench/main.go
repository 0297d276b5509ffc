// Command bench times talstream beside whichever peers are installed, and prints Markdown tables.
//
// Usage, from a clone:
//
//	go run ./bench [flags] [FILE.xml ...]
//
// It checks that the programs agree on a small input for each job, times the jobs, and then shows
// time and memory as the input of a pipe grows. Each FILE, in UTF-8, adds the job of copying it.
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
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// files holds the templates, rules, stylesheets and scripts of the jobs.
//
//go:embed files
var files embed.FS

var (
	only      = pflag.StringSlice("only", nil, "run only these `JOBS`, of which scale may be one")
	samples   = pflag.String("samples", "", "the `DIR` with samples of real files, without which their jobs are left out")
	size      = pflag.Float64("size", 50, "`MB` of input for a job; the quickest get twice as much")
	runs      = pflag.Int("runs", 5, "runs of each fast program, whose median counts; slow peers run once")
	scales    = pflag.IntSlice("scale", []int{100, 1000, 10000}, "`MB` to pipe for the table of scale")
	chartPath = pflag.String("chart", "", "draw the jobs as SVG in `FILE`")
	writeTo   = pflag.String("write", "", "only write the jobs' files to `DIR`, for profiling, and print their commands")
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
	if !(*size > 0) || *runs < 1 {
		return errors.New("--size and --runs must be above 0")
	}
	chosen, err := chooseJobs()
	if err != nil {
		return err
	}
	if *writeTo != "" {
		return writeJobs(chosen, *writeTo)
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
	if len(chosen) > 0 {
		if err := runJobs(ws, chosen); err != nil {
			return err
		}
	}
	if asked("scale") {
		return runScale(ws)
	}
	return nil
}

func asked(name string) bool { return len(*only) == 0 || slices.Contains(*only, name) }

// chooseJobs returns the jobs that are asked for and whose inputs can be made.
func chooseJobs() ([]job, error) {
	var chosen []job
	var names []string
	for _, j := range jobs {
		names = append(names, j.name)
		if !asked(j.name) {
			continue
		}
		if err := j.missing(); err != nil {
			log.Printf("leaving out %s: %v", j.name, err)
			continue
		}
		chosen = append(chosen, j)
	}
	for _, name := range *only {
		if name != "scale" && !slices.Contains(names, name) {
			return nil, fmt.Errorf("no job is called %q; there are %s and scale", name, strings.Join(names, ", "))
		}
	}
	for _, path := range pflag.Args() {
		chosen = append(chosen, copyingFile(path))
	}
	return chosen, nil
}

// runJobs checks every job before it times any, so that a fault shows early.
func runJobs(ws *workspace, jobs []job) error {
	for _, j := range jobs {
		if err := ws.check(j); err != nil {
			return fmt.Errorf("%s: %w", j.name, err)
		}
	}
	var outcomes []outcome
	for _, j := range jobs {
		log.Print("timing ", j.name)
		o, err := ws.race(j)
		if err != nil {
			return fmt.Errorf("%s: %w", j.name, err)
		}
		outcomes = append(outcomes, o)
	}
	printJobs(outcomes)
	printPeers(outcomes)
	if *chartPath == "" {
		return nil
	}
	return os.WriteFile(*chartPath, []byte(chart(outcomes)), 0o666)
}

func writeJobs(jobs []job, dir string) error {
	if err := unpackFiles(dir); err != nil {
		return err
	}
	fmt.Println("cd", quote(dir))
	for _, j := range jobs {
		if err := j.create(dir, *size); err != nil {
			return err
		}
		fmt.Print("talstream")
		for _, arg := range j.task.args() {
			fmt.Print(" ", quote(arg))
		}
		fmt.Println("  #", j.name)
	}
	return nil
}

var plainWord = regexp.MustCompile(`^[\w./-]+$`)

// quote makes a word safe for the shell.
func quote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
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
