//go:build !amd64 || purego

package vector

// Quotes returns a bit for each of the first 64 bytes of s that is a single or a double quote.
func Quotes(s string) uint64 { return quotesPortable(s) }

func (s *Stops) candidate(text string) int { return s.candidatePortable(text) }
