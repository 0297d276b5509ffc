package main

import (
	"runtime"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A run fills a few MiB of buffers once, and then uses them over and over. In a virtual machine,
// faulting those in as small pages can take as long as copying 20 MB of XML.

const (
	hugePage = 2 << 20
	advised  = 2 * hugePage // more could add to the peak of a job that is near its limit
)

// preferHugePages asks for the memory that the heap will use next to come in large pages. It is
// only advice: if the kernel declines, or Go lays out its heap otherwise, nothing else changes.
func preferHugePages() {
	next := make([]byte, 72<<10) // so large that it is on the heap, behind all else
	// The page that the heap has reached is left out if most of it has been passed.
	first := (uintptr(unsafe.Pointer(&next[0])) + hugePage/2) &^ (hugePage - 1)

	// Advice holds only for memory that Go has mapped already. A large stack makes it map some and,
	// unlike a large slice, is free again as soon as its goroutine ends.
	var stretching sync.WaitGroup
	stretching.Go(func() { needLargeStack(nil) })
	stretching.Wait()

	unix.Syscall(unix.SYS_MADVISE, first, advised, unix.MADV_HUGEPAGE)
	unix.Syscall(unix.SYS_MADVISE, first, hugePage, unix.MADV_COLLAPSE) // it may have small pages already
	runtime.KeepAlive(next)
}

// needLargeStack must be given nil. The call that it then leaves out makes its frame large, and
// none of that is written.
//
//go:noinline
func needLargeStack(never *[advised * 3 / 4]byte) {
	if never != nil {
		takeByValue(*never)
	}
}

//go:noinline
func takeByValue([advised * 3 / 4]byte) {}
