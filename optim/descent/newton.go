package descent

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/direct"
)

// Newton minimises p from x0 by Newton's method. It needs p.Func, p.Grad and
// p.Hess. Where the Hessian is not positive definite, a multiple of the
// identity, in the scales of the unknowns, is added to it (algorithm 3.3 of Nocedal and Wright).
func Newton(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	if p.Func == nil || p.Hess == nil {
		return optim.Result{}, errors.New("Newton's method needs the objective and its Hessian") //nolint:staticcheck // a name
	}
	run, err := start(ctx, &p, x0, s)
	if err != nil {
		return optim.Result{}, err
	}
	l := &lineSearch{run: run, hasFunc: true, flatness: 0.9}
	return minimize(l, &newton{run: run, line: l}, s.GradTol, o)
}

type newton struct {
	euclidean
	run   *track.Run
	line  *lineSearch
	shift float64 // the last one that was not zero
}

func (m *newton) direction(d []float64, p *point) (float64, error) {
	hess, err := m.run.Hess(p.x, 1, nil)
	if err == nil {
		hess, err = symmetrise(hess)
	}
	if errors.Is(err, optim.ErrUndefined) && m.run.Result.Iterations > 0 {
		return m.line.firstStep(m.line.weigh(floats.ScaleTo(d, -1, p.grad))), nil
	}
	if err != nil {
		return 0, err
	}
	diagonal := slices.Repeat([]float64{1}, len(d))
	floats.Div(diagonal, m.line.weigh(slices.Clone(diagonal)))
	identity := solvers.Diagonal(diagonal)
	least := max(1e-8*floats.Norm(floats.MulTo(d, p.grad, m.line.gauge.Units), 2), 1e-300)
	for shift := 0.0; !math.IsInf(shift, 0); shift = max(10*shift, m.shift/10, least) {
		shifted, err := solvers.Add(1, hess, shift, identity)
		if err != nil {
			return 0, err
		}
		m.run.Result.Factorizations++
		f, err := direct.Factor(m.run.Context(), shifted, direct.Options{Method: direct.Cholesky})
		if errors.Is(err, direct.ErrNotPositiveDefinite) || err == nil && f.Nullity() > 0 {
			continue
		}
		if err != nil {
			return 0, err
		}
		f.Apply(d, p.grad)
		floats.Scale(-1, d)
		if shift > 0 {
			m.shift = shift
		}
		return 1, nil
	}
	return 0, track.Stop(optim.Singular)
}

// symmetrise completes a triangle, and averages any other matrix with its transpose.
func symmetrise(a *solvers.Matrix[float64]) (*solvers.Matrix[float64], error) {
	var below, above bool
	for i := range a.Rows() {
		if columns, _ := a.Row(i); len(columns) > 0 {
			below, above = below || int(columns[0]) < i, above || int(columns[len(columns)-1]) > i
		}
	}
	if below == above {
		return solvers.Add(0.5, a, 0.5, a.Transpose())
	}
	return solvers.Add(1, a, 1, a.Filter(func(i, j int, _ float64) bool { return i != j }).Transpose())
}

func (*newton) learn(_, _ *point, _ []float64, _ float64) {}

func (*newton) forget() bool { return false }
