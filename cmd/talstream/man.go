package main

import (
	"fmt"
	"strings"
)

const manDescription = `.SH DESCRIPTION
.B talstream
reads TEMPLATE, or standard input if it is absent or \-, runs the TAL statements in it, and writes
standard output. Markup without statements is copied byte for byte. With rules, the document needs no
statements of its own. Memory does not grow with the size of the document or of the data.
.PP
Every input may be compressed with gzip, zstd, bzip2 or xz. A SIZE is a number of bytes, with an
optional unit: kB, MB and GB are powers of 1000, and KiB, MiB and GiB (or K, M and G) of 1024.
`

const manClosing = `.SH EXIT STATUS
.TP
.B 0
Success, or the reader of the output closed its pipe.
.TP
.B 1
A fault in input, rendering or I/O, or a signal. No file named by \-o or \-\-rejects was changed.
.TP
.B 2
Wrong usage.
.SH ENVIRONMENT
.TP
.B TMPDIR
The folder for spools, unless \-\-temp\-dir is given.
.SH SEE ALSO
The docs folder of the release describes the command in full, the template language, data and rules.
`

func manPage() string {
	roff := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`).Replace
	var b strings.Builder
	fmt.Fprintf(&b, ".TH TALSTREAM 1 \"\" \"talstream %s\"\n", roff(versionNumber()))
	fmt.Fprintf(&b, ".SH NAME\ntalstream \\- %s\n.SH SYNOPSIS\n.B talstream\n%s\n", tagline, synopsis)
	b.WriteString(manDescription + ".SH EXAMPLES\n")
	for _, e := range examples {
		fmt.Fprintf(&b, ".TP 2\n%s:\n.B %s\n", e.purpose, roff(e.command))
	}
	b.WriteString(".SH OPTIONS\n")
	for _, s := range sections() {
		fmt.Fprintf(&b, ".SS %s\n", roff(s.title))
		for _, f := range s.flags {
			fmt.Fprintf(&b, ".TP\n.B %s\n%s\n", roff(f.usage()), roff(f.help))
		}
	}
	return b.String() + manClosing
}
