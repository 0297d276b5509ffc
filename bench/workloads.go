package main

import (
	"log"
	"os"
	"os/exec"
	"slices"
)

// A workload is one job, for talstream and for its peers.
type workload struct {
	name, job string
	input     *format
	flags     []string // the input's name follows them
	want      *format  // the output, where no peer can say what it should be
}

var (
	pass     = workload{"pass", "copy and check XML that has no statements", plainXML, nil, plainXML}
	inline   = workload{"inline", "statements in every record of a huge document", inlineXML, []string{"-d", "inline-model.json"}, filledXML}
	fromJSON = workload{"from-json", "NDJSON to a merchant feed", ndjson, []string{"from-json.xml", "--data-format=ndjson", "-d"}, nil}
	fromXML  = workload{"from-xml", "XML to a merchant feed", plainXML, []string{"from-xml.xml", "--data-format=xml", "-d"}, nil}
	rules    = workload{"rules", "filter and edit a feed", plainXML, []string{"--rules", "rules.xml"}, nil}

	workloads = []workload{pass, inline, fromJSON, fromXML, rules}
)

func (w workload) args(input string) []string { return append(slices.Clone(w.flags), input) }

// A contender is a command line that does a job.
type contender struct {
	name      string
	argv      []string
	ours      bool
	reference bool // ratios are to this one
	slow      bool // run only once
	silent    bool // writes no output to compare
}

const (
	saxonJar     = "/usr/share/java/Saxon-HE.jar" // Debian's libsaxonhe-java
	systemPython = "/usr/bin/python3"             // the one that sees Debian's python3-chameleon
)

// peers says which of the other tools are installed.
type peers struct{ expat, xsltproc, saxon, chameleon bool }

func findPeers() peers {
	onPath := func(name string) bool { _, err := exec.LookPath(name); return err == nil }
	note := func(found bool, name string) bool {
		if !found {
			log.Printf("leaving out %s, which is not installed", name)
		}
		return found
	}
	_, noJar := os.Stat(saxonJar)
	return peers{
		expat:     note(onPath("xmlwf"), "Expat (expat)"),
		xsltproc:  note(onPath("xsltproc"), "xsltproc"),
		saxon:     note(onPath("java") && noJar == nil, "Saxon-HE (libsaxonhe-java)"),
		chameleon: note(exec.Command(systemPython, "-c", "import chameleon").Run() == nil, "Chameleon (python3-chameleon)"),
	}
}

// contenders returns talstream, then each installed peer that can do the workload on an input.
func (ws *workspace) contenders(w workload, input string) []contender {
	var all []contender
	add := func(installed bool, c contender) {
		if installed {
			all = append(all, c)
		}
	}
	ours := func(name, binary, jobs string) {
		add(binary != "", contender{name: name, argv: append([]string{binary, "-j", jobs}, w.args(input)...), ours: true})
	}
	ours("talstream -j 1", ws.talstream, "1")
	ours("talstream -j 2", ws.talstream, "2")
	ours("talstream -j 1, purego", ws.purego, "1")

	if w.input == ndjson {
		add(true, contender{name: "Go by hand, with gjson", argv: []string{ws.baseline, input}, reference: true})
		add(true, contender{name: "Go text/template", argv: []string{ws.goTemplate, input}, slow: true})
		add(ws.chameleon, contender{name: "Chameleon", argv: []string{systemPython, "from-json.py", input}, slow: true})
		return all
	}
	add(ws.expat, contender{name: "Expat, parsing only", argv: []string{"xmlwf", "-n", "-r", input}, reference: true, silent: true})
	if w.want == nil {
		sheet := w.name + ".xsl"
		add(ws.saxon, contender{name: "Saxon-HE", slow: true,
			argv: []string{"java", "-cp", saxonJar, "net.sf.saxon.Transform", "-s:" + input, "-xsl:" + sheet}})
		add(ws.xsltproc, contender{name: "xsltproc", argv: []string{"xsltproc", sheet, input}, slow: true})
	}
	return all
}
