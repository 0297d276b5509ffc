package main

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
)

// printJobs prints a row for each job: talstream on one thread and on all, and the reference.
func printJobs(outcomes []outcome) {
	fmt.Printf("\n## Jobs\n\nThe median of %d runs. A ratio is the reference's time over the program's. Expat only parses.\n", *runs)
	one, all := "`-j 1` MB/s", fmt.Sprintf("`-j %d` MB/s", runtime.NumCPU())
	printHeader(3, "job", "work", "reference", "MB", one, "ratio", "peak MiB", all, "ratio", "peak MiB")
	for _, o := range outcomes {
		reference := "-"
		if r := o.of(o.reference.tool); r.tool != nil {
			reference = fmt.Sprintf("%s, %.0f MB/s", r.name, r.rate)
		}
		labels := []string{"`" + o.name + "`", o.about, reference, figure("%.0f", o.megabytes)}
		printRow(slices.Concat(labels, o.of(oneThread).cells(), o.of(allThreads).cells())...)
	}
}

// printPeers prints the peers of each job that has some, under talstream on one thread.
func printPeers(outcomes []outcome) {
	outcomes = slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return o.peerResults() == nil })
	if len(outcomes) == 0 {
		return
	}
	fmt.Print("\n## Beside other tools\n\nThe same inputs and references. A slow peer runs once.\n" +
		"gosax and quick-xml only count elements: they check little, and copy nothing.\n")
	printHeader(2, "job", "program", "MB/s", "ratio", "peak MiB")
	for _, o := range outcomes {
		label := "`" + o.name + "`"
		for _, r := range append([]result{o.of(oneThread)}, o.peerResults()...) {
			printRow(append([]string{label, r.name}, r.cells()...)...)
			label = ""
		}
	}
}

// printHeader starts a Markdown table. The first columns are labels, and the rest are figures.
func printHeader(labels int, columns ...string) {
	fmt.Println()
	printRow(columns...)
	fmt.Println("|" + strings.Repeat(" --- |", labels) + strings.Repeat(" ---: |", len(columns)-labels))
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func (r result) cells() []string {
	return []string{figure("%.0f", r.rate), figure("%.2f", r.ratio), r.peakCell()}
}

func (m measure) peakCell() string { return figure("%.1f", float64(m.peakKiB)/1024) }

// figure formats a number, where 0 is one that was not measured.
func figure(format string, n float64) string {
	if n == 0 {
		return "-"
	}
	return fmt.Sprintf(format, n)
}
