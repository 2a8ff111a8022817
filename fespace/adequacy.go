package fespace

// Factor is one side of an entry of a matrix: a derivative of a component,
// counted within its block, of the basis functions of that block.
type Factor struct {
	Block     *Block
	Component int
	Deriv     Deriv
}

// RuleNeeded says what rule the products of u and v need on cells of dimension dim, or
// on their facets, if the default rule will not do. It must have the given degree and,
// if split is set, be [Rule.Split]. The degree is 0 if the default rule will do.
//
// The default need not be exact on what only enriches an element, such as the bubble of
// P1b, since the order of convergence is that of the complete polynomials (Ciarlet 1978,
// §4.1). It must still have enough points for a regular mass matrix.
func RuleNeeded(u, v Factor, dim int, onFacets bool) (degree int, split bool) {
	a, b := u.Block.Shape, v.Block.Shape
	if a.kind == indicators || b.kind == indicators {
		return 0, false
	}
	degree = u.degree() + v.degree()
	if !onFacets && (a.kind == splitPolynomials || b.kind == splitPolynomials) {
		return max(degree, 1), true
	}
	if degree <= defaultDegree {
		return 0, false
	}
	complete := min(u.degree(), u.completeDegree(dim)) + min(v.degree(), v.completeDegree(dim))
	mass := !onFacets && a == b && u.Deriv == Value && v.Deriv == Value
	if complete > defaultDegree || mass && u.Block.Size > u.Block.Components*len(DefaultRule(dim).Points) {
		return degree, false
	}
	return 0, false
}

// degree returns the degree of the polynomials that f consists of.
func (f Factor) degree() int {
	degree := f.Block.Shape.pieceDegree - f.Deriv.Order()
	if f.Block.Element == HCT && f.Component > 0 { // a derivative of the first
		degree--
	}
	return max(degree, 0)
}

// completeDegree is degree without what only enriches the element.
func (f Factor) completeDegree(dim int) int {
	shape := f.Block.Shape
	if shape.kind != polynomials {
		return f.degree()
	}
	degree := shape.pieceDegree
	for degree > 0 && f.Block.Size < f.Block.Components*len(multiIndices(dim, degree)) {
		degree--
	}
	return max(degree-f.Deriv.Order(), 0)
}
