package form

import "math"

// Apply returns op applied to args. It folds constants and applies identities
// that do not change a finite result.
func (g *Graph) Apply(op Op, args ...Node) Node {
	if op.arity() != len(args) {
		return g.fail("%v does not take %d operands", op, len(args))
	}
	if !g.holds(args...) {
		return g.Const(math.NaN())
	}
	e := expr{op: op}
	copy(e.args[:], args)
	return g.build(e)
}

func (g *Graph) unary(op Op, a Node) Node { return g.build(expr{op: op, args: [4]Node{a}}) }

func (g *Graph) binary(op Op, a, b Node) Node { return g.build(expr{op: op, args: [4]Node{a, b}}) }

func (g *Graph) add(a, b Node) Node { return g.binary(Add, a, b) }
func (g *Graph) sub(a, b Node) Node { return g.binary(Sub, a, b) }
func (g *Graph) mul(a, b Node) Node { return g.binary(Mul, a, b) }
func (g *Graph) div(a, b Node) Node { return g.binary(Div, a, b) }

func (g *Graph) choose(c, a, b Node) Node { return g.build(expr{op: Select, args: [4]Node{c, a, b}}) }

// plus is add for operands that may be absent.
func (g *Graph) plus(a, b Node) Node {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	return g.add(a, b)
}

// orZero turns an absent node into the constant 0.
func (g *Graph) orZero(n Node) Node {
	if n == 0 {
		return g.Const(0)
	}
	return n
}

func (g *Graph) isConst(n Node, v float64) bool {
	e := &g.exprs[n]
	return e.op == opConst && e.value() == v
}

// isZero reports whether n is a constant or a parameter with the value 0.
func (g *Graph) isZero(n Node) bool {
	v, ok := g.Value(n)
	return ok && v == 0
}

// droppable reports whether leaving n out changes neither the side effects of
// an expression nor its degree as a form.
func (g *Graph) droppable(n Node) bool { return g.traits[n]&(usesArgument|usesSerial) == 0 }

// build returns the simplest node for e.
func (g *Graph) build(e expr) Node {
	if e.op == opSteep {
		return g.steep(e.args[0])
	}
	if e.op > Hypot {
		return g.buildPositional(e)
	}
	if n := g.fold(e); n != 0 {
		return n
	}
	if n := g.identity(e); n != 0 {
		return n
	}
	switch e.op {
	case Add, Mul, Equal, NotEqual:
		e.args[0], e.args[1] = min(e.args[0], e.args[1]), max(e.args[0], e.args[1])
	}
	return g.intern(e)
}

// fold computes e if its operands are known. A division by zero is left for
// evaluation, since it may lie on a branch that is never taken.
func (g *Graph) fold(e expr) Node {
	a, ok := g.Value(e.args[0])
	if !ok || e.op == Select {
		return 0
	}
	constant := g.exprs[e.args[0]].op == opConst
	if f := operations[e.op].unary; f != nil {
		a = f(a)
	} else {
		b, ok := g.Value(e.args[1])
		if !ok || b == 0 && (e.op == Div || e.op == Mod) {
			return 0
		}
		constant = constant && g.exprs[e.args[1]].op == opConst ||
			e.op == Mul && finite(a*b) && (g.isConst(e.args[0], 0) || g.isConst(e.args[1], 0))
		a = operations[e.op].binary(a, b)
	}
	if constant {
		return g.Const(a)
	}
	return g.Param(a)
}

// identity returns a simpler equivalent of e, or the zero Node.
func (g *Graph) identity(e expr) Node {
	a, b, c := e.args[0], e.args[1], e.args[2]
	switch e.op {
	case Add:
		if g.isConst(a, 0) {
			return b
		}
		if g.isConst(b, 0) {
			return a
		}
	case Sub:
		if g.isConst(b, 0) {
			return a
		}
	case Mul:
		if n := g.scaled(a, b); n != 0 {
			return n
		}
		return g.scaled(b, a)
	case Div, Pow:
		if g.isConst(b, 1) {
			return a
		}
	case Neg:
		if inner := g.exprs[a]; inner.op == Neg {
			return inner.args[0]
		}
	case And, Or:
		if v, ok := g.Value(a); ok && (v != 0) == (e.op == Or) && g.droppable(b) {
			return g.Const(truth(v != 0))
		}
	case Select:
		v, ok := g.Value(a)
		if ok && v != 0 && g.droppable(c) || b == c && g.droppable(a) {
			return b
		}
		if ok && v == 0 && g.droppable(b) {
			return c
		}
	}
	return 0
}

// scaled simplifies factor·n for the constant factors 0, 1 and −1.
func (g *Graph) scaled(factor, n Node) Node {
	switch {
	case g.isConst(factor, 1):
		return n
	case g.isConst(factor, -1):
		return g.unary(Neg, n)
	case g.isConst(factor, 0) && g.droppable(n):
		return factor
	}
	return 0
}

// power returns base^exponent, by products and a square root when the
// exponent is a small multiple of one half.
func (g *Graph) power(base, exponent Node) Node {
	p, ok := g.Value(exponent)
	if !ok || p == 0 || math.Abs(p) > 16 || 2*p != math.Trunc(2*p) {
		return g.binary(Pow, base, exponent)
	}
	whole, half := math.Modf(math.Abs(p))
	product := g.Const(1)
	for k, square := int(whole), base; k > 0; k /= 2 {
		if k%2 == 1 {
			product = g.mul(product, square)
		}
		if k > 1 {
			square = g.mul(square, square)
		}
	}
	if half != 0 {
		product = g.mul(product, g.unary(Sqrt, base))
	}
	if p < 0 {
		return g.div(g.Const(1), product)
	}
	return product
}
