// Package auglag minimises under constraints by handing a sequence of augmented
// Lagrangians to a method that knows only bounds. It follows Birgin and Martínez,
// "Improving ultimate convergence of an augmented Lagrangian method" (2008).
package auglag

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/search"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Options name the inner method and say what is left to it.
type Options struct {
	// Inner minimises each Lagrangian. It is required. It is given a gradient if
	// the problem has one, and a Jacobian for its constraints.
	Inner func(context.Context, optim.Problem, []float64, optim.Settings) (optim.Result, error)
	// InnerSettings stop each of its runs.
	InnerSettings optim.Settings
	// EqualitiesOnly passes the inequalities to Inner, and penalises only the rest.
	EqualitiesOnly bool
}

const (
	// The penalty grows by gamma unless the error in the constraints falls by tau.
	tau, gamma    = 0.5, 10
	maxPenalty    = 1e20
	maxMultiplier = 1e20
	// nearlyFeasible is the relative violation of an acceptable point.
	nearlyFeasible   = 1e-7
	mostFirstPenalty = 10
	// maxIdle iterations that bring such a point no nearer end the run.
	maxIdle       = 3
	maxIterations = 1000
)

// Minimize starts from x0. The limits and the target of s count the inner runs too,
// and its tolerances compare their results; GradTol belongs in the inner settings.
// The run has converged when an inner
// run has, at a point that is feasible and complementary within the tolerances of
// the constraints (1e-10 of their sizes unless they are set).
func Minimize(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	if o.Inner == nil {
		return optim.Result{}, errors.New("the inner method is missing")
	}
	if s.MaxIter == 0 && s.MaxEval <= 0 && s.MaxTime <= 0 {
		s.MaxIter = maxIterations
	}
	var l *lagrangian
	res, err := search.Run(ctx, p, x0, s, search.Method{Inequalities: true, Equalities: true}, func(run *search.Search) error {
		l = newLagrangian(run, p, o.EqualitiesOnly)
		return l.minimize(ctx, o)
	})
	if l != nil && res.Status.Success() && res.Status != optim.TargetReached && len(l.passed) == 0 {
		res.Multipliers.Constraints = l.lambda
	}
	return res, err
}

// errRescaled ends a sequence of Lagrangians whose penalties were in the wrong units.
var errRescaled = errors.New("the sizes of the functions have changed")

// minimize runs sequences of Lagrangians until the sizes at the end of one are
// those that it assumed. Under a penalty that is far too large, an inner method
// cannot move along the constraints, and takes any feasible point for a minimum.
func (l *lagrangian) minimize(ctx context.Context, o Options) (err error) {
	const mostSequences = 12
	if l.at, err = l.evaluate(l.Start); err != nil {
		return err
	}
	// The iterates near the constraints from outside, so the best point that is
	// strictly feasible may be a poor one, met by chance.
	defer func() {
		if at := l.at; nearly(at) && (at.F < l.Best.F || !l.Best.Feasible) && !at.Feasible && !l.reached() {
			l.Best = at
		}
	}()
	for range mostSequences {
		l.at = l.Judge(l.at)
		l.last, l.lowest = l.at, l.at
		clear(l.lambda)
		end := l.sequence(ctx, o)
		if errors.Is(end, errRescaled) {
			continue
		}
		stop, _ := errors.AsType[track.Stop](end)
		status := optim.Status(stop)
		if !status.Success() && status != optim.Stalled && status != optim.Infeasible || l.Ended() != nil || len(l.lambda) == 0 {
			return end
		}
		best, size, sizes := l.Best, l.Size, l.Sizes
		rescaled, err := l.Remeasure(l.at)
		if err := ignoreStop(err); err != nil {
			return err
		}
		if !rescaled {
			l.Best, l.Size, l.Sizes = best, size, sizes
			if status == optim.Stalled && l.succeeded && l.AtZero(l.at) { // rounding error is all that is left of x
				end = track.Stop(optim.Converged)
			}
			return l.Return(end)
		}
	}
	return track.Stop(optim.Stalled)
}

// sequence minimises Lagrangians from l.at, and leaves their last minimum there.
func (l *lagrangian) sequence(ctx context.Context, o Options) error {
	l.rho = max(mostFirstPenalty/max(1, l.at.Penalty), 1e-6)
	idle := 0
	for previous := math.Inf(1); ; {
		last := l.at
		at, inner, err := l.solve(ctx, o, last)
		if err != nil {
			return err
		}
		if len(l.penalised) == 0 {
			if l.at = at; inner.Success() && inner != optim.Acceptable {
				at.Feasible = true // as the inner method has judged it
				l.Best = at
			}
			return cmp.Or(ignoreStop(l.Iterate(0)), error(track.Stop(inner)))
		}
		trapped, err := l.trapped(at)
		if err != nil {
			return err
		}
		if trapped || l.escaped(last, at, inner) {
			if l.rho *= gamma; l.rho > maxPenalty {
				return track.Stop(optim.Diverged)
			}
			continue
		}
		residual, complementary := l.updateMultipliers(at)
		l.at = at
		limit := l.IterateAt(at, optim.Progress{Barrier: l.rho})
		if err := ignoreStop(limit); err != nil {
			return err
		}
		if limit == nil && at.Penalty <= max(last.Penalty, 1) && l.Outgrown(at) {
			if rescaled, err := l.Remeasure(at); rescaled || err != nil {
				return cmp.Or(err, errRescaled)
			}
		}
		if at.Feasible && complementary {
			if done := l.verdict(last, at, inner); done != nil {
				l.Best = at
				return done
			}
		} else if complementary && inner == optim.Acceptable && nearly(at) {
			return l.nearlyDone(at)
		} else if residual >= tau*previous {
			l.rho *= gamma
		}
		if idle++; residual < tau*previous || !nearly(at) || !complementary {
			idle = 0
		}
		switch previous = residual; {
		case limit != nil:
			return limit
		case (idle >= maxIdle && l.keepsPromises(at) || l.rho > maxPenalty) && nearly(at):
			return l.nearlyDone(at)
		case l.rho > maxPenalty:
			return track.Stop(optim.Infeasible)
		}
	}
}

// nearlyDone ends a run at a point that the inner method can bring no nearer to the
// constraints. That is only acceptable if it misses an absolute tolerance.
func (l *lagrangian) nearlyDone(at search.Point) error {
	if !l.keepsPromises(at) {
		return track.Stop(optim.Acceptable)
	}
	at.Feasible = true
	l.Best = at
	return track.Stop(optim.Converged)
}

// keepsPromises reports whether the absolute tolerances of the constraints hold.
func (l *lagrangian) keepsPromises(at search.Point) bool {
	c := &l.outer.Constraints
	for i, tol := range c.Tol {
		if tol >= 0 && max(c.Lower[i]-at.C[i], at.C[i]-c.Upper[i]) > tol {
			return false
		}
	}
	return true
}

// solve minimises the Lagrangian from a point, and says how the inner method ended.
func (l *lagrangian) solve(ctx context.Context, o Options, from search.Point) (search.Point, optim.Status, error) {
	l.last, l.lowest = from, from
	res, err := o.Inner(ctx, l.problem(), from.X, o.InnerSettings)
	if err := cmp.Or(l.Ended(), err); err != nil {
		return search.Point{}, 0, err
	}
	l.succeeded = l.succeeded || res.Status.Success()
	at, err := l.evaluate(res.X)
	return at, res.Status, err
}

// escaped reports a Lagrangian that is unbounded below, for want of penalty.
func (l *lagrangian) escaped(from, to search.Point, inner optim.Status) bool {
	return inner == optim.Diverged || !to.Feasible && to.F < from.F-1e15*l.Size
}

// trapped reports an infeasible point without a gradient, such as the foot of a
// square root. No inner run can start there, and more penalty may keep them away.
func (l *lagrangian) trapped(at search.Point) (bool, error) {
	if at.Feasible || l.problem().Grad == nil || slices.Equal(at.X, l.derived) {
		return false, nil
	}
	err := l.gradient(make([]float64, len(at.X)), at.X)
	if errors.Is(err, optim.ErrUndefined) {
		return true, nil
	}
	return false, err
}

func nearly(at search.Point) bool { return at.Penalty <= nearlyFeasible*nearlyFeasible }

// verdict returns a [track.Stop] if a feasible and complementary point ends the run.
func (l *lagrangian) verdict(last, at search.Point, inner optim.Status) error {
	if inner == optim.Converged || inner.Success() && inner != optim.TargetReached && !l.HasTolerance() {
		return track.Stop(inner)
	}
	if err := l.Settled(last, at); err != nil {
		return err
	}
	if last.Feasible && last.F == at.F {
		return track.Stop(optim.Stalled)
	}
	return nil
}

func (l *lagrangian) reached() bool { return errors.Is(l.Ended(), track.Stop(optim.TargetReached)) }

func ignoreStop(err error) error {
	if _, stop := errors.AsType[track.Stop](err); stop {
		return nil
	}
	return err
}
