package vector

import (
	"encoding/binary"

	"github.com/talstream/talstream/stream/internal/borrow"
)

func quotesPortable(s string) (found uint64) {
	s = s[:min(len(s), 64)]
	nonZero := func(w uint64) uint64 { return (w&^highs + 0x7F*ones) | w }
	i := 0
	for ; i+8 <= len(s); i += 8 {
		w := binary.LittleEndian.Uint64(borrow.Bytes(s[i:]))
		marks := ^(nonZero(w^'"'*ones) & nonZero(w^'\''*ones)) & highs
		found |= (marks >> 7) * 0x0102040810204080 >> 56 << i
	}
	for ; i < len(s); i++ {
		if s[i] == '"' || s[i] == '\'' {
			found |= 1 << i
		}
	}
	return found
}

func wordOrApostrophePortable(s, word string) int {
	for i := range len(s) - len(word) {
		if s[i] <= '\'' && (s[i] == '\'' || s[i] <= ' ' && s[i+1] == word[0] && s[i+len(word)] == word[len(word)-1]) {
			return i
		}
	}
	return len(s)
}
