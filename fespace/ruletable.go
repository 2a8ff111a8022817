package fespace

import (
	"fmt"
	"math"
	"sync"
)

// rules holds the built-in rules. Each is computed on first use.
var rules = newRuleTable()

type lazyRule struct {
	degree int
	help   string
	get    func() *Rule
}

type ruleTable struct {
	point       *Rule
	gauss       []func() *Rule // by number of points, less one
	triangle    []lazyRule     // those that an order may select, by rising degree
	tetrahedron []lazyRule
	named       map[string]lazyRule
}

func newRuleTable() *ruleTable {
	t := &ruleTable{
		point: &Rule{Degree: MaxOrder, Points: []Bary{{1}}, Weights: []float64{1}},
		named: map[string]lazyRule{},
	}
	var domain string // of the rules being defined
	describe := func(name string, degree int, remark string, build func() *Rule) lazyRule {
		lazy := lazyRule{degree: degree, get: sync.OnceValue(func() *Rule {
			r := build()
			r.Name, r.Degree = name, degree
			return r
		})}
		if name != "" {
			lazy.help = fmt.Sprintf("A quadrature rule of degree %d on %s%s.", degree, domain, remark)
			t.named[name] = lazy
		}
		return lazy
	}
	define := func(name string, degree int, build func() *Rule) lazyRule { return describe(name, degree, "", build) }
	conical := func(name string, dim, degree int) lazyRule {
		return describe(name, degree|1, ": a product of Gauss rules, with other points than FreeFem's",
			func() *Rule { return conicalRule(dim, degree) })
	}

	domain = "edges"
	for n := 1; n <= MaxOrder/2; n++ {
		name := ""
		if n <= 13 {
			name = fmt.Sprintf("qf%dpE", n)
		}
		t.gauss = append(t.gauss, define(name, 2*n-1, func() *Rule { return gaussRule(n) }).get)
	}
	define("qf1pElump", 1, func() *Rule { return newRule(1).add(0.5, Bary{0, 1}, Bary{1, 0}) })

	domain = "triangles"
	t.triangle = []lazyRule{
		define("qf1pT", 1, func() *Rule { return newRule(2).addXY(1, 1./3, 1./3) }),
		define("qf2pT", 2, func() *Rule { return newRule(2).addXY(1./3, .5, .5, 0, .5, .5, 0) }),
		define("qf5pT", 5, radonRule),
		define("qf7pT", 7, triangleRule7),
		define("qf9pT", 9, triangleRule9),
	}
	for _, degree := range []int{11, 13, 14, 16, 18, 20, 21, 23, 25} {
		t.triangle = append(t.triangle, conical(fmt.Sprintf("qf%dpT", degree), 2, degree))
	}
	for degree := 27; degree < MaxOrder; degree += 2 {
		t.triangle = append(t.triangle, conical("", 2, degree))
	}
	define("qf1pTlump", 1, func() *Rule { return newRule(2).addXY(1./3, 0, 0, 1, 0, 0, 1) })
	define("qf2pT4P1", 2, func() *Rule {
		return newRule(2).
			addXY(1./12, .25, .75, .75, .25, 0, .25, 0, .75, .25, 0, .75, 0).
			addXY(1./6, .25, .25, .25, .5, .5, .25)
	})

	domain = "tetrahedra"
	t.tetrahedron = []lazyRule{
		define("qfV1", 1, func() *Rule { return newRule(3).add(1, centre(3)) }),
		define("qfV2", 2, func() *Rule { return newRule(3).addTetOrbit(0.25, (5-math.Sqrt(5))/20) }),
		define("qfV5", 5, tetrahedronRule5),
	}
	define("qfV1lump", 1, func() *Rule { return newRule(3).addTetOrbit(0.25, 0) })
	for degree := 1; degree <= 14; degree++ {
		rule := conical(fmt.Sprintf("qfVp%d", degree), 3, degree)
		if degree > defaultDegree && degree%2 == 1 {
			t.tetrahedron = append(t.tetrahedron, rule)
		}
	}
	for degree := 15; degree < MaxOrder; degree += 2 {
		t.tetrahedron = append(t.tetrahedron, conical("", 3, degree))
	}
	return t
}

func newRule(dim int) *Rule { return &Rule{Dim: dim} }

func (r *Rule) add(weight float64, points ...Bary) *Rule {
	for _, p := range points {
		r.Points, r.Weights = append(r.Points, p), append(r.Weights, weight)
	}
	return r
}

// addXY adds points of the reference triangle, given as x, y, x, y, ….
func (r *Rule) addXY(weight float64, xy ...float64) *Rule {
	for i := 0; i < len(xy); i += 2 {
		r.add(weight, Bary{1 - xy[i] - xy[i+1], xy[i], xy[i+1]})
	}
	return r
}

// addTetOrbit adds the four points with three coordinates equal to a.
func (r *Rule) addTetOrbit(weight, a float64) *Rule {
	b := 1 - 3*a
	return r.add(weight, Bary{a, b, a, a}, Bary{a, a, b, a}, Bary{a, a, a, b}, Bary{b, a, a, a})
}

// centre returns the barycentre of a simplex.
func centre(dim int) Bary {
	var l Bary
	for i := range dim + 1 {
		l[i] = 1 / float64(dim+1)
	}
	return l
}

// gaussRule is the n-point Gauss–Legendre rule, in FreeFem's order of points.
func gaussRule(n int) *Rule {
	rising := conicalRule(1, 2*n-1)
	order, ok := map[int][]int{2: {1, 0}, 3: {1, 2, 0}, 4: {1, 2, 0, 3}}[n]
	if !ok {
		return rising
	}
	r := newRule(1)
	for _, i := range order {
		r.add(rising.Weights[i], rising.Points[i])
	}
	return r
}

// radonRule is Radon's 7-point rule of degree 5.
func radonRule() *Rule {
	s := math.Sqrt(15)
	a, b := (6-s)/21, (6+s)/21
	return newRule(2).addXY(0.225, 1./3, 1./3).
		addXY((155-s)/1200, a, a, a, 1-2*a, 1-2*a, a).
		addXY((155+s)/1200, b, b, b, 1-2*b, 1-2*b, b)
}

// triangleRule7 has the 15 points of FreeFem's qf7pT, known to 13 digits.
func triangleRule7() *Rule {
	const (
		a, b, c = 0.7839656651012, 0.1738960507345, 0.0421382841642
		d, e    = 0.4743880861752, 0.0512238276497
		f, g    = 0.2385615300181, 0.5228769399639
	)
	return newRule(2).
		addXY(0.0051279087046, 1, 0, 0, 0, 0, 1).
		addXY(0.05580235233235, a, c, b, a, b, c, c, b, a, b, c, a).
		addXY(0.08398877976675, d, d, d, e, e, d).
		addXY(0.1326119401973, f, g, g, f, f, f)
}

// triangleRule9 has the 21 points of FreeFem's qf9pT, known to 13 digits.
func triangleRule9() *Rule {
	const (
		a, b    = 0.0451890097844, 0.9096219804312
		c, d, e = 0.7475124727339, 0.2220631655373, 0.0304243617288
		f, g, h = 0.1369912012649, 0.2182900709714, 0.6447187277637
		i, j    = 0.0369603304334, 0.4815198347833
		k, l    = 0.4036039798179, 0.1927920403641
	)
	return newRule(2).
		addXY(0.0259935710323, a, a, a, b, b, a).
		addXY(0.0353517050892, c, e, d, e, c, d, d, c, e, c, e, d).
		addXY(0.0454695380476, f, g, h, g, f, h, g, h, g, f, h, f).
		addXY(0.051617202569, i, j, j, i, j, j).
		addXY(0.09408007345835, k, l, k, k, l, k)
}

// tetrahedronRule5 is the symmetric 14-point rule of degree 5.
func tetrahedronRule5() *Rule {
	const (
		a = 0.04550370412564965
		b = 0.5 - a
	)
	return newRule(3).
		addTetOrbit(0.07349304311636196, 0.09273525031089122).
		addTetOrbit(0.1126879257180159, 0.3108859192633006).
		add(0.04254602077708146,
			Bary{a, b, b, a}, Bary{a, b, a, b}, Bary{a, a, b, b},
			Bary{b, a, a, b}, Bary{b, a, b, a}, Bary{b, b, a, a})
}
