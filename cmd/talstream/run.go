package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/talstream/talstream/cmd/talstream/internal/outfile"
	"github.com/talstream/talstream/stream"
)

const (
	exitOK    = 0
	exitFault = 1
	exitUsage = 2
)

// streams are the standard streams of a run.
type streams struct {
	in       io.Reader
	out, err io.Writer
}

// errClosedPipe ends a run whose output has no reader left, which is no failure.
var errClosedPipe = errors.New("closed pipe")

// stopSignals end a run. SIGQUIT and SIGABRT are here because Go would answer them with a stack trace.
var stopSignals = map[os.Signal]string{
	syscall.SIGHUP:  "SIGHUP",
	syscall.SIGINT:  "SIGINT",
	syscall.SIGQUIT: "SIGQUIT",
	syscall.SIGABRT: "SIGABRT",
	syscall.SIGTERM: "SIGTERM",
}

// run is the whole command. It returns the exit code.
//
// The work has a goroutine of its own, which a signal abandons: it may be blocked in a read, a
// write or the opening of a FIFO, and nothing interrupts those on every system.
func run(args []string, std streams) int {
	signal.Ignore(syscall.SIGPIPE) // a write then fails, which leaves time to remove temporary files
	signals := make(chan os.Signal, 1)
	for s := range stopSignals {
		if nohup := s == syscall.SIGHUP && signal.Ignored(s); !nohup {
			signal.Notify(signals, s)
		}
	}
	defer signal.Stop(signals)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()

	j := &job{std: std, console: &console{w: std.err}, files: outfile.NewBatch(std.out, std.err)}
	done := make(chan int, 1)
	go func() {
		err := guard(func() error { return j.do(ctx, args) })
		if ctx.Err() == nil {
			j.files.Discard()
			done <- conclude(j.console, err)
		}
	}()
	select {
	case code := <-done:
		return code
	case s := <-signals:
		cancel()
		message := "interrupted by " + stopSignals[s]
		if j.files.Discard() {
			message += "; no output file was changed"
		} else if j.committed.Load() {
			message += "; the output is complete, and has replaced any files of the same name"
		}
		j.console.lastWords(message, 200*time.Millisecond)
		return exitFault
	}
}

// guard turns a panic into an error.
func guard(work func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = &stream.Error{
				Message: fmt.Sprint("internal error: ", p),
				Hint:    "this is a fault in talstream; please report it with the command and its input",
			}
		}
	}()
	return work()
}

// conclude reports err, if there is anything to report, and returns the exit code.
func conclude(c *console, err error) int {
	if err == nil || err == errClosedPipe {
		return exitOK
	}
	c.print(describe(err))
	if _, usage := errors.AsType[usageError](err); usage || errors.Is(err, stream.ErrOptions) {
		c.print("Try 'talstream --help'.\n")
		return exitUsage
	}
	return exitFault
}

// quietPipe returns errClosedPipe if err is that of a write to a closed pipe, and otherwise err.
func quietPipe(err error) error {
	if outfile.IsClosedPipe(err) {
		return errClosedPipe
	}
	return err
}

// isTerminal reports whether a reader or writer is a terminal.
func isTerminal(readerOrWriter any) bool {
	f, ok := readerOrWriter.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}
