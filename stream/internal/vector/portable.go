//go:build !(amd64 || arm64) || purego

package vector

func classify(c *Classes, text, out []byte, stride int) { classifyPortable(c, text, out, stride) }

func charsBulk([]byte) int { return 0 }

func special(s string) int { return specialPortable(s) }

// AppendPlain appends s up to its first Special byte, and returns how much that is.
func AppendPlain(dst []byte, s string) ([]byte, int) { return appendPlainPortable(dst, s) }
