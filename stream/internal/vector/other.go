//go:build !amd64 || purego

package vector

// Quotes returns a bit for each of the first 64 bytes of s that is a single or a double quote.
func Quotes(s string) uint64 { return quotesPortable(s) }

// WordOrApostrophe returns the index of the first apostrophe in s, or of the first blank that word may
// follow, or else the length of s. It looks only at the ends of the word, and only where that would fit.
func WordOrApostrophe(s, word string) int { return wordOrApostrophePortable(s, word) }

// LineEnds counts those of text: each LF, and each CR that no LF follows.
func LineEnds(text []byte) int { return lineEndsPortable(text) }

// Append appends text up to the first of s, and returns how much that is.
func (s *Stops) Append(dst []byte, text string) ([]byte, int) { return s.appendPortable(dst, text) }
