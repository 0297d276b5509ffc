//go:build !unix

package main

import (
	"context"
	"io"
)

// whileRead returns its context: here a closed pipe shows only at the next write.
func whileRead(ctx context.Context, _ io.Writer) (_ context.Context, stop func()) {
	return ctx, func() {}
}
