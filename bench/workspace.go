package main

import (
	"cmp"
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
	peers
	dir                  string
	talstream, purego    string
	baseline, goTemplate string
	gnuTime              string // empty if it is not installed
}

func newWorkspace(dir string) (*workspace, error) {
	ws := &workspace{peers: findPeers(), dir: dir, gnuTime: findGNUTime()}
	err := cmp.Or(
		unpackFiles(dir),
		ws.build(&ws.baseline, "baseline", "/bench/peers/baseline", ""),
		ws.build(&ws.goTemplate, "gotemplate", "/bench/peers/gotemplate", ""),
	)
	if err != nil {
		return nil, err
	}
	if *binary != "" {
		ws.talstream, err = filepath.Abs(*binary)
		return ws, err
	}
	if err := ws.build(&ws.talstream, "talstream", "/cmd/talstream", ""); err != nil {
		return nil, err
	}
	return ws, ws.build(&ws.purego, "purego", "/cmd/talstream", "purego")
}

// build builds a package of this module as a release would, and sets path to the program.
func (ws *workspace) build(path *string, name, pkg, tags string) error {
	*path = filepath.Join(ws.dir, name+".exe") // Windows needs the suffix, and no other system minds
	cmd := exec.Command("go", "build", "-tags="+tags, "-o", *path, module+pkg)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building %s: %w\n%s", name, err, out)
	}
	return nil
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

// A result is how a contender did: its median time and its highest peak.
type result struct {
	contender
	measure
	rate  float64 // MB of input a second
	ratio float64 // to the rate of the reference, or 0 without one
}

// race times contenders on an input. They take turns, so that a busy spell falls on all alike.
func (ws *workspace) race(contenders []contender, input string) (bytes int64, results []result, err error) {
	info, err := os.Stat(filepath.Join(ws.dir, input))
	if err != nil {
		return 0, nil, err
	}
	results = make([]result, len(contenders))
	times := make([][]time.Duration, len(contenders))
	for round := range *runs {
		for i, c := range contenders {
			if c.slow && round > 0 {
				continue
			}
			m, err := ws.measure(c.argv, nil, nil)
			if err != nil {
				return 0, nil, err
			}
			times[i] = append(times[i], m.time)
			results[i].peakKiB = max(results[i].peakKiB, m.peakKiB)
		}
	}
	for i := range results {
		slices.Sort(times[i])
		r := &results[i]
		r.contender, r.time = contenders[i], times[i][len(times[i])/2]
		r.rate = megabytes(info.Size()) / r.time.Seconds()
	}
	if reference := slices.IndexFunc(contenders, func(c contender) bool { return c.reference }); reference >= 0 {
		for i := range results {
			results[i].ratio = results[i].rate / results[reference].rate
		}
	}
	return info.Size(), results, nil
}

func megabytes(bytes int64) float64 { return float64(bytes) / 1e6 }
