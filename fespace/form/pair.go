package form

import (
	"errors"
	"math"
	"math/cmplx"

	"github.com/ritzfem/ritz/internal/arith"
)

// A complex number is a pair of reals, and so is an integer: the real that is
// nearest to it, and the rest. An opPair applies to such pairs the very function
// that the interpreter applies to the numbers.

// The kinds of pair, in the comp of an opPair.
const (
	integerPair = iota
	complexPair
)

// integerOperations define the Ops on integers. Sums and products wrap round.
var integerOperations = [Hypot + 1]func(i, j int) (int, error){
	Add: func(i, j int) (int, error) { return i + j, nil },
	Sub: func(i, j int) (int, error) { return i - j, nil },
	Mul: func(i, j int) (int, error) { return i * j, nil },
	Div: func(i, j int) (int, error) {
		if j == 0 {
			return 0, arith.ErrDivision
		}
		return i / j, nil
	},
	Mod: func(i, j int) (int, error) {
		if j == 0 {
			return 0, arith.ErrDivision
		}
		return i % j, nil
	},
	Pow:    arith.IntPow,
	Min:    func(i, j int) (int, error) { return min(i, j), nil },
	Max:    func(i, j int) (int, error) { return max(i, j), nil },
	Abs:    func(i, _ int) (int, error) { return max(i, -i), nil },
	Less:   func(i, j int) (int, error) { return int(truth(i < j)), nil },
	LessEq: func(i, j int) (int, error) { return int(truth(i <= j)), nil },
	Equal:  func(i, j int) (int, error) { return int(truth(i == j)), nil },
}

// complexOperations define the Ops on complex numbers that no formula in their
// parts gives without overflow or cancellation.
var complexOperations = [Hypot + 1]func(z, w complex128) complex128{
	Div:  func(z, w complex128) complex128 { return z / w },
	Pow:  arith.ComplexPow,
	Sqrt: func(z, _ complex128) complex128 { return cmplx.Sqrt(z) },
	Tan:  func(z, _ complex128) complex128 { return arith.ComplexTan(z) },
	Tanh: func(z, _ complex128) complex128 { return arith.ComplexTanh(z) },
}

// applyPair computes the opPair e of the pairs (a, b) and (c, d).
func applyPair(e *expr, a, b, c, d float64) (first, second float64, err error) {
	op := Op(e.index)
	if e.comp == complexPair {
		if op == Div && c == 0 && d == 0 {
			return math.NaN(), math.NaN(), arith.ErrDivision
		}
		z := complexOperations[op](complex(a, b), complex(c, d))
		return real(z), imag(z), nil
	}
	var i int
	if op == Trunc {
		i, err = arith.Truncate(a)
	} else {
		i, err = integerOperations[op](arith.Join(a, b), arith.Join(c, d))
	}
	if err != nil {
		return math.NaN(), 0, err
	}
	first, second = arith.Split(i)
	return first, second, nil
}

func (g *Graph) result(pair Node, i int32) Node {
	return g.intern(expr{op: opResult, index: i, args: [4]Node{pair}})
}

// pair returns the two results of op, as numbers if the operands are known.
func (g *Graph) pair(kind uint16, op Op, args [4]Node) (first, second Node) {
	e := expr{op: opPair, comp: kind, index: int32(op)}
	var values [4]float64
	known, leaf := true, g.Const
	for i, a := range args {
		e.args[i] = g.orZero(a)
		v, ok := g.Value(e.args[i])
		values[i], known = v, known && ok
		if g.exprs[e.args[i]].op != opConst {
			leaf = g.Param
		}
	}
	if known {
		a, b, err := applyPair(&e, values[0], values[1], values[2], values[3])
		if err == nil && (kind == complexPair || b == 0) {
			return leaf(a), leaf(b)
		}
	}
	n := g.intern(e)
	return g.result(n, 0), g.result(n, 1)
}

// Integer returns op applied to integers, exactly, in 64 bits. The Ops are Add, Sub,
// Mul, Div, Mod, Pow, Min, Max, Abs, Less, LessEq and Equal; Div and Pow drop the
// fraction. Trunc makes an integer of a real. An operand must be a result of Integer,
// a selection between integers, or a node whose value is whole. To any other
// operation the result is the nearest real.
func (g *Graph) Integer(op Op, args ...Node) Node {
	if op.arity() != len(args) || op != Trunc && integerOperations[op] == nil {
		return g.fail("%v does not take %d integers", op, len(args))
	}
	if !g.holds(args...) {
		return g.Const(math.NaN())
	}
	var operands [4]Node
	for i, a := range args {
		if operands[2*i] = a; op != Trunc {
			operands[2*i+1] = g.rest(a)
		}
	}
	if n := g.smallInteger(op, operands); n != 0 {
		return n
	}
	n, _ := g.pair(integerPair, op, operands)
	return n
}

// exactLimit is the size below which every integer is a real.
const exactLimit = 1 << 53

// smallInteger returns op as an operation on reals where that gives the same, or
// else the zero Node.
func (g *Graph) smallInteger(op Op, operands [4]Node) Node {
	a, b := operands[0], operands[2]
	if operands[1] != 0 || operands[3] != 0 {
		return 0
	}
	switch op {
	case Less, LessEq, Equal, Min, Max:
		return g.binary(op, a, b)
	case Add, Sub:
		if g.bound(a)+g.bound(b) < exactLimit {
			return g.binary(op, a, b)
		}
	case Mul:
		if g.bound(a)*g.bound(b) < exactLimit {
			product := g.mul(a, b)
			if g.isZero(product) && g.exprs[product].op == opConst {
				return g.Const(0)
			}
			return g.add(product, g.Param(0)) // no integer is −0
		}
	}
	return 0
}

// bound returns a limit on the size of an integer.
func (g *Graph) bound(n Node) float64 {
	if v, ok := g.Value(n); ok {
		return math.Abs(v)
	}
	limit, ok := g.bounds[n]
	if ok {
		return limit
	}
	switch e := g.exprs[n]; e.op {
	case Less, LessEq, Equal, NotEqual, And, Or, Not, Sign:
		return 1
	case opGeometry:
		if q := Quantity(e.index); q == CellIndex || q == FacetIndex || q == CellsOnFacet || q == Label || q == Region {
			return 1 << 31
		}
		return math.Inf(1)
	case Neg:
		limit = g.bound(e.args[0])
	case Add, Sub:
		limit = g.bound(e.args[0]) + g.bound(e.args[1])
	case Mul:
		limit = g.bound(e.args[0]) * g.bound(e.args[1])
	case Min, Max:
		limit = max(g.bound(e.args[0]), g.bound(e.args[1]))
	case Select:
		limit = max(g.bound(e.args[1]), g.bound(e.args[2]))
	default:
		return math.Inf(1)
	}
	if g.bounds == nil {
		g.bounds = map[Node]float64{}
	}
	g.bounds[n] = limit
	return limit
}

// rest returns what the real n misses of its integer, or the zero Node for nothing.
func (g *Graph) rest(n Node) Node {
	if g.traits[n]&usesInteger == 0 {
		return 0
	}
	switch e := g.exprs[n]; e.op {
	case opResult:
		if pair := g.exprs[e.args[0]]; pair.op == opPair && pair.comp == integerPair && Op(pair.index) != Trunc {
			return g.result(e.args[0], 1)
		}
	case Select:
		rest, ok := g.rests[n]
		if ok {
			return rest
		}
		if a, b := g.rest(e.args[1]), g.rest(e.args[2]); a != 0 || b != 0 {
			rest = g.choose(e.args[0], g.orZero(a), g.orZero(b))
		}
		if g.rests == nil {
			g.rests = map[Node]Node{}
		}
		g.rests[n] = rest
		return rest
	}
	return 0
}

// Complex returns the real and the imaginary part of op applied to complex numbers,
// each of which is given by its two parts. The Ops are Div, Pow, Sqrt, Tan and Tanh.
// A dividend may hold the unknown and the test function.
func (g *Graph) Complex(op Op, parts ...Node) (re, im Node) {
	if 2*op.arity() != len(parts) || complexOperations[op] == nil {
		n := g.fail("%v does not take %d parts of complex numbers", op, len(parts))
		return n, n
	}
	if !g.holds(parts...) {
		return g.Const(math.NaN()), g.Const(math.NaN())
	}
	var args [4]Node
	copy(args[:], parts)
	z := g.complexOperation(op, complexNode{args[0], args[1]}, complexNode{args[2], args[3]})
	return z.re, z.im
}

type complexNode struct{ re, im Node }

func (g *Graph) complexOperation(op Op, z, w complexNode) complexNode {
	if op == Div && (g.hasArguments(z.re) || g.hasArguments(z.im)) {
		return g.complexProduct(z, g.complexOperation(Div, complexNode{g.Const(1), g.Const(0)}, w))
	}
	re, im := g.pair(complexPair, op, [4]Node{z.re, z.im, w.re, w.im})
	return complexNode{re, im}
}

func (g *Graph) complexProduct(z, w complexNode) complexNode {
	return complexNode{
		g.sub(g.mul(z.re, w.re), g.mul(z.im, w.im)),
		g.add(g.mul(z.re, w.im), g.mul(z.im, w.re)),
	}
}

// ofPair differentiates the two results of an opPair. Those of integers are steps.
func (d *derivation) ofPair(n Node) complexNode {
	e := d.exprs[n]
	if e.comp == integerPair {
		return complexNode{}
	}
	var sum complexNode
	for operand := range 2 {
		change := complexNode{d.of(e.args[2*operand]), d.of(e.args[2*operand+1])}
		if change != (complexNode{}) {
			term := d.complexProduct(d.complexSlope(n, operand), complexNode{d.orZero(change.re), d.orZero(change.im)})
			sum = complexNode{d.plus(sum.re, term.re), d.plus(sum.im, term.im)}
		}
	}
	return sum
}

// complexSlope returns the derivative of a complex opPair with respect to its first
// or its second operand.
func (g *Graph) complexSlope(n Node, operand int) complexNode {
	e, zero, one := g.exprs[n], g.Const(0), g.Const(1)
	z, w, f := complexNode{e.args[0], e.args[1]}, complexNode{e.args[2], e.args[3]}, complexNode{g.result(n, 0), g.result(n, 1)}
	switch op := Op(e.index); {
	case op == Div && operand == 0:
		return g.complexOperation(Div, complexNode{one, zero}, w)
	case op == Div:
		return g.complexOperation(Div, complexNode{g.unary(Neg, f.re), g.unary(Neg, f.im)}, w)
	case op == Sqrt:
		return g.complexOperation(Div, complexNode{g.Const(0.5), zero}, f)
	case op == Tan:
		square := g.complexProduct(f, f)
		return complexNode{g.add(one, square.re), square.im}
	case op == Tanh:
		square := g.complexProduct(f, f)
		return complexNode{g.sub(one, square.re), g.unary(Neg, square.im)}
	case operand == 0:
		// The selections give the limits for a zero exponent and a zero power.
		slope := g.complexProduct(w, g.complexOperation(Pow, z, complexNode{g.sub(w.re, one), w.im}))
		return g.unlessZero(w, slope)
	}
	log := complexNode{g.unary(Log, g.binary(Hypot, z.re, z.im)), g.binary(Atan2, z.im, z.re)}
	return g.unlessZero(f, g.complexProduct(f, log))
}

// unlessZero is 0 where z is, and w elsewhere.
func (g *Graph) unlessZero(z, w complexNode) complexNode {
	nonzero, zero := g.binary(Or, z.re, z.im), g.Const(0)
	return complexNode{g.choose(nonzero, w.re, zero), g.choose(nonzero, w.im, zero)}
}

// pair computes an opPair, and returns the index of its first result.
func (v *evaluator) pair(e *expr) int {
	a, b, err := applyPair(e, v.value(e.args[0]), v.value(e.args[1]), v.value(e.args[2]), v.value(e.args[3]))
	if errors.Is(err, arith.ErrDivision) {
		err = &DivisionError{v.here.X}
	}
	v.fail(err)
	v.outputs = append(v.outputs, a, b)
	return len(v.outputs) - 2
}

// emitPair emits an opPair. A failure may be on a branch that is not taken, so it
// only marks its lane to be explained.
func (c *compiler) emitPair(n Node, e expr) {
	var operands [4]register
	var first register
	for i, a := range e.args {
		operands[i] = c.registers[a]
		first.varying = first.varying || operands[i].varying
	}
	first.offset = c.reserve(2 * c.rows(first))
	second := c.output(first, 1)
	c.registers[n] = first
	c.step(func(m *machine) {
		for q := range m.rows(first) {
			a, b, c, d := m.row(operands[0], q), m.row(operands[1], q), m.row(operands[2], q), m.row(operands[3], q)
			x, y := m.row(first, q), m.row(second, q)
			for lane := range x {
				var err error
				if x[lane], y[lane], err = applyPair(&e, a[lane], b[lane], c[lane], d[lane]); err != nil {
					m.doubt(lane)
				}
			}
		}
	})
}
