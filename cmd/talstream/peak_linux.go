package main

import (
	"fmt"
	"os"
	"strings"
)

// peakMemory returns the most bytes that were ever resident, or 0 if that is not known.
// It does not ask getrusage, whose figure starts from the size of the parent process.
func peakMemory() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kib int64
	fmt.Sscan(rest, &kib)
	return kib << 10
}
