// Package slsqp minimises a smooth function under bounds, equalities and
// inequalities by the sequential quadratic programming of Kraft, "A software
// package for sequential quadratic programming" (1988): a damped BFGS matrix,
// subproblems in least-squares form, and a line search on an exact penalty.
// The matrices are dense, which suits up to a few hundred variables.
package slsqp

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/local"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Options tune the method. The zero value asks for the defaults.
type Options struct {
	// LineEvals limits the trial points of one line search. The default is 30.
	LineEvals int
}

// Minimize finds a local minimum. A start outside the bounds is moved inside;
// it need not satisfy the constraints. The tolerances apply at feasible points only.
func Minimize(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	if err := track.CheckDense(len(x0), 3); err != nil {
		return optim.Result{}, err
	}
	if o.LineEvals < 0 {
		return optim.Result{}, fmt.Errorf("%d trial points in a line search; there must be some", o.LineEvals)
	}
	if o.LineEvals == 0 {
		o.LineEvals = 30
	}
	return local.Method{Name: "SLSQP", Gradient: true, Inequalities: true, Equalities: true}.Solve(ctx, p, x0, s, o.iterate)
}

func (o Options) iterate(r *local.Run) error {
	p := r.Start
	penalty := make([]float64, len(p.C))
	r.Measure(p, penalty)
	h := newMetric(len(p.X))
	var settled error
	for {
		next := p
		sub, ok := h.subproblem(r, p)
		if ok {
			if r.Measure(p, sub.lambda); r.Stationary(p) {
				return track.Stop(optim.Converged)
			}
			for i, l := range sub.lambda {
				penalty[i] = max(math.Abs(l), (penalty[i]+math.Abs(l))/2)
			}
			var err error
			if next, err = o.search(r, p, sub, penalty); err != nil {
				return err
			}
		}
		if next == p {
			if !h.updated {
				return r.Stuck(p)
			}
			h = newMetric(len(p.X))
			continue
		}
		s := local.Along(next.X, -1, p.X)
		h.update(s, local.Along(next.Lagrangian(sub.lambda), -1, p.Lagrangian(sub.lambda)))
		// One short step may be the fault of the metric; two in a row are not.
		previous := settled
		settled = r.Settled(next, next.F-p.F, s)
		p = next
		r.Measure(p, sub.lambda)
		if err := r.Iterate(p); err != nil {
			return err
		}
		if settled != nil && previous != nil {
			return r.Confirm(p, settled)
		}
	}
}

// search backtracks on f + Σ penalty·violation. It returns from if no step helps.
func (o Options) search(r *local.Run, from *local.Point, sub solution, penalty []float64) (*local.Point, error) {
	violation := func(p *local.Point) (sum float64) {
		for i, c := range p.C {
			sum += penalty[i] * r.Violation(i, c)
		}
		return sum
	}
	merit := from.F + violation(from)
	slope := floats.Dot(from.G, sub.d) - (1-sub.relaxation)*violation(from)
	noise := 1e-15 * math.Abs(merit)
	alpha := 1.0
	for range o.LineEvals {
		x := r.Clip(local.Along(from.X, alpha, sub.d))
		if floats.Equal(x, from.X) {
			break
		}
		p, err := r.Eval(x)
		if err != nil {
			return nil, err
		}
		change := p.F + violation(p) - merit
		lost := -alpha*slope <= noise
		if change < min(0.1*alpha*slope, 0) || lost && !from.Feasible && p.Violation < from.Violation/2 || lost && alpha == 1 && p.Feasible && change <= noise {
			if err := r.Derive(p); err != nil || p.Defined() {
				return p, err
			}
			change = math.Inf(1)
		}
		if lost {
			break
		}
		alpha *= min(max(alpha*slope/(2*(alpha*slope-change)), 0.1), 0.9)
	}
	return from, nil
}
