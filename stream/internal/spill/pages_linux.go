package spill

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for memory that is about to be filled to come in large pages. In a virtual
// machine, faulting in small ones can take a fifth of a sort. It is only advice, so it cannot fail.
func preferHugePages(b []byte) {
	if skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(b))) % uintptr(os.Getpagesize())); len(b) >= hugeEnough {
		unix.Madvise(b[skip:], unix.MADV_HUGEPAGE)
	}
}
