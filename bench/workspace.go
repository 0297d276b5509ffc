package main

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const module = "github.com/talstream/talstream"

// A workspace is a scratch folder with the programs under test, which all run in it.
type workspace struct {
	dir       string
	source    string // the root of the clone
	talstream string
	gnuTime   string             // empty if it is not installed
	commands  map[*tool][]string // nil for a tool that was looked for in vain
}

func newWorkspace(dir string) (*workspace, error) {
	if err := unpackFiles(dir); err != nil {
		return nil, err
	}
	source, err := output(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module))
	if err != nil {
		return nil, err
	}
	ws := &workspace{dir: dir, source: string(bytes.TrimSpace(source)), gnuTime: findGNUTime(), commands: map[*tool][]string{}}
	if *binary != "" {
		ws.talstream, err = filepath.Abs(*binary)
	} else {
		ws.talstream, err = ws.buildGo("talstream", "cmd/talstream", "")
	}
	return ws, err
}

// buildGo builds a folder of the clone as a release would, and returns the program's path.
func (ws *workspace) buildGo(name, folder, tags string) (string, error) {
	program := filepath.Join(ws.dir, name+".exe") // Windows needs the suffix, and no other system minds
	cmd := exec.Command("go", "build", "-tags="+tags, "-o", program)
	cmd.Dir = filepath.Join(ws.source, folder)
	cmd.Env = append(cmd.Environ(), "CGO_ENABLED=0")
	_, err := output(cmd)
	return program, err
}

// output runs a command, and puts what it complains of in the error.
func output(cmd *exec.Cmd) ([]byte, error) {
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", strings.Join(cmd.Args, " "), err, &stderr)
	}
	return out, nil
}

// contenders returns talstream, then those of the job's reference and peers that can be had.
func (ws *workspace) contenders(j job) []contender {
	all := append([]contender{oneThread.with(), allThreads.with(), j.reference}, j.peers...)
	return slices.DeleteFunc(all, func(c contender) bool { return ws.command(c.tool) == nil })
}

// command returns the start of a tool's command line, or nil, with a note the first time.
func (ws *workspace) command(t *tool) []string {
	argv, known := ws.commands[t]
	if !known {
		var err error
		if argv, err = t.find(ws); err != nil {
			log.Printf("leaving out %s: %v", t.name, err)
			argv = nil
		}
		ws.commands[t] = argv
	}
	return argv
}

func (ws *workspace) argv(j job, c contender) []string {
	if c.role == ours {
		return slices.Concat(ws.command(c.tool), j.task.args())
	}
	return slices.Concat(ws.command(c.tool), c.args)
}

// findGNUTime finds the program that measures peak memory. The figure that wait gives Go for a
// child is no use, because on Linux it starts from the size of the parent; time's is tiny.
func findGNUTime() string {
	for _, name := range []string{"time", "gtime"} {
		if exec.Command(name, "-f", "%M", "true").Run() == nil {
			return name
		}
	}
	log.Print("leaving out peak memory, which needs GNU time")
	return ""
}

// A measure is the cost of a run.
type measure struct {
	time    time.Duration
	peakKiB int64 // 0 if it is not known
}

// measure runs a command. A nil stdin or stdout is the null device.
func (ws *workspace) measure(argv []string, stdin io.Reader, stdout io.Writer) (measure, error) {
	peakFile := filepath.Join(ws.dir, "peak")
	timed := argv
	if ws.gnuTime != "" {
		timed = append([]string{ws.gnuTime, "-f", "%M", "-o", peakFile}, argv...)
	}
	var stderr strings.Builder
	cmd := exec.Command(timed[0], timed[1:]...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = ws.dir, stdin, stdout, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return measure{}, fmt.Errorf("%s: %w\n%s", strings.Join(argv, " "), err, &stderr)
	}
	m := measure{time: time.Since(start)}
	peak, _ := os.ReadFile(peakFile)
	fmt.Sscan(string(peak), &m.peakKiB)
	return m, nil
}
