package auglag

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/search"
	"github.com/ritzfem/ritz/solvers"
)

// A lagrangian is the function of Powell, Hestenes and Rockafellar,
//
//	f + Σ ρᵢ/2 · dist(cᵢ + λᵢ/ρᵢ, [lowerᵢ, upperᵢ])² − Σ λᵢ²/2ρᵢ,
//
// where ρᵢ is ρ in the units that the sizes of f and cᵢ give it.
type lagrangian struct {
	*search.Search
	outer optim.Problem
	// Each constraint is either penalised or passed to the inner method.
	penalised, passed []int
	lambda            []float64
	rho               float64
	// at is the minimum of the last Lagrangian.
	at search.Point
	// The inner method comes back to the last point for its gradient, and ends at
	// the lowest one.
	last, lowest search.Point
	// succeeded says that some inner run has.
	succeeded bool
	// derived is the last point that had a gradient.
	derived []float64
}

func newLagrangian(run *search.Search, p optim.Problem, equalitiesOnly bool) *lagrangian {
	l := &lagrangian{Search: run, outer: p, lambda: make([]float64, p.Constraints.Len())}
	for i, lower := range p.Constraints.Lower {
		if equalitiesOnly && lower != p.Constraints.Upper[i] {
			l.passed = append(l.passed, i)
		} else {
			l.penalised = append(l.penalised, i)
		}
	}
	return l
}

func (l *lagrangian) evaluate(x []float64) (search.Point, error) {
	for _, known := range []search.Point{l.last, l.lowest} {
		if slices.Equal(x, known.X) {
			return known, l.Ended()
		}
	}
	at, err := l.Value(x)
	if err != nil {
		return at, err
	}
	if l.last = at; l.lowest.X != nil && l.value(at) < l.value(l.lowest) {
		l.lowest = at
	}
	return at, nil
}

func (l *lagrangian) penalty(i int) float64 { return l.rho * l.Size / l.Sizes[i] / l.Sizes[i] }

// residual returns how far constraint i, of value c, is from being feasible and
// complementary to its multiplier. The next multiplier is λ + ρ·residual.
func (l *lagrangian) residual(i int, c float64) float64 {
	bounds := &l.outer.Constraints
	return min(max(-l.lambda[i]/l.penalty(i), c-bounds.Upper[i]), c-bounds.Lower[i])
}

// value is written in the residuals, so that no large terms cancel.
func (l *lagrangian) value(at search.Point) float64 {
	sum := at.F
	for _, i := range l.penalised {
		r := l.residual(i, at.C[i])
		sum += r * (l.lambda[i] + l.penalty(i)*r/2)
	}
	return sum
}

func (l *lagrangian) gradient(g, x []float64) error {
	at, err := l.evaluate(x)
	if err != nil {
		return err
	}
	if err := l.Grad(g, x); err != nil || len(l.penalised) == 0 {
		return err
	}
	jac, err := l.Jac(x)
	if err != nil {
		return err
	}
	weights := make([]float64, len(l.lambda))
	for _, i := range l.penalised {
		weights[i] = l.lambda[i] + l.penalty(i)*l.residual(i, at.C[i])
	}
	jac.MulVecTrans(g, 1, weights, 1)
	l.derived = at.X
	return nil
}

// updateMultipliers returns the largest relative residual, and whether each is small.
func (l *lagrangian) updateMultipliers(at search.Point) (largest float64, complementary bool) {
	complementary = true
	for _, i := range l.penalised {
		r, most := l.residual(i, at.C[i]), maxMultiplier*l.Size/l.Sizes[i]
		largest = max(largest, math.Abs(r)/l.Sizes[i])
		complementary = complementary && math.Abs(r) <= max(l.Tolerance(i), 1e-8*l.Sizes[i])
		l.lambda[i] = min(max(l.lambda[i]+l.penalty(i)*r, -most), most)
	}
	return largest, complementary
}

// problem is what the inner method minimises.
func (l *lagrangian) problem() optim.Problem {
	p := optim.Problem{Lower: l.outer.Lower, Upper: l.outer.Upper, Func: func(x []float64) (float64, error) {
		at, err := l.evaluate(x)
		if err != nil {
			return 0, err
		}
		return l.value(at), nil
	}}
	if l.outer.Grad != nil && (l.outer.Constraints.Jac != nil || len(l.penalised) == 0) {
		p.Grad = l.gradient
	}
	if len(l.passed) > 0 {
		p.Constraints = l.passedConstraints()
	}
	return p
}

func (l *lagrangian) passedConstraints() optim.Constraints {
	all := &l.outer.Constraints
	var c optim.Constraints
	for _, i := range l.passed {
		c.Lower, c.Upper = append(c.Lower, all.Lower[i]), append(c.Upper, all.Upper[i])
		if all.Tol != nil {
			c.Tol = append(c.Tol, all.Tol[i])
		}
	}
	c.Func = func(values, x []float64) error {
		at, err := l.evaluate(x)
		if err != nil {
			return err
		}
		for k, i := range l.passed {
			values[k] = at.C[i]
		}
		return nil
	}
	if all.Jac == nil {
		return c
	}
	columns := make([]int, len(l.Start))
	for j := range columns {
		columns[j] = j
	}
	c.Jac = func(x []float64) (*solvers.Matrix[float64], error) {
		jac, err := l.Jac(x)
		if err != nil {
			return nil, err
		}
		return jac.Submatrix(l.passed, columns)
	}
	return c
}
