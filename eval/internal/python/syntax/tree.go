// Package syntax parses the Python expressions that templates may use, and refuses the rest by name.
package syntax

import "github.com/talstream/talstream/scope"

// Expr is a node of the tree.
type Expr interface{ Bounds() Span }

// Span is the place of a node, in bytes of the source.
type Span struct{ Start, End int }

// Bounds returns s.
func (s Span) Bounds() Span { return s }

// The nodes. Runs of operators are flat, so that their length adds nothing to the depth of a tree.
type (
	// Literal is None, a boolean, a number or a string.
	Literal struct {
		Span
		Value scope.Value
	}
	// Name is a variable or, in a Call, a function.
	Name struct {
		Span
		Text string
	}
	// Sequence is a list or tuple display.
	Sequence struct {
		Span
		Items []Expr
		Tuple bool
	}
	// Dict is a dict display.
	Dict struct {
		Span
		Keys, Values []Expr
	}
	// Attribute is Owner.Name.
	Attribute struct {
		Span
		Owner Expr
		Name  Name
	}
	// Index is Owner[Key].
	Index struct {
		Span
		Owner, Key Expr
	}
	// Slice is Owner[start:stop:step]. A limit that is left out is nil.
	Slice struct {
		Span
		Owner  Expr
		Limits [3]Expr
	}
	// Call calls a function or, if it has an Owner, a method.
	Call struct {
		Span
		Owner    Expr
		Name     Name
		Args     []Expr
		Keywords []Name // of the last Args
	}
	// Unary is +, - or not, and its operand.
	Unary struct {
		Span
		Op      Op
		Operand Expr
	}
	// Arithmetic is operations that apply from left to right.
	Arithmetic struct{ Chain }
	// Comparison is one or more comparisons that share operands.
	Comparison struct{ Chain }
	// Logic is a run of and, or a run of or.
	Logic struct{ Chain }
	// Conditional is Then if Test else Else.
	Conditional struct {
		Span
		Then, Test, Else Expr
	}
	// Comprehension is a list comprehension or, if Lazy, a generator expression.
	Comprehension struct {
		Span
		Item    Expr
		Clauses []Clause
		Lazy    bool
	}
	// Lambda is a function of one parameter.
	Lambda struct {
		Span
		Parameter Name
		Body      Expr
	}
	// Template is an f-string, or the format spec of a Field. Its parts are Literals and Fields.
	Template struct {
		Span
		Parts []Expr
	}
	// Field is {Value!Conversion:Spec} in a Template.
	Field struct {
		Span
		Value      Expr
		Conversion byte // r, s, a or 0
		Spec       Expr // nil if there is no colon
	}
)

// Chain is operands with operators between them.
type Chain struct {
	Span
	First Expr
	Links []Link
}

// Link is an operator, its place and its right operand.
type Link struct {
	Op      Op
	At      int
	Operand Expr
}

// Clause is "for Target in Items" and the conditions that follow. Target is a Name or a Sequence of targets.
type Clause struct {
	Target, Items Expr
	Conditions    []Expr
}

// Op is an operator.
type Op uint8

// The operators.
const (
	Add Op = iota
	Subtract
	Multiply
	Divide
	FloorDivide
	Modulo
	Power
	Equal
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
	In
	NotIn
	Is
	IsNot
	Not
	And
	Or
)

var spellings = [...]string{
	"+", "-", "*", "/", "//", "%", "**", "==", "!=", "<", "<=", ">", ">=",
	"in", "not in", "is", "is not", "not", "and", "or",
}

// String returns the operator as it is written.
func (op Op) String() string { return spellings[op] }
