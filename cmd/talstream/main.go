// Talstream is a streaming XML transformer driven by TAL.
//
// Usage:
//
//	talstream [flags] [TEMPLATE]
//
// Run talstream --help for examples and flags.
package main

import (
	"os"
	"runtime/debug"
)

func main() {
	if os.Getenv("GOGC") == "" {
		// The heap is a few MiB and makes little garbage, so collecting early is cheap, and keeps the peak down.
		debug.SetGCPercent(50)
	}
	os.Exit(run(os.Args[1:], streams{os.Stdin, os.Stdout, os.Stderr}))
}
