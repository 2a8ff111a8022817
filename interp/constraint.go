package interp

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/solvers"
)

// constraint is one of the comparisons after "subject to".
type constraint interface {
	pose(p *posing)
}

// relation is ==, <= or >=.
type relation string

// interval returns the values that stand in the relation to v.
func (r relation) interval(v float64) (lower, upper float64) {
	switch r {
	case "<=":
		return math.Inf(-1), v
	case ">=":
		return v, math.Inf(1)
	}
	return v, v
}

func comparison(node lang.Expr) (*lang.Binary, bool) {
	n, ok := node.(*lang.Binary)
	return n, ok && (n.Op == "==" || n.Op == "<=" || n.Op == ">=")
}

func (c *checker) constraints(node lang.Expr) []constraint {
	if call, ok := node.(*lang.Call); ok && c.builtinNamed(call.Fun) == "on" {
		return c.boundaryBounds(call)
	}
	n, ok := comparison(node)
	if !ok {
		fail(node.Position(), "a constraint compares two sides with ==, <= or >=")
	}
	if b := c.bound(n); b != nil {
		return []constraint{b}
	}
	rows := &linearRows{pos: n.Pos, relation: relation(n.Op)}
	sides := slices.Concat(summands(n.X, 1), summands(n.Y, -1))
	if !slices.ContainsFunc(sides, func(s summand) bool { _, k := c.dofProduct(s.node); return k >= 0 }) {
		terms := c.addTerms(n.Pos, "-", c.energy(n.X), c.energy(n.Y)).terms
		if slices.ContainsFunc(terms, func(t term) bool { return t.condition != nil }) {
			fail(n.Pos, "on(...) is a constraint of its own, as in on(1, u >= 0)")
		}
		return []constraint{integralRow{n.Pos, terms, relation(n.Op)}}
	}
	for _, s := range sides {
		rows.add(c, s)
	}
	return []constraint{rows}
}

// unknownNamed returns the number of the component that node names, or -1.
func (c *checker) unknownNamed(node lang.Expr) int {
	if n, ok := node.(*lang.Ident); ok {
		return c.form.component(n.Name)
	}
	return -1
}

// integralRow is a sum of integrals and constants, compared with zero.
type integralRow struct {
	pos      lang.Pos
	terms    []term
	relation relation
}

func (r integralRow) pose(p *posing) {
	fn := p.functional(r.terms)
	if !fn.varies(p.ctx) {
		fail(r.pos, "this constraint does not depend on any unknown: its derivative vanishes identically. "+
			"A function that is not an unknown has its present value here, and is not a test function")
	}
	lower, upper := r.relation.interval(-fn.c)
	fn.c = 0
	p.rows, p.RowLower, p.RowUpper = append(p.rows, rowBlock{integral: fn}), append(p.RowLower, lower), append(p.RowUpper, upper)
}

type summand struct {
	sign float64
	node lang.Expr
}

func summands(node lang.Expr, sign float64) []summand {
	if n, ok := node.(*lang.Binary); ok && (n.Op == "+" || n.Op == "-") {
		return append(summands(n.X, sign), summands(n.Y, map[string]float64{"+": sign, "-": -sign}[n.Op])...)
	}
	if n, ok := node.(*lang.Unary); ok && n.Op == "-" {
		return summands(n.X, -sign)
	}
	return []summand{{sign, node}}
}

// dofProduct recognises u[] and factor*u[] for an unknown u, whose number it
// returns; that is -1 for anything else.
func (c *checker) dofProduct(node lang.Expr) (factor lang.Expr, k int) {
	factor = &lang.IntLit{Pos: node.Position(), Value: 1}
	if n, ok := node.(*lang.Binary); ok && n.Op == "*" {
		factor, node = n.X, n.Y
		for inner, ok := node.(*lang.Binary); ok && inner.Op == "*"; inner, ok = node.(*lang.Binary) {
			factor, node = &lang.Binary{Pos: n.Pos, Op: "*", X: factor, Y: inner.X}, inner.Y
		}
	}
	if n, ok := node.(*lang.Index); ok && len(n.Indices) == 0 {
		return factor, c.unknownNamed(n.X)
	}
	return nil, -1
}

// linearRows is a sum of matrices times unknowns, of arrays and of scalars,
// compared with zero.
type linearRows struct {
	pos      lang.Pos
	relation relation
	terms    []linearTerm
}

// linearTerm is a real, an array or a matrix, times a component's u[] unless that is -1.
type linearTerm struct {
	sign      float64
	factor    *expr
	component int
}

func (r *linearRows) add(c *checker, s summand) {
	node, k := c.dofProduct(s.node)
	if k < 0 {
		node = s.node
	}
	e := c.expr(node)
	switch {
	case e.typ.numeric():
		if e = c.convert(e, typeReal); e.effects&usesOwnPoint != 0 {
			fail(e.pos, "this depends on the point, but u[] is an array; to bound a function by a formula, leave out the []")
		}
	case k < 0:
		e = c.convert(e, c.lib.arrayOf(typeReal))
	case e.typ != typeMatrix:
		v := c.newVariable(typeMatrix)
		e = sequence(e.pos, c.construct(v, e.pos, positional(list(e.pos, []*expr{list(e.pos, []*expr{e})}))), c.read(v, e.pos))
	}
	r.terms = append(r.terms, linearTerm{s.sign, e, k})
}

func (r *linearRows) pose(p *posing) {
	var rows, cols []int
	var entries []float64
	height := -1
	agree := func(e *expr, n int) {
		if height >= 0 && n != height {
			fail(e.pos, "this term has %d rows, but an earlier one has %d", n, height)
		}
		height = n
	}
	for _, t := range r.terms {
		if t.component < 0 {
			continue
		}
		field, _ := p.us.component(t.component)
		var m *solvers.Matrix[float64]
		if t.factor.typ == typeReal {
			m = solvers.Diagonal(slices.Repeat([]float64{codeOf[float64](t.factor)(p.f)}, len(field.Values)))
		} else if m = codeOf[*value.Sparse[float64]](t.factor)(p.f).Matrix(); m.Cols() != len(field.Values) {
			fail(t.factor.pos, "this matrix has %d columns, but the unknown has %d degrees of freedom", m.Cols(), len(field.Values))
		}
		agree(t.factor, m.Rows())
		i, j, v := m.Triplets()
		for k := range v {
			rows, cols, entries = append(rows, i[k]), append(cols, p.us.offset(field)+j[k]), append(entries, t.sign*v[k])
		}
	}
	limits := make([]float64, height)
	for _, t := range r.terms {
		if t.component >= 0 {
			continue
		}
		var values []float64
		if t.factor.typ == typeReal {
			values = slices.Repeat([]float64{codeOf[float64](t.factor)(p.f)}, height)
		} else {
			values = codeOf[*value.Array[float64]](t.factor)(p.f).Values()
		}
		agree(t.factor, len(values))
		for i, v := range values {
			limits[i] -= t.sign * v
		}
	}
	if height > 0 && !slices.ContainsFunc(entries, isNonzero) {
		fail(r.pos, "this constraint does not depend on any unknown: its matrices are zero")
	}
	matrix, err := solvers.FromTriplets(height, len(p.us.x), rows, cols, entries)
	p.f.check(r.pos, err)
	p.rows = append(p.rows, rowBlock{matrix: matrix})
	for _, v := range limits {
		lower, upper := r.relation.interval(v)
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	}
}
