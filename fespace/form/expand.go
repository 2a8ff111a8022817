package form

import (
	"cmp"
	"fmt"
	"slices"
)

// monomial is coefficient × trial × test. The two arguments are opTrial and
// opTest nodes, either of which may be absent.
type monomial struct {
	trial, test, coefficient Node
}

func compareArguments(a, b monomial) int {
	return cmp.Or(cmp.Compare(a.test, b.test), cmp.Compare(a.trial, b.trial))
}

// Degree reports whether n, as the integrand of a form, has terms in both the
// unknown and the test function, and terms in the test function alone. The
// error is [ErrNoTest] or wraps [ErrNonlinear] if n is not such a sum.
func (g *Graph) Degree(n Node) (bilinear, linear bool, err error) {
	twoSided, oneSided, err := g.split(n)
	return len(twoSided) > 0, len(oneSided) > 0, err
}

// split expands n into its bilinear and its linear terms.
func (g *Graph) split(n Node) (bilinear, linear []monomial, err error) {
	if !g.holds(n) || g.err != nil {
		return nil, nil, g.err
	}
	terms, err := g.expand(n)
	if err != nil {
		return nil, nil, err
	}
	for _, t := range terms {
		switch {
		case t.test != 0 && t.trial != 0:
			bilinear = append(bilinear, t)
		case t.test != 0:
			linear = append(linear, t)
		case !g.isZero(t.coefficient):
			return nil, nil, ErrNoTest
		}
	}
	return bilinear, linear, nil
}

// expand writes n as a sum of monomials, sorted by their arguments. The result
// is shared and must not be changed.
func (g *Graph) expand(n Node) ([]monomial, error) {
	e := g.exprs[n]
	switch {
	case g.isConst(n, 0):
		return nil, nil
	case !g.hasArguments(n):
		return []monomial{{coefficient: n}}, nil
	case e.op == opTrial:
		return []monomial{{trial: n, coefficient: g.Const(1)}}, nil
	case e.op == opTest:
		return []monomial{{test: n, coefficient: g.Const(1)}}, nil
	}
	if terms, ok := g.expansions[n]; ok {
		return terms, nil
	}
	terms, err := g.expandOperation(e)
	if err != nil {
		return nil, err
	}
	if g.expansions == nil {
		g.expansions = map[Node][]monomial{}
	}
	g.expansions[n] = terms
	return terms, nil
}

func (g *Graph) expandOperation(e expr) ([]monomial, error) {
	left, right := e.args[0], e.args[1]
	var combine func(a, b Node) Node // of two coefficients, either of which may be absent
	switch {
	case e.op == Add:
		combine = g.plus
	case e.op == Sub, e.op == Neg:
		if e.op == Neg {
			left, right = g.Const(0), left
		}
		combine = func(a, b Node) Node {
			if a == 0 {
				return g.unary(Neg, b)
			}
			return g.sub(a, g.orZero(b))
		}
	case e.op == Div && !g.hasArguments(right):
		right = g.Const(0)
		combine = func(a, _ Node) Node { return g.div(a, e.args[1]) }
	case e.op == Select && !g.hasArguments(left):
		left, right = e.args[1], e.args[2]
		combine = func(a, b Node) Node { return g.choose(e.args[0], g.orZero(a), g.orZero(b)) }
	case e.op > Hypot:
		return nil, fmt.Errorf("%w: the unknown or the test function is an operand of a function", ErrNonlinear)
	case e.op != Mul:
		return nil, fmt.Errorf("%w: the unknown or the test function is an operand of %v", ErrNonlinear, e.op)
	}
	a, err := g.expand(left)
	if err != nil {
		return nil, err
	}
	b, err := g.expand(right)
	if err != nil {
		return nil, err
	}
	if e.op == Mul {
		return g.multiply(a, b, g.isConst(left, 0) || g.isConst(right, 0))
	}
	return g.merge(a, b, combine), nil
}

// merge combines the coefficients of like terms. A plain number that is zero
// is no term.
func (g *Graph) merge(a, b []monomial, combine func(a, b Node) Node) []monomial {
	out := make([]monomial, 0, len(a)+len(b))
	for len(a) > 0 || len(b) > 0 {
		var t monomial
		var ca, cb Node
		takeA := len(b) == 0 || len(a) > 0 && compareArguments(a[0], b[0]) <= 0
		takeB := len(a) == 0 || len(b) > 0 && compareArguments(a[0], b[0]) >= 0
		if takeA {
			t, ca, a = a[0], a[0].coefficient, a[1:]
		}
		if takeB {
			t, cb, b = b[0], b[0].coefficient, b[1:]
		}
		if t.trial == 0 && t.test == 0 && (ca == 0 || g.isZero(ca)) && (cb == 0 || g.isZero(cb)) {
			continue
		}
		t.coefficient = combine(ca, cb)
		out = append(out, t)
	}
	return out
}

// multiply expands a product. If one factor is the constant 0, the terms of
// the other remain, with zero coefficients, so that the form keeps its degree.
func (g *Graph) multiply(a, b []monomial, byZero bool) ([]monomial, error) {
	if byZero {
		a, b = slices.Concat(a, b), []monomial{{coefficient: g.Const(0)}}
	}
	products := make([]monomial, 0, len(a)*len(b))
	for _, s := range a {
		for _, t := range b {
			if s.trial != 0 && t.trial != 0 {
				return nil, fmt.Errorf("%w: the unknown multiplies itself", ErrNonlinear)
			}
			if s.test != 0 && t.test != 0 {
				return nil, fmt.Errorf("%w: the test function multiplies itself", ErrNonlinear)
			}
			products = append(products, monomial{max(s.trial, t.trial), max(s.test, t.test), g.mul(s.coefficient, t.coefficient)})
		}
	}
	return g.collect(products), nil
}

// collect sorts terms in place and adds up those with the same arguments.
func (g *Graph) collect(terms []monomial) []monomial {
	slices.SortStableFunc(terms, compareArguments)
	out := terms[:0]
	for _, t := range terms {
		if last := len(out) - 1; last >= 0 && compareArguments(out[last], t) == 0 {
			out[last].coefficient = g.add(out[last].coefficient, t.coefficient)
		} else {
			out = append(out, t)
		}
	}
	return out
}
