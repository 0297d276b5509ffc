package fault

import (
	"errors"
	"fmt"
)

// ErrOptions is wrapped by errors that lie in a run's settings, not in any input.
var ErrOptions = errors.New("invalid options")

// Usagef returns an ErrOptions with a message of its own.
func Usagef(format string, args ...any) error { return usage(fmt.Sprintf(format, args...)) }

type usage string

func (u usage) Error() string { return string(u) }
func (u usage) Unwrap() error { return ErrOptions }
