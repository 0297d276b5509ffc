//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

const listTemplate = "<r>\n<i tal:repeat=\"x here\" tal:content=\"x\"/>\n</r>\n"

// process is the command in a folder of its own, rendering listTemplate with NDJSON from standard input.
type process struct {
	*exec.Cmd
	t      *testing.T
	stderr strings.Builder
}

func newProcess(t *testing.T, args ...string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // only a hang gets this far
	t.Cleanup(cancel)
	args = append(args, "--data-format=ndjson", "-d", "-", "t.xml")
	p := &process{Cmd: exec.CommandContext(ctx, "talstream", args...), t: t}
	p.Dir, p.Stderr = t.TempDir(), &p.stderr
	p.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	p.must(os.WriteFile(filepath.Join(p.Dir, "t.xml"), []byte(listTemplate), 0o666))
	return p
}

func (p *process) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// expect waits for the end, and checks the exit code, the messages, and that no file was left.
func (p *process) expect(code int, stderr string) {
	p.t.Helper()
	p.Wait()
	if got := p.ProcessState.ExitCode(); got != code || p.stderr.String() != stderr {
		p.t.Errorf("exit %d with %q, want %d with %q", got, p.stderr.String(), code, stderr)
	}
	left, _ := filepath.Glob(filepath.Join(p.Dir, "*"))
	if diff := cmp.Diff([]string{filepath.Join(p.Dir, "t.xml")}, left); diff != "" {
		p.t.Errorf("files (-want +got):\n%s", diff)
	}
}

// endless is NDJSON without end.
type endless struct{}

func (endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat("1\n", len(p)/2)), nil
}

func TestSignalLeavesNoFile(t *testing.T) {
	for signal, name := range stopSignals {
		t.Run(name, func(t *testing.T) {
			p := newProcess(t, "-o", "out.xml.gz", "--rejects", "bad.ndjson")
			stdin, err := p.StdinPipe()
			p.must(err)
			p.must(p.Start())
			// This is more than a pipe holds, so the run is under way when it returns.
			_, err = io.CopyN(stdin, endless{}, 1<<20)
			p.must(err)
			p.must(p.Process.Signal(signal))
			p.expect(exitFault, "talstream: interrupted by "+name+"; no output file was changed\n")
		})
	}
}

func TestSignalWhileOutputIsBlocked(t *testing.T) {
	for name, want := range map[string]string{"stdout": "talstream: interrupted by SIGTERM\n", "stdout and stderr": ""} {
		t.Run(name, func(t *testing.T) {
			r, w, err := os.Pipe()
			p := newProcess(t)
			p.must(err)
			defer r.Close()
			defer w.Close()
			if p.Stdin, p.Stdout = (endless{}), w; want == "" {
				p.Stderr = w
			}
			p.must(p.Start())
			_, err = r.Read(make([]byte, 1))
			p.must(err)
			go io.Copy(w, endless{}) // fills the pipe, whatever the command has written
			p.must(p.Process.Signal(syscall.SIGTERM))
			p.expect(exitFault, want)
		})
	}
}

func TestClosedPipeIsQuiet(t *testing.T) {
	p := newProcess(t, "--rejects", "bad.ndjson")
	p.Stdin = endless{}
	stdout, err := p.StdoutPipe()
	p.must(err)
	p.must(p.Start())
	_, err = stdout.Read(make([]byte, 1))
	p.must(err)
	stdout.Close()
	p.expect(exitOK, "")
}

func TestOutputAppearsBeforeInputEnds(t *testing.T) {
	p := newProcess(t)
	stdin, err := p.StdinPipe()
	p.must(err)
	stdout, err := p.StdoutPipe()
	p.must(err)
	p.must(p.Start())
	_, err = io.WriteString(stdin, "1\n2\n")
	p.must(err)
	_, err = bufio.NewReader(stdout).ReadString('1')
	p.must(err)
	stdin.Close()
	p.expect(exitOK, "")
}

func TestFullDisk(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer full.Close()
	for name, args := range map[string][]string{
		"<stdout>":  {"--rejects", "bad.ndjson"},
		"/dev/full": {"-o", "/dev/full"},
	} {
		p := newProcess(t, args...)
		p.Stdin, p.Stdout = strings.NewReader("1\n"), full
		p.must(p.Start())
		p.expect(exitFault, "talstream: "+name+": cannot write: no space left on device\n")
	}
}

// A limit on the size of files stands in for a disk that fills up midway.
func TestFailedWriteLeavesNoFile(t *testing.T) {
	p := newProcess(t, "-o", "out.xml")
	p.Path, p.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f 8 && exec "$@"`, "sh"}, p.Args...)
	p.Stdin = endless{}
	p.must(p.Start())
	p.expect(exitFault, "talstream: out.xml: cannot write: file too large\n")
}
