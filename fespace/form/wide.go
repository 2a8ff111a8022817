package form

import "math"

// The function 1/(1 + eˣ) is 0 for a large x, but the chain rule gives 0·∞ for its slope, since eˣ
// overflows. Such a derivative is computed again in numbers whose exponent has no bound.

// large is the size of a slope beyond which the products of a second derivative may overflow.
const large = 1e100

// wide is the number fraction·2^exponent.
type wide struct{ fraction, exponent float64 }

func widen(v, exponent float64) wide {
	fraction, shift := math.Frexp(v)
	if v == 0 {
		return wide{v, math.Inf(-1)}
	}
	return wide{fraction, exponent + float64(shift)}
}

// narrow returns w·2^-exponent as a real.
func (w wide) narrow(exponent float64) float64 {
	const beyondAll = 4096
	if w.fraction == 0 {
		return w.fraction
	}
	return math.Ldexp(w.fraction, int(min(max(w.exponent-exponent, -beyondAll), beyondAll)))
}

func (w wide) plus(factor float64, o wide) wide {
	exponent := max(w.exponent, o.exponent)
	return widen(w.narrow(exponent)+factor*o.narrow(exponent), exponent)
}

func (w wide) log() float64 { return math.Log(w.fraction) + w.exponent*math.Ln2 }

func wideExp(x float64) wide {
	const farthest = 1e15 // keeps the sums of exponents exact
	whole, rest := math.Modf(min(max(x*math.Log2E, -farthest), farthest))
	return widen(math.Exp2(rest), whole)
}

func (w wide) power(p float64) wide {
	if w.fraction == 0 || p == 0 {
		return widen(math.Pow(w.fraction, p), 0)
	}
	sign := math.Pow(math.Copysign(1, w.fraction), p)
	size := wideExp(p * wide{math.Abs(w.fraction), w.exponent}.log())
	return widen(sign*size.fraction, size.exponent)
}

// widely returns the value of n, without overflow or underflow on the way.
func (v *evaluator) widely(n Node) wide {
	if plain := v.value(n); finite(plain) && v.graph.traits[n]&usesSteep == 0 && math.Abs(plain) > 1/large {
		return widen(plain, 0)
	}
	w, ok := v.wides[n]
	if !ok {
		w = v.computeWidely(n)
		v.wides[n] = w
	}
	return w
}

func (v *evaluator) computeWidely(n Node) wide {
	e := &v.graph.exprs[n]
	operand := func(i int) wide { return v.widely(e.args[i]) }
	switch e.op {
	case opSteep:
		return operand(0)
	case Add:
		return operand(0).plus(1, operand(1))
	case Sub:
		return operand(0).plus(-1, operand(1))
	case Neg:
		return widen(0, 0).plus(-1, operand(0))
	case Mul:
		a, b := operand(0), operand(1)
		return widen(a.fraction*b.fraction, a.exponent+b.exponent)
	case Div:
		a, b := operand(0), operand(1)
		return widen(a.fraction/b.fraction, a.exponent-b.exponent)
	case Abs:
		a := operand(0)
		return wide{math.Abs(a.fraction), a.exponent}
	case Sqrt:
		return operand(0).power(0.5)
	case Pow:
		return operand(0).power(v.value(e.args[1]))
	case Exp:
		return wideExp(operand(0).narrow(0))
	case Cosh:
		x := operand(0).narrow(0)
		return wideExp(x-math.Ln2).plus(1, wideExp(-x-math.Ln2))
	case Sinh:
		if x := operand(0).narrow(0); math.Abs(x) > 1 {
			return wideExp(x-math.Ln2).plus(-1, wideExp(-x-math.Ln2))
		}
	case Log:
		return widen(operand(0).log(), 0)
	case Select:
		if v.value(e.args[0]) != 0 {
			return operand(1)
		}
		return operand(2)
	}
	switch {
	case e.op > Hypot, e.op == And, e.op == Or:
		return widen(v.value(n), 0)
	case e.args[1] == 0:
		return widen(operations[e.op].unary(operand(0).narrow(0)), 0)
	}
	return widen(operations[e.op].binary(operand(0).narrow(0), operand(1).narrow(0)), 0)
}

// avoidOverflow computes again the derivatives among the roots that are not finite.
func (v *evaluator) avoidOverflow(roots []Node, out []float64) {
	if v.wides == nil {
		v.wides = map[Node]wide{}
	}
	clear(v.wides)
	for i, root := range roots {
		if !finite(out[i]) && v.graph.traits[root]&usesSteep != 0 {
			out[i] = v.widely(root).narrow(0)
		}
	}
}
