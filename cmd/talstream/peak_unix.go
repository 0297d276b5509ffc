//go:build unix && !linux

package main

import (
	"runtime"
	"syscall"
)

// peakMemory returns the most bytes that were ever resident, or 0 if that is not known.
func peakMemory() int64 {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return 0
	}
	if runtime.GOOS == "darwin" {
		return int64(usage.Maxrss)
	}
	return int64(usage.Maxrss) << 10
}
