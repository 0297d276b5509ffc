package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go lets garbage grow to the size of the live heap before it collects, which would double the
// memory budget. But most of a large heap here is plain bytes, which cost the collector nothing. So
// after each collection the allowance is set anew: a small part of the heap, or as much as there is
// to scan if that is more, so that the collector's share of the time stays as it usually is.

const (
	leastGarbage = 3 << 20
	// firstPercent puts off the first collection until the heap has 6 MB, which a job without garbage never has.
	firstPercent = 150
)

// keepHeapTight starts that, unless the user has set the collector's pace.
func keepHeapTight() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(firstPercent)
		afterNextCollection()
	}
}

func afterNextCollection() {
	type sentinel struct{ _ *byte } // with a pointer, so that it shares its memory with nothing else
	runtime.AddCleanup(new(sentinel), func(struct{}) {
		heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
		metrics.Read(heap)
		debug.SetGCPercent(gcPercent(heap[0].Value.Uint64(), heap[1].Value.Uint64()))
		afterNextCollection()
	}, struct{}{})
}

// gcPercent returns the garbage to allow, as a percentage of the live heap.
func gcPercent(live, scanned uint64) int {
	return int(min(100*max(leastGarbage, live/4, scanned)/max(live, 1), 100))
}
