package form

import (
	"math"

	"github.com/ritzfem/ritz/internal/arith"
)

// Op is a pointwise operation on reals. Comparisons and logical operations
// give 0 or 1, and take any nonzero operand as true.
type Op uint8

// The operations of [Graph.Apply]. Most are those of package math.
const (
	Add Op = iota + 1
	Sub
	Mul
	Div // a zero divisor is a [DivisionError]
	Neg
	Pow
	Less
	LessEq
	Equal
	NotEqual
	And // the second operand cannot fail where the first is false
	Or  // the second operand cannot fail where the first is true
	Not
	Select // Select(c, a, b) is a where c is true, else b; only that branch can fail
	Min
	Max
	Abs
	Sign
	Floor
	Ceil
	Round // halves go away from zero
	Rint  // halves go to the even neighbour
	Trunc
	Mod // has the sign of the dividend; a zero divisor is a [DivisionError]
	Sqrt
	Exp
	Log
	Log10
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Atan2
	Sinh
	Cosh
	Tanh
	Asinh
	Acosh
	Atanh
	Erf
	Erfc
	Hypot

	opConst
	opParam // index: nonzero for a Variable

	// Leaves that depend on position. Their first operand is a site.
	opGeometry // index: the Quantity
	opField    // index: into Graph.fields
	opTrial
	opTest
	opCall       // index: into Graph.calls; second operand: the guard
	opVertex     // coordinate comp of the cell's vertex number index
	opShapeField // like opField, with a derivative on the reference cell

	opResult   // output number index of the call or the opPair that is its operand
	opPair     // the Op index, on two integers or complex numbers; comp: which of these
	opSteep    // its operand, at whose zeros or overflow the rule for a derivative fails
	opKink     // the slope of Abs, where it matters that 0 is only a convention at 0
	opLimit    // on the tape, its operand with the limits of the node index where it is not finite
	opTuple    // the components of a velocity
	opWeighted // the sum of its operand over the points of a stop, with their weights

	// Sites say where a leaf is evaluated. The zero Node is the current point,
	// and the first operand of any other site is the site it starts from.
	opOther  // the same point seen from the cell across the facet
	opAt     // the point whose coordinates are the other three operands
	opFoot   // the end of a characteristic; operand: the time; index: an opTuple
	opLocate // the same point in the mesh Graph.meshes[index]
)

func (op Op) isSite() bool { return op >= opOther }

func (op Op) hasSite() bool { return op >= opGeometry && op <= opShapeField || op.isSite() }

// operation defines an Op on scalars. Select alone has neither function.
type operation struct {
	name   string
	unary  func(a float64) float64
	binary func(a, b float64) float64
}

var operations = [...]operation{
	Add:      {name: "+", binary: func(a, b float64) float64 { return a + b }},
	Sub:      {name: "-", binary: func(a, b float64) float64 { return a - b }},
	Mul:      {name: "*", binary: func(a, b float64) float64 { return a * b }},
	Div:      {name: "/", binary: func(a, b float64) float64 { return a / b }},
	Neg:      {name: "-", unary: func(a float64) float64 { return -a }},
	Pow:      {name: "^", binary: math.Pow},
	Less:     {name: "<", binary: func(a, b float64) float64 { return truth(a < b) }},
	LessEq:   {name: "<=", binary: func(a, b float64) float64 { return truth(a <= b) }},
	Equal:    {name: "==", binary: func(a, b float64) float64 { return truth(a == b) }},
	NotEqual: {name: "!=", binary: func(a, b float64) float64 { return truth(a != b) }},
	And:      {name: "&&", binary: func(a, b float64) float64 { return truth(a != 0 && b != 0) }},
	Or:       {name: "||", binary: func(a, b float64) float64 { return truth(a != 0 || b != 0) }},
	Not:      {name: "!", unary: func(a float64) float64 { return truth(a == 0) }},
	Select:   {name: "?:"},
	Min:      {name: "min", binary: func(a, b float64) float64 { return min(a, b) }},
	Max:      {name: "max", binary: func(a, b float64) float64 { return max(a, b) }},
	Abs:      {name: "abs", unary: math.Abs},
	Sign:     {name: "sign", unary: func(a float64) float64 { return truth(a > 0) - truth(a < 0) }},
	Floor:    {name: "floor", unary: math.Floor},
	Ceil:     {name: "ceil", unary: math.Ceil},
	Round:    {name: "round", unary: math.Round},
	Rint:     {name: "rint", unary: math.RoundToEven},
	Trunc:    {name: "trunc", unary: math.Trunc},
	Mod:      {name: "%", binary: math.Mod},
	Sqrt:     {name: "sqrt", unary: math.Sqrt},
	Exp:      {name: "exp", unary: math.Exp},
	Log:      {name: "log", unary: math.Log},
	Log10:    {name: "log10", unary: arith.Log10},
	Sin:      {name: "sin", unary: math.Sin},
	Cos:      {name: "cos", unary: math.Cos},
	Tan:      {name: "tan", unary: math.Tan},
	Asin:     {name: "asin", unary: math.Asin},
	Acos:     {name: "acos", unary: math.Acos},
	Atan:     {name: "atan", unary: math.Atan},
	Atan2:    {name: "atan2", binary: math.Atan2},
	Sinh:     {name: "sinh", unary: math.Sinh},
	Cosh:     {name: "cosh", unary: math.Cosh},
	Tanh:     {name: "tanh", unary: math.Tanh},
	Asinh:    {name: "asinh", unary: math.Asinh},
	Acosh:    {name: "acosh", unary: math.Acosh},
	Atanh:    {name: "atanh", unary: math.Atanh},
	Erf:      {name: "erf", unary: math.Erf},
	Erfc:     {name: "erfc", unary: math.Erfc},
	Hypot:    {name: "hypot", binary: math.Hypot},
}

// String returns the operation's usual symbol or name.
func (op Op) String() string {
	if op < Add || op > Hypot {
		return "invalid operation"
	}
	return operations[op].name
}

// arity returns the number of operands, or -1 if op is not an exported Op.
func (op Op) arity() int {
	switch {
	case op < Add || op > Hypot:
		return -1
	case op == Select:
		return 3
	case operations[op].unary != nil:
		return 1
	}
	return 2
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
