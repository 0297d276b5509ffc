package keyed

import (
	"bytes"

	"github.com/talstream/talstream/scope"
)

// Class is the type of a Token. Only values of one class can be compared.
type Class uint8

// The classes that a key ForOrder can hold.
const (
	End    Class = tagEnd // of a list
	Null   Class = tagNull
	Number Class = tagZero
	Text   Class = tagText
	List   Class = tagList // its items follow
)

var classNames = [...]string{
	Null: "null", Number: "a number", Text: "text", List: "a list", tagTuple: "a tuple", tagObject: "an object",
	tagRange: "a range", tagDefault: "default", tagOpaque: "an iterator or macro",
}

// String names the class for a message, with its article.
func (c Class) String() string { return classNames[c] }

// Token is a part of a key.
type Token struct {
	Class      Class
	Descending bool
	Bytes      []byte
}

// CutToken returns the token that a key begins with, and what follows it.
func CutToken(key []byte) (t Token, rest []byte) {
	tag, closer, size := key[0], byte(0), 1
	if t.Descending = tag > tagOpaque; t.Descending {
		tag, closer = topByte-tag, topByte
	}
	if tag == tagNegative {
		closer = topByte - closer
	}
	if tag == tagNegative || tag == tagPositive || tag == tagText {
		size = 2 + bytes.IndexByte(key[1:], closer)
	}
	if t.Class, t.Bytes = Class(tag), key[:size]; tag >= tagMinusInfinity && tag <= tagInfinity {
		t.Class = Number
	}
	return t, key[size:]
}

// AppendText appends the text of a Text token, if that was UTF-8.
func (t Token) AppendText(dst []byte) []byte {
	for _, c := range t.Bytes[1 : len(t.Bytes)-1] {
		if t.Descending {
			c = topByte - c
		}
		dst = append(dst, c-1)
	}
	return dst
}

// pythonConflict returns the fault that Python would raise in comparing the values of two keys, or nil.
// Inside a list, what has no order may still be equal, and is then passed over.
func pythonConflict(a, b []byte) *scope.Fault {
	var unordered Class // the outermost value without an order that the tokens are in
	for depth, unorderedDepth := 0, 0; len(a) > 0; {
		var x, y Token
		x, a = CutToken(a)
		y, b = CutToken(b)
		hasOrder := x.Class == Number || x.Class == Text || x.Class == List || x.Class == tagTuple
		switch same := bytes.Equal(x.Bytes, y.Bytes); {
		case !same && unordered != End:
			return incomparable(unordered, unordered)
		case !same && (x.Class == End || y.Class == End):
			return nil
		case x.Class == tagNaN || y.Class == tagNaN:
			return scope.Faultf("ValueError", "NaN cannot be sorted")
		case x.Class != y.Class || x.Class == tagOpaque || depth == 0 && !hasOrder:
			return incomparable(x.Class, y.Class)
		case !same:
			return nil
		case x.Class == End:
			if depth--; depth == unorderedDepth {
				unordered = End
			}
		case x.Class >= List && x.Class <= tagRange:
			if !hasOrder && unordered == End {
				unordered, unorderedDepth = x.Class, depth
			}
			depth++
		}
	}
	return nil
}

func incomparable(a, b Class) *scope.Fault {
	return scope.Faultf("TypeError", "sorted() cannot compare %s and %s", a, b)
}
