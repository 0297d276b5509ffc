package main

import (
	"fmt"
	"strings"
	"time"
)

// The bar is drawn here and not by a library, because the usual one links an HTTP server, which
// makes every run start later and take over a MiB more.

const barWidth = 30

// barLine describes how far a run is. If the total is not positive, it is not known.
func barLine(done, total int64, elapsed time.Duration) string {
	rate := float64(done) / max(elapsed, time.Millisecond).Seconds()
	speed := formatSize(int64(rate)) + "/s"
	if total <= 0 {
		return fmt.Sprintf("%s, %s [%s]", formatSize(done), speed, elapsed.Round(time.Second))
	}
	left := "?"
	if done > 0 {
		left = (time.Duration(float64(total-done)/rate) * time.Second).String()
	}
	return fmt.Sprintf("%s, %s [%s left]", gauge(done, total), speed, left)
}

// mergeLine describes how far the merge of a sort is.
func mergeLine(done, total int64) string { return gauge(done, total) + " merged" }

func gauge(done, total int64) string {
	share := float64(done) / float64(total)
	full := int(share * barWidth)
	return fmt.Sprintf("%3d%% |%s%s| %s of %s", int(share*100), strings.Repeat("█", full), strings.Repeat(" ", barWidth-full), formatSize(done), formatSize(total))
}
