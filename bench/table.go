package main

import (
	"fmt"
	"strings"
)

// printHeader starts a Markdown table. The first columns are labels, and the rest are figures.
func printHeader(labels int, columns ...string) {
	fmt.Println()
	printRow(columns...)
	fmt.Println("|" + strings.Repeat(" --- |", labels) + strings.Repeat(" ---: |", len(columns)-labels))
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// printResults prints a row for each result, with the label on the first.
func printResults(label string, results []result) {
	for _, r := range results {
		printRow(label, r.name, figure("%.0f", r.rate), figure("%.2f", r.ratio), r.peakCell())
		label = ""
	}
}

func (m measure) peakCell() string { return figure("%.1f", float64(m.peakKiB)/1024) }

// figure formats a number, where 0 is one that was not measured.
func figure(format string, n float64) string {
	if n == 0 {
		return "-"
	}
	return fmt.Sprintf(format, n)
}
