package fespace

import "math"

// Shape is a list of scalar functions ψⱼ on the reference simplex. Shapes are
// singletons, so their addresses can key a cache of tables.
type Shape struct {
	len, degree int
	eval        func(l Bary, d Deriv, out []float64)
	kind        shapeKind
	pieceDegree int // of the polynomials that the functions consist of
	sumsToOne   bool
}

type shapeKind int

const (
	polynomials      shapeKind = iota
	splitPolynomials           // on each simplex that joins the barycentre to a facet
	edgePolynomials            // on each edge
	indicators                 // of parts of the cell
)

// piecewiseDegree is the least degree that a Shape reports unless it is one
// polynomial, so that none of its derivatives passes for constant on the cell.
const piecewiseDegree = 3

// Len returns the number of functions.
func (s *Shape) Len() int { return s.len }

// Degree returns a bound on the degree of the functions. A derivative of this
// order is constant on the cell, and a higher one is zero; functions that are
// only piecewise polynomial therefore report at least 3.
func (s *Shape) Degree() int { return s.degree }

// SumsToOne reports whether the functions add up to 1, so that equal coefficients make a constant.
func (s *Shape) SumsToOne() bool { return s.sumsToOne }

// Eval sets out[j] to a derivative of ψⱼ at l. The derivative is taken in the
// reference coordinates: Dx, Dy and Dz stand for ∂/∂ξ₀, ∂/∂ξ₁ and ∂/∂ξ₂.
func (s *Shape) Eval(l Bary, d Deriv, out []float64) { s.eval(l, d, out[:s.len]) }

// polyShape returns the Shape made of the given polynomials.
func polyShape(dim int, psi []poly) *Shape {
	var table [NumDerivs][]poly
	degree := 0
	for _, p := range psi {
		degree = max(degree, p.degree())
		for d := range table {
			a, b := Deriv(d).Axes()
			q := p
			for _, axis := range []int{a, b} {
				if axis >= dim {
					q = nil
				} else if axis >= 0 {
					q = q.diff(axis)
				}
			}
			table[d] = append(table[d], q)
		}
	}
	s := &Shape{len: len(psi), degree: degree, pieceDegree: degree, sumsToOne: sumsToOne(dim, degree, psi)}
	s.eval = func(l Bary, d Deriv, out []float64) {
		var t powers
		t.fill(l, degree)
		for j, p := range table[d] {
			out[j] = t.eval(p)
		}
	}
	return s
}

// sumsToOne looks at the sum of polynomials on a lattice, which determines it.
func sumsToOne(dim, degree int, psi []poly) bool {
	for _, alpha := range multiIndices(dim, degree) {
		var t powers
		t.fill(latticePoint(dim, alpha, degree), degree)
		sum := 0.0
		for _, p := range psi {
			sum += t.eval(p)
		}
		if !(math.Abs(sum-1) < 1e-11) {
			return false
		}
	}
	return true
}

// splitShape returns the Shape that is polynomial on the simplices that join the
// barycentre to each facet; pieces[f] holds next to facet f.
func splitShape(dim int, pieces [][]poly) *Shape {
	s := &Shape{len: len(pieces[0]), kind: splitPolynomials, sumsToOne: true}
	parts := make([]*Shape, len(pieces))
	for i, psi := range pieces {
		parts[i] = polyShape(dim, psi)
		s.pieceDegree, s.sumsToOne = max(s.pieceDegree, parts[i].degree), s.sumsToOne && parts[i].sumsToOne
	}
	s.degree = max(s.pieceDegree, piecewiseDegree)
	s.eval = func(l Bary, d Deriv, out []float64) { parts[nearestFacet(dim, l)].eval(l, d, out) }
	return s
}

// nearestFacet returns the index of the first smallest barycentric coordinate.
func nearestFacet(dim int, l Bary) int {
	f := 0
	for i := 1; i <= dim; i++ {
		if l[i] < l[f] {
			f = i
		}
	}
	return f
}

// indicatorShape returns the indicator functions of n parts of the cell.
func indicatorShape(n int, part func(l Bary) int) *Shape {
	return &Shape{len: n, degree: piecewiseDegree, kind: indicators, eval: func(l Bary, d Deriv, out []float64) {
		clear(out)
		if d == Value {
			out[part(l)] = 1
		}
	}}
}

// nearestPoint returns the first of the points nearest to l, by their coordinates from the
// given one on: 0 measures in a regular simplex, and 1 in the reference simplex.
func nearestPoint(points []Bary, l Bary, from int) int {
	nearest, least := 0, 0.0
	for j, p := range points {
		dist := 0.0
		for i := from; i < len(p); i++ {
			dist += float64((p[i] - l[i]) * (p[i] - l[i])) // unfused, so that ties fall alike on all machines
		}
		if j == 0 || dist < least {
			nearest, least = j, dist
		}
	}
	return nearest
}
