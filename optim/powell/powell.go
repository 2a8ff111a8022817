// Package powell minimises smooth functions without derivatives, by quadratic
// models in a trust region. A model interpolates a few points, and its Hessian
// changes as little as they allow, in the Frobenius norm. The sources are
// Powell's "The NEWUOA software for unconstrained optimization without
// derivatives" (2006) and "The BOBYQA algorithm for bound constrained
// optimization without derivatives" (2009).
//
// The step tolerances apply to the resolution ρ, the lower limit of the radius.
// A start outside the bounds is moved inside.
package powell

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/local"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Options tune the methods. The zero value asks for the defaults.
type Options struct {
	// Step holds the first radius for each variable, and so scales them. The
	// default follows the start and the bounds.
	Step []float64
	// Points is the number of interpolation points, from n + 2 to
	// (n + 1)(n + 2)/2. The default is 2n + 1.
	Points int
	// Resolution, if set, ends the run when ρ falls to this fraction of the first radii.
	Resolution float64
}

// NEWUOA finds a local minimum of a problem without bounds.
func NEWUOA(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	if err := p.Check(x0); err != nil {
		return optim.Result{}, err
	}
	for i := range x0 {
		if lower, upper := p.Bounds(i); !math.IsInf(lower, 0) || !math.IsInf(upper, 0) {
			return optim.Result{}, errors.New("NEWUOA cannot handle bounds; NEWUOABound and BOBYQA can")
		}
	}
	return o.solve(ctx, "NEWUOA", p, x0, s, newuoa{})
}

// NEWUOABound is [NEWUOA] with both of its subproblems solved within the bounds.
func NEWUOABound(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	return o.solve(ctx, "NEWUOABound", p, x0, s, newuoa{})
}

// BOBYQA finds a local minimum within bounds. Where rounding errors spoil the
// interpolation, all the points but the best are placed anew, whereas the
// paper's RESCUE keeps some.
func BOBYQA(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	return o.solve(ctx, "BOBYQA", p, x0, s, bobyqa{})
}

func (o Options) solve(ctx context.Context, name string, p optim.Problem, x0 []float64, s optim.Settings, v variant) (optim.Result, error) {
	if err := track.CheckDense(len(x0), 12); err != nil {
		return optim.Result{}, err
	}
	most := func(n int) int { return (n + 1) * (n + 2) / 2 }
	if n := len(x0); o.Points != 0 && (o.Points < n+2 || o.Points > most(n)) {
		return optim.Result{}, fmt.Errorf("%d interpolation points; %d unknowns need from %d to %d", o.Points, n, n+2, most(n))
	}
	return local.Method{Name: name, Step: o.Step, Resolution: o.Resolution}.Solve(ctx, p, x0, s, func(r *local.Run) error {
		n := len(r.Step)
		count := 2*n + 1
		if o.Points != 0 {
			count = min(o.Points, most(n))
		}
		for radius := 1.0; ; radius = 1e-3 {
			s := &search{model: model{run: r}, variant: v, count: count, rho: radius, delta: radius}
			if err := s.iterate(); !errors.Is(err, track.Stop(optim.Stalled)) || !r.Rescale() {
				return err
			}
		}
	})
}
