package lend

import "github.com/talstream/talstream/scope"

// Cursor is a scope.Cursor that can leave the framing of a batch to its caller.
type Cursor interface {
	// Lend is Fill, up to the framing. It returns nil to decline, once all earlier Loans are done.
	Lend(spent scope.Batch) Loan
}

// Loan frames a batch, at the same time as others do. Unless the guess was wrong, it then gives
// the batch, which may be empty, to got. Those calls come one at a time, in the order of the input.
type Loan func(got func(scope.Batch, error))

// From is Lend for any cursor, also nil.
func From(c scope.Cursor, spent scope.Batch) Loan {
	if lender, ok := c.(Cursor); ok {
		return lender.Lend(spent)
	}
	return nil
}

// Then returns a Loan that gives what refine makes of the batch of l, or nil if l is.
func (l Loan) Then(refine func(scope.Batch) (scope.Batch, error)) Loan {
	if l == nil {
		return nil
	}
	return func(got func(scope.Batch, error)) {
		l(func(b scope.Batch, err error) {
			if err == nil {
				b, err = refine(b)
			}
			got(b, err)
		})
	}
}
