package fespace

// trace is the space of polynomials on each edge, with no continuity at the
// vertices. Its dofs are the values at the Gauss points, from the higher-numbered
// end of the edge to the lower.
//
// Inside a triangle a function takes the value that it has on the nearest edge,
// as seen from the opposite vertex. Its derivatives are the tangential ones at
// that point of the edge.
func trace(degree int) *reference {
	if degree == 0 {
		return edgeConstants(2)
	}
	n := degree + 1
	nodes, _ := gaussJacobi(n, 0)
	r := &reference{dim: 2, shape: traceShape(nodes)}
	for e := range 3 {
		dofs := make([]functional, n)
		for i, t := range nodes {
			dofs[i] = valueAt(site{1, e}, onEdge(2, e, 1-t), 0)
		}
		r.addAlong(e, dofs...)
	}
	r.transform = func(c *cell, t, _ []float64) {
		clear(t)
		for e := range 3 {
			tilt := -c.grad[(e+1)%3].dot(c.grad[e]) / c.grad[e].dot(c.grad[e])
			for i := e * n; i < (e+1)*n; i++ {
				row := t[i*9*n:]
				row[i], row[3*n+i], row[6*n+i] = 1, tilt, tilt*tilt
			}
		}
	}
	return r
}

// traceShape returns three groups of functions. On edge e the basis is φ(s) with
// s = λₑ₊₁, and the tangential gradient of s is g = ∇λₑ₊₁ + tilt·∇λₑ, where tilt
// depends on the cell. Group p holds the coefficients of tiltᵖ in φ, φ′g and φ″g⊗g.
func traceShape(nodes []float64) *Shape {
	n := len(nodes)
	basis := make([]poly, n) // on a segment, whose ξ₀ is s
	for i := range basis {
		basis[i] = constant(1)
		for j, t := range nodes {
			if j != i {
				basis[i] = product(basis[i], constant(1/(nodes[i]-t)), constant(-t).plus(1, lambda(1)))
			}
		}
	}
	segment := polyShape(1, basis)
	grad := referenceCell(2).grad
	return &Shape{len: 9 * n, degree: max(n-1, piecewiseDegree), kind: edgePolynomials, pieceDegree: n - 1, eval: func(l Bary, d Deriv, out []float64) {
		clear(out)
		e := nearestFacet(2, l)
		s := l[(e+1)%3] / (1 - l[e])
		phi := out[e*n:][:n]
		segment.Eval(Bary{1 - s, s}, [...]Deriv{Value, Dx, Dxx}[d.Order()], phi)
		coef := vec{1}
		a, b := d.Axes()
		for _, axis := range [...]int{a, b} {
			if axis >= 0 {
				u, v := grad[(e+1)%3][axis], grad[e][axis]
				coef = vec{coef[0] * u, coef[0]*v + coef[1]*u, coef[1] * v}
			}
		}
		for i, v := range phi {
			out[e*n+i], out[(3+e)*n+i], out[(6+e)*n+i] = coef[0]*v, coef[1]*v, coef[2]*v
		}
	}}
}
