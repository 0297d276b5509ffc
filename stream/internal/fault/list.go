package fault

import "errors"

// List is several errors from compiling, none of which is itself a list or a join.
type List []error

func (l List) Error() string { return errors.Join(l...).Error() }

// Unwrap returns the errors.
func (l List) Unwrap() []error { return l }

// All flattens errors, which may be nil or joins, into a List. It returns nil if there are none.
func All(errs ...error) error {
	var all List
	for _, err := range errs {
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			several, _ := All(joined.Unwrap()...).(List)
			all = append(all, several...)
		} else if err != nil {
			all = append(all, err)
		}
	}
	if all == nil {
		return nil
	}
	return all
}

// First returns the first of a compiler's errors: the one at which a run stops.
func First(err error) error {
	if all, ok := All(err).(List); ok {
		return all[0]
	}
	return nil
}
