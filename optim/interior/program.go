package interior

import (
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// program is the caller's problem as a model: scaled (section 3.8), without its
// fixed variables and unbounded constraints, with a slack for each inequality
// and with relaxed bounds (sections 3.4 and 3.5).
type program struct {
	shape
	run     *track.Run
	problem *optim.Problem
	opt     *Options

	free   []int // the caller's index of each core unknown
	column []int // the inverse of free, −1 for an eliminated variable
	rows   []int // the caller's index of each of the first constraints
	pinned []int // the core unknown that each further constraint fixes

	scale    float64   // of the objective
	rowScale []float64 // of each constraint
	unit     []float64 // of each core unknown, a power of two

	// x, c, lambda and grad are in the caller's terms. grad and jac were last
	// evaluated at gradAt and jacAt.
	x, c, lambda, grad []float64
	gradAt, jacAt      []float64
	jac                *matrix

	jacMap, hessMap selection
	hess            *matrix
	hessSigma       float64 // the weight of the objective in hess, NaN if hess is out of date
	hessAt          []float64
}

func newProgram(run *track.Run, p *optim.Problem, x0 []float64, o *Options) (*program, error) {
	n, m := len(x0), p.Constraints.Len()
	g := &program{
		run: run, problem: p, opt: o, scale: o.ObjectiveScale,
		x: slices.Clone(x0), grad: make([]float64, n), column: make([]int, n),
		c: make([]float64, m), lambda: make([]float64, m),
	}
	for i, lower := range p.Constraints.Lower {
		upper := p.Constraints.Upper[i]
		if math.IsInf(lower, 0) && math.IsInf(upper, 0) {
			continue
		}
		if lower != upper {
			g.slacks = append(g.slacks, slack{row: len(g.rows), sign: -1})
		}
		g.rows = append(g.rows, i)
	}
	equalities := len(g.rows) - len(g.slacks)
	if equalities > n {
		return nil, fmt.Errorf("%w (%d > %d)", ErrOverdetermined, equalities, n)
	}
	g.chooseUnknowns(equalities)
	g.m = len(g.rows) + len(g.pinned)
	g.rowScale = make([]float64, g.m)
	fill(g.rowScale, 1)
	return g, nil
}

// chooseUnknowns applies the treatment of fixed variables and numbers the rest.
func (g *program) chooseUnknowns(equalities int) {
	movable := 0
	for i := range g.x {
		if lower, upper := g.problem.Bounds(i); lower != upper {
			movable++
		}
	}
	treatment := g.opt.Fixed
	if equalities > movable {
		treatment = Relax // the other two would leave more equations than unknowns
	}
	for i := range g.x {
		lower, upper := g.problem.Bounds(i)
		j := len(g.free)
		switch {
		case lower != upper, treatment == Relax:
		case treatment == Eliminate:
			g.x[i], g.column[i] = lower, -1
			continue
		default:
			g.x[i], g.pinned = lower, append(g.pinned, j)
		}
		g.column[i], g.free = j, append(g.free, i)
	}
	g.core = len(g.free)
	g.unit = slices.Repeat([]float64{1}, g.core)
}

// placeBounds lists the bounds of the core unknowns and then of the slacks, in the
// present units. They are widened by eq. (35), but by less than the violation that
// a solution may have.
func (g *program) placeBounds() {
	g.bounds = g.bounds[:0]
	add := func(index int, lower, upper, tol, unit float64) {
		relax := g.opt.BoundRelax
		if lower == upper {
			relax = max(relax, 1e-8)
		}
		margin := func(b float64) float64 {
			if math.IsInf(b, 0) {
				return 0
			}
			return max(min(relax*max(min(1, unit), math.Abs(b)), tol/2), min(relax, 4*epsilon)*math.Abs(b))
		}
		g.addBounds(index, (lower-margin(lower))/unit, (upper+margin(upper))/unit)
	}
	for j, i := range g.free {
		if lower, upper := g.problem.Bounds(i); lower != upper || len(g.pinned) == 0 {
			add(j, lower, upper, g.opt.Required.Violation, g.unit[j])
		}
	}
	c := &g.problem.Constraints
	for k, sl := range g.slacks {
		i := g.rows[sl.row]
		add(g.core+k, c.Lower[i], c.Upper[i], g.tolerance(i, g.opt.Required.Violation), 1/g.rowScale[sl.row])
	}
}

// tolerance returns how much the caller's constraint i may be violated.
func (g *program) tolerance(i int, fallback float64) float64 {
	if tol := g.problem.Constraints.Tol; tol != nil {
		return tol[i]
	}
	return fallback
}

// expand returns the caller's variables at x, valid until the next call.
func (g *program) expand(x []float64) []float64 {
	for j, i := range g.free {
		g.x[i] = x[j] * g.unit[j]
	}
	return g.x
}

func (g *program) values(c, x []float64) (float64, error) {
	f, err := g.run.Func(g.expand(x))
	if err != nil {
		return 0, err
	}
	return g.scale * f, g.constraints(c, x)
}

func (g *program) constraints(c, x []float64) error {
	if err := g.run.Constraints(g.c, g.expand(x)); err != nil {
		return err
	}
	given := &g.problem.Constraints
	for r, i := range g.rows {
		c[r] = g.c[i]
		if given.Lower[i] == given.Upper[i] {
			c[r] -= given.Lower[i]
		}
		c[r] *= g.rowScale[r]
	}
	for k, j := range g.pinned {
		c[len(g.rows)+k] = (x[j]*g.unit[j] - g.problem.Lower[g.free[j]]) * g.rowScale[len(g.rows)+k]
	}
	for k, sl := range g.slacks {
		c[sl.row] -= x[g.core+k]
	}
	return nil
}

func (g *program) derivatives(grad, x []float64) (*matrix, error) {
	if err := g.updateGradient(x); err != nil {
		return nil, err
	}
	for j, i := range g.free {
		grad[j] = g.scale * g.grad[i] * g.unit[j]
	}
	return g.jacobian(x)
}

// updateGradient makes g.grad the caller's gradient at x.
func (g *program) updateGradient(x []float64) error {
	if slices.Equal(g.expand(x), g.gradAt) {
		return nil
	}
	g.gradAt = g.gradAt[:0]
	if err := g.run.Grad(g.grad, g.x); err != nil {
		return err
	}
	g.gradAt = append(g.gradAt, g.x...)
	return nil
}

// linear reports whether the Jacobian is constant.
func (g *program) linear() bool { return g.problem.Constraints.Linear || len(g.rows) == 0 }

func (g *program) jacobian(x []float64) (*matrix, error) {
	if g.jac != nil && (g.linear() || slices.Equal(x[:g.core], g.jacAt)) {
		return g.jac, nil
	}
	var err error
	given := &matrix{}
	if len(g.rows) > 0 {
		if given, err = g.run.Jac(g.expand(x)); err != nil {
			return nil, err
		}
	}
	if !g.jacMap.fits(given.Pattern) {
		if g.jacMap, err = selectRows(given.Pattern, g.rows, g.pinned, g.column, g.core); err != nil {
			return nil, err
		}
	}
	g.jac = g.jacMap.apply(nil, given)
	scaleMatrix(g.jac, g.rowScale, g.unit)
	g.jacAt = append(g.jacAt[:0], x[:g.core]...)
	return g.jac, nil
}

func (g *program) hessian(x, y []float64) (*matrix, error) { return g.weightedHessian(x, g.scale, y) }

func (g *program) weightedHessian(x []float64, sigma float64, y []float64) (*matrix, error) {
	if g.hess != nil && g.linear() && (g.problem.Quadratic || slices.Equal(x[:g.core], g.hessAt)) && sigma == g.hessSigma {
		return g.hess, nil
	}
	for r, i := range g.rows {
		g.lambda[i] = y[r] * g.rowScale[r]
	}
	given, err := g.run.Hess(g.expand(x), sigma, g.lambda)
	if err != nil {
		return nil, err
	}
	if err := g.selectHessian(given); err != nil {
		return nil, err
	}
	g.hessSigma, g.hessAt = sigma, append(g.hessAt[:0], x[:g.core]...)
	return g.hess, nil
}

// selectHessian makes g.hess the part of the caller's Hessian that the model needs.
func (g *program) selectHessian(given *matrix) (err error) {
	if !g.hessMap.fits(given.Pattern) {
		if g.hessMap, err = selectTriangle(given.Pattern, g.free, g.column); err != nil {
			return err
		}
	}
	g.hess = g.hessMap.apply(g.hess, given)
	if slices.ContainsFunc(g.unit, func(u float64) bool { return u != 1 }) {
		scaleMatrix(g.hess, g.unit, g.unit)
	}
	return nil
}

// scaleMatrix multiplies each entry by the factors of its row and its column.
func scaleMatrix(a *matrix, rows, cols []float64) {
	for i, factor := range rows {
		columns, values := a.Row(i)
		for k, j := range columns {
			values[k] *= factor * cols[j]
		}
	}
}

// violation returns the largest violation of the caller's constraints at a
// point with these c and x, and whether each is within its tolerance.
func (g *program) violation(c, x []float64, tol float64) (worst float64, within bool) {
	within = true
	given := &g.problem.Constraints
	next := 0 // slacks are in the order of their rows
	for r, residual := range c {
		excess, allowed := math.Abs(residual)/g.rowScale[r], tol
		if r < len(g.rows) {
			i := g.rows[r]
			if next < len(g.slacks) && g.slacks[next].row == r {
				value := (residual + x[g.core+next]) / g.rowScale[r]
				excess = max(0, given.Lower[i]-value, value-given.Upper[i])
				next++
			}
			allowed = g.tolerance(i, tol)
		}
		worst, within = max(worst, excess), within && excess <= allowed
	}
	return worst, within
}

// multipliers returns those of p in the caller's terms. The multiplier of a
// fixed variable is whatever makes the Lagrangian stationary.
func (g *program) multipliers(p *point) (optim.Multipliers, error) {
	n := len(g.x)
	out := optim.Multipliers{Constraints: make([]float64, len(g.c)), Lower: make([]float64, n), Upper: make([]float64, n)}
	add := func(i int, force float64) {
		out.Lower[i] += max(force, 0)
		out.Upper[i] += max(-force, 0)
	}
	for r, i := range g.rows {
		out.Constraints[i] = p.y[r] * g.rowScale[r] / g.scale
	}
	for k, j := range g.pinned {
		add(g.free[j], -p.y[len(g.rows)+k]*g.rowScale[len(g.rows)+k]/g.scale)
	}
	for k, b := range g.bounds {
		if b.index < g.core {
			add(g.free[b.index], b.sign*b.weight*p.z[k]/(g.scale*g.unit[b.index]))
		}
	}
	if g.core == n {
		return out, nil
	}
	if err := g.updateGradient(p.x); err != nil {
		return out, err
	}
	force := slices.Clone(g.grad)
	if len(g.rows) > 0 {
		jac, err := g.run.Jac(g.expand(p.x))
		if err != nil {
			return out, err
		}
		new(shape).addJacobianT(force, jac, out.Constraints)
	}
	for i, j := range g.column {
		if j < 0 {
			add(i, force[i])
		}
	}
	return out, nil
}
