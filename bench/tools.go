package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
)

// A tool is a program that takes part in jobs.
type tool struct {
	name string
	role role
	slow bool // run only once
	// find returns the start of the command line, after building the program if need be.
	find func(*workspace) ([]string, error)
}

// A role says how much of a job a tool does.
type role int

const (
	rival   role = iota // does it all
	ours                // is talstream, and takes its arguments from the job's task
	counter             // prints the number of elements
	parser              // prints nothing for a well-formed document
)

// A contender is a tool with its arguments for one job.
type contender struct {
	*tool
	args  []string
	reads input // what its rate is of, if not the job's first input
}

func (t *tool) with(args ...string) contender { return contender{tool: t, args: args} }

const (
	saxonJar     = "/usr/share/java/Saxon-HE.jar" // Debian's libsaxonhe-java
	debianCrates = "/usr/share/cargo/registry"    // where librust-quick-xml-dev goes
	systemPython = "/usr/bin/python3"             // the one that sees Debian's packages
)

var (
	oneThread  = threads(1)
	allThreads = threads(runtime.NumCPU())
	purego     = &tool{name: "talstream -j 1, purego", role: ours, find: buildPurego}

	expat    = &tool{name: "Expat", role: parser, find: installed("xmlwf")}
	gosax    = &tool{name: "gosax, only counting", role: counter, find: goPeer("gosax")}
	quickXML = &tool{name: "quick-xml, only counting", role: counter, find: buildQuickXML}

	baseline   = &tool{name: "Go by hand", find: goPeer("baseline")}
	goTemplate = &tool{name: "Go text/template", slow: true, find: goPeer("gotemplate")}
	chameleon  = &tool{name: "Chameleon", slow: true, find: python("chameleon", "from-json.py")}
	lxml       = &tool{name: "lxml", slow: true, find: python("lxml.etree", "with-lxml.py")}
	saxon      = &tool{name: "Saxon-HE", slow: true, find: findSaxon}
	xmlstarlet = &tool{name: "xmlstarlet", slow: true, find: installed("xmlstarlet")}
	xsltproc   = &tool{name: "xsltproc", slow: true, find: installed("xsltproc")}
)

func threads(n int) *tool {
	return &tool{name: fmt.Sprint("talstream -j ", n), role: ours, find: func(ws *workspace) ([]string, error) {
		return []string{ws.talstream, "-j", strconv.Itoa(n)}, nil
	}}
}

// pipeFrom is talstream behind a decompressor, both free to use every core. Its arguments are the
// compressed data and the template.
func pipeFrom(decompressor string) *tool {
	return &tool{name: "pipe from " + decompressor, find: func(ws *workspace) ([]string, error) {
		return installed("sh", "-c", decompressor+` -dc "$1" | "$0" -d - "$2"`, ws.talstream)(ws)
	}}
}

func installed(argv ...string) func(*workspace) ([]string, error) {
	return func(*workspace) ([]string, error) {
		_, err := exec.LookPath(argv[0])
		return argv, err
	}
}

func python(module, script string) func(*workspace) ([]string, error) {
	return func(*workspace) ([]string, error) {
		if exec.Command(systemPython, "-c", "import "+module).Run() != nil {
			return nil, fmt.Errorf("%s cannot import %s", systemPython, module)
		}
		return []string{systemPython, script}, nil
	}
}

func findSaxon(ws *workspace) ([]string, error) {
	if _, err := os.Stat(saxonJar); err != nil {
		return nil, err
	}
	return installed("java", "-cp", saxonJar, "net.sf.saxon.Transform")(ws)
}

func goPeer(name string) func(*workspace) ([]string, error) {
	return func(ws *workspace) ([]string, error) {
		program, err := ws.buildGo(name, "bench/peers/"+name, "")
		return []string{program}, err
	}
}

func buildPurego(ws *workspace) ([]string, error) {
	if *binary != "" {
		return nil, fmt.Errorf("%s is timed instead of a build", *binary)
	}
	program, err := ws.buildGo("purego", "cmd/talstream", "purego")
	return []string{program, "-j", "1"}, err
}

// buildQuickXML builds against Debian's crates if they are there, and otherwise as Cargo is set up to.
// It works in a copy, since a lock file made for one source does not suit the other.
func buildQuickXML(ws *workspace) ([]string, error) {
	dir := filepath.Join(ws.dir, "quick-xml")
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(ws.source, "bench/peers/quick-xml"))); err != nil {
		return nil, err
	}
	cmd := exec.Command("cargo", "build", "--quiet", "--release", "--target-dir=target")
	if crates, _ := filepath.Glob(debianCrates + "/quick-xml-0.26.*"); len(crates) > 0 {
		cmd.Args = append(cmd.Args, "--offline",
			"--config", `source.crates-io.replace-with="debian"`,
			"--config", `source.debian.directory="`+debianCrates+`"`)
	}
	cmd.Dir = dir
	_, err := output(cmd)
	return []string{filepath.Join(dir, "target/release/count")}, err
}
