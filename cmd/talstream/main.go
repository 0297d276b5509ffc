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
)

func main() {
	keepHeapTight()
	os.Exit(run(os.Args[1:], streams{os.Stdin, os.Stdout, os.Stderr}))
}
