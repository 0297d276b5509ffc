package main

import (
	"os"

	"golang.org/x/sys/unix"
)

// widen gives a pipe 1 MiB, if it may. At the usual 64 KiB, the two ends spend their time waking each other.
func widen(pipe *os.File) { unix.FcntlInt(pipe.Fd(), unix.F_SETPIPE_SZ, 1<<20) }
