package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// The chart's measures, in pixels.
const (
	chartWidth = 940
	margin     = 16
	rowHeight  = 14
	barsStart  = 260
	longestBar = 370
)

var barColours = []string{"#1f6feb", "#79b0ff", "#9aa4af"} // one thread, all threads, a peer

// chart draws every job as SVG bars on one scale, from the fastest job to the slowest.
func chart(outcomes []outcome) string {
	outcomes = slices.SortedStableFunc(slices.Values(outcomes), func(a, b outcome) int {
		return byRate(b.of(oneThread), a.of(oneThread))
	})
	var fastest float64
	for _, o := range outcomes {
		fastest = max(fastest, slices.MaxFunc(o.results, byRate).rate)
	}

	var b strings.Builder
	y := margin + rowHeight
	fmt.Fprintf(&b, `<text x="%d" y="%d" font-size="13">%s</text>`+"\n", margin, y,
		"Each job beside its fastest peer: input a second, ratio to Expat's parsing (or to the peer at 1.00×), and peak memory")
	y += rowHeight
	for _, o := range outcomes {
		fmt.Fprintf(&b, `<text x="%d" y="%d" font-size="13" font-weight="bold">%s</text>`, margin, y+rowHeight, escape(o.name))
		fmt.Fprintf(&b, `<text x="%d" y="%d" fill="#656d76">%s</text>`+"\n", margin, y+2*rowHeight, escape(o.about))
		for i, r := range o.bars() {
			y += rowHeight
			drawBar(&b, r, y, r.rate/fastest*longestBar, barColours[i])
		}
		y += rowHeight * 2 / 3
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="11" fill="#1f2328">
<title>Megabytes of input a second, and peak memory</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%[3]s</svg>
`, chartWidth, y+margin, &b)
}

func byRate(a, b result) int { return cmp.Compare(a.rate, b.rate) }

// bars returns talstream's results, and that of the fastest other program but Expat.
func (o outcome) bars() []result {
	bars := []result{o.of(oneThread), o.of(allThreads)}
	others := slices.DeleteFunc(slices.Clone(o.results), func(r result) bool { return r.role == ours || r.role == parser })
	if len(others) > 0 {
		bars = append(bars, slices.MaxFunc(others, byRate))
	}
	return bars
}

// drawBar draws a row whose baseline is y.
func drawBar(b *strings.Builder, r result, y int, length float64, colour string) {
	label := fmt.Sprintf("%s: %.0f MB/s", escape(r.name), r.rate)
	if r.ratio > 0 {
		label += fmt.Sprintf(", %.2f×", r.ratio)
	}
	if r.peakKiB > 0 {
		label += fmt.Sprintf(`<tspan fill="#656d76">, %.0f MiB</tspan>`, float64(r.peakKiB)/1024)
	}
	fmt.Fprintf(b, `<rect x="%d" y="%d" width="%.1f" height="12" fill="%s"/>`, barsStart, y-10, length, colour)
	fmt.Fprintf(b, `<text x="%.1f" y="%d">%s</text>`+"\n", barsStart+length+6, y, label)
}
