package outfile

import (
	"fmt"
	"strings"
)

// A Pattern names numbered files, as part-%03d.xml does.
type Pattern string

// Valid reports whether p has exactly one verb, %d with an optional width. %% is a percent sign.
func (p Pattern) Valid() bool {
	_, verb, found := strings.Cut(strings.ReplaceAll(string(p), "%%", "_"), "%")
	rest := strings.TrimLeft(verb, "0123456789")
	const widthDigits = 3
	return found && len(verb)-len(rest) <= widthDigits && strings.HasPrefix(rest, "d") && !strings.Contains(rest, "%")
}

// Name returns the name of a file. The pattern must be valid.
func (p Pattern) Name(number int) string { return fmt.Sprintf(string(p), number) }
