// Package borrow converts between bytes and strings without copying. The result shares the
// memory of the argument, so whoever keeps one must know that this memory will not be reused.
package borrow

import "unsafe"

// String views b as a string, which is good while b does not change.
func String(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Bytes views s as bytes, which must not be changed.
func Bytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }
