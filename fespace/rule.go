package fespace

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Bary holds the barycentric coordinates of a point in a simplex. Entries past
// the simplex's last vertex are zero.
type Bary = [4]float64

// Rule is a quadrature rule on a simplex K: ∫f ≈ |K| Σ Weights[i]·f(Points[i]).
// Rules are shared and must not be modified. The built-in ones are singletons,
// so their addresses can key a cache.
type Rule struct {
	Name    string // empty unless RuleNamed knows the rule
	Dim     int    // 0 point, 1 segment, 2 triangle, 3 tetrahedron
	Degree  int    // polynomials up to this degree are integrated exactly
	Points  []Bary
	Weights []float64 // they sum to 1
}

// MaxOrder is the largest order that RuleOfOrder accepts.
const MaxOrder = 40

const defaultDegree = 5

// DefaultRule returns the rule of degree 5 that FreeFem uses when none is named.
// It returns nil unless 0 ≤ dim ≤ 3.
func DefaultRule(dim int) *Rule {
	r, _ := RuleOfOrder(dim, defaultDegree+1)
	return r
}

// RuleOfOrder returns the rule that qforder=order selects: the smallest that is
// exact to degree order−1. Beyond FreeFem's own rules, which on tetrahedra
// stop at degree 5, it is a conical product of Gauss–Jacobi rules.
func RuleOfOrder(dim, order int) (*Rule, error) {
	if order > MaxOrder {
		return nil, fmt.Errorf("quadrature order %d is above the largest supported, %d", order, MaxOrder)
	}
	degree := max(order, 1) - 1
	switch dim {
	case 0:
		return rules.point, nil
	case 1:
		return rules.gauss[degree/2](), nil
	case 2:
		return smallestExact(degree, rules.triangle), nil
	case 3:
		return smallestExact(degree, rules.tetrahedron), nil
	}
	return nil, fmt.Errorf("no quadrature rule in dimension %d", dim)
}

func smallestExact(degree int, ladder []lazyRule) *Rule {
	i := slices.IndexFunc(ladder, func(r lazyRule) bool { return r.degree >= degree })
	return ladder[i].get()
}

// RuleNamed returns the rule with the given FreeFem name, such as "qf5pT".
func RuleNamed(name string) (*Rule, bool) {
	r, ok := rules.named[name]
	if !ok {
		return nil, false
	}
	return r.get(), true
}

// RuleHelp describes a named rule in one line, without computing it.
func RuleHelp(name string) string { return rules.named[name].help }

// RuleNames lists the names that RuleNamed knows, sorted.
func RuleNames() []string {
	names := make([]string, 0, len(rules.named))
	for name := range rules.named {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// NewRule returns a rule with a copy of the given points and weights. It checks
// that the rule integrates polynomials of the claimed degree, to the six digits
// or so with which such rules are often typed.
func NewRule(dim, degree int, points []Bary, weights []float64) (*Rule, error) {
	switch {
	case dim < 0 || dim > 3:
		return nil, fmt.Errorf("no quadrature rule in dimension %d", dim)
	case degree < 0 || degree > 2*MaxOrder:
		return nil, fmt.Errorf("the degree of a quadrature rule must be between 0 and %d, not %d", 2*MaxOrder, degree)
	case len(points) == 0:
		return nil, errors.New("a quadrature rule needs at least one point")
	case len(points) != len(weights):
		return nil, fmt.Errorf("quadrature rule has %d points but %d weights", len(points), len(weights))
	}
	const tol = 1e-5
	for i, p := range points {
		sum := 0.0
		for _, l := range p[:dim+1] {
			sum += l
		}
		if !(math.Abs(sum-1) <= tol) {
			return nil, fmt.Errorf("the barycentric coordinates of quadrature point %d sum to %g, not 1", i, sum)
		}
	}
	r := &Rule{Dim: dim, Degree: degree, Points: slices.Clone(points), Weights: slices.Clone(weights)}
	for p := 0; p <= degree; p++ {
		switch e := r.defect(p); {
		case e <= tol:
		case p == 0:
			return nil, fmt.Errorf("the weights of a quadrature rule must sum to 1, but miss it by %.3g", e)
		default:
			return nil, fmt.Errorf("quadrature rule is said to have degree %d, but makes an error of %.3g at degree %d", degree, e, p)
		}
	}
	return r, nil
}

// defect returns the largest error of r on the barycentric monomials of degree
// p, whose exact means are dim!·α!/(dim+p)!.
func (r *Rule) defect(p int) float64 {
	worst := 0.0
	for _, alpha := range multiIndices(r.Dim, p) {
		exact := factorial(r.Dim) / factorial(r.Dim+p)
		for _, a := range alpha {
			exact *= factorial(a)
		}
		sum := 0.0
		for q, l := range r.Points {
			term := r.Weights[q]
			for i, a := range alpha {
				term *= math.Pow(l[i], float64(a))
			}
			sum += term
		}
		worst = max(worst, math.Abs(sum-exact))
	}
	return worst
}

// Split returns the rule that applies r on each of the simplices that join the
// barycentre to a facet. It suits piecewise polynomials such as HCT and P1bl.
func (r *Rule) Split() *Rule {
	n := r.Dim + 1
	s := &Rule{Dim: r.Dim, Degree: r.Degree}
	for q, l := range r.Points {
		for f := range n {
			p := l
			p[f] = 0
			for i := range n {
				p[i] += l[f] / float64(n)
			}
			s.Points = append(s.Points, p)
			s.Weights = append(s.Weights, r.Weights[q]/float64(n))
		}
	}
	return s
}

// multiIndices lists the ways to share total among the dim+1 vertices, in
// falling lexicographic order.
func multiIndices(dim, total int) [][4]int {
	var all [][4]int
	var fill func(alpha [4]int, i, left int)
	fill = func(alpha [4]int, i, left int) {
		if i == dim {
			alpha[i] = left
			all = append(all, alpha)
			return
		}
		for alpha[i] = left; alpha[i] >= 0; alpha[i]-- {
			fill(alpha, i+1, left-alpha[i])
		}
	}
	fill([4]int{}, 0, total)
	return all
}

func factorial(n int) float64 {
	f := 1.0
	for i := 2; i <= n; i++ {
		f *= float64(i)
	}
	return f
}
