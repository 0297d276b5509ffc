package main

import (
	"fmt"
	"strings"
)

// A group is the results of one workload.
type group struct {
	title   string
	results []result
}

// The chart's measures, in pixels.
const (
	chartWidth = 800
	margin     = 16
	rowHeight  = 20
	barsStart  = 190
	longestBar = 440
)

// chart draws the rates as SVG bars, all on one scale, each with its rate and peak memory.
func chart(groups []group) string {
	var fastest float64
	for _, g := range groups {
		for _, r := range g.results {
			fastest = max(fastest, r.rate)
		}
	}

	var b strings.Builder
	y := margin
	for _, g := range groups {
		y += rowHeight
		fmt.Fprintf(&b, `<text x="%d" y="%d" font-weight="bold">%s</text>`+"\n", margin, y-4, escape(g.title))
		for _, r := range g.results {
			y += rowHeight
			drawBar(&b, r, y, r.rate/fastest*longestBar)
		}
		y += rowHeight / 2
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="13" fill="#1f2328">
<title>Megabytes of input a second, and peak memory</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%[3]s</svg>
`, chartWidth, y+margin, &b)
}

// drawBar draws a row whose baseline is y.
func drawBar(b *strings.Builder, r result, y int, length float64) {
	colour := "#9aa4af"
	if r.ours {
		colour = "#1f6feb"
	}
	label := fmt.Sprintf("%.0f MB/s", r.rate)
	if r.peakKiB > 0 {
		label += fmt.Sprintf(`<tspan fill="#656d76">, %.0f MiB</tspan>`, float64(r.peakKiB)/1024)
	}
	fmt.Fprintf(b, `<text x="%d" y="%d" text-anchor="end">%s</text>`, barsStart-8, y, escape(r.name))
	fmt.Fprintf(b, `<rect x="%d" y="%d" width="%.1f" height="14" fill="%s"/>`, barsStart, y-12, length, colour)
	fmt.Fprintf(b, `<text x="%.1f" y="%d">%s</text>`+"\n", barsStart+length+6, y, label)
}
