package local

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/scale"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Settled judges a method that stands at p and whose steps have come down to
// dx, and its changes of f to df. It returns the stop that a tolerance or the
// rounding errors call for, or nil.
func (r *Run) Settled(p *Point, df float64, dx []float64) error {
	lost := true
	for k, d := range dx {
		lost = lost && math.Abs(d) <= 1e-15*max(4*math.Abs(p.X[k]), r.Step[k])
	}
	// Steps that an undefined region keeps short are no sign of a minimum.
	blocked := r.lastUndefined > 0 && r.track.Result.FuncEvals-r.lastUndefined <= 2*len(dx)+2
	switch {
	case lost && blocked:
		return track.Stop(optim.Stalled)
	case lost:
		return track.Stop(optim.Converged)
	case blocked || !p.Feasible:
		return nil
	}
	if stop := r.withinTolerance(p, df, dx); stop != nil {
		return stop
	}
	if math.Abs(df) <= max(4e-16*math.Abs(p.F), 1e-30*min(r.size, 1)) && !r.flattening() { // the second for minima where f = 0
		return track.Stop(optim.Converged)
	}
	return nil
}

// withinTolerance returns the stop that the caller's tolerances call for, or nil.
func (r *Run) withinTolerance(p *Point, df float64, dx []float64) error {
	s := &r.settings
	if math.Abs(df) < max(s.FuncTolAbs/r.fUnit, s.FuncTolRel*math.Abs(p.F)) {
		return track.Stop(optim.SmallChange)
	}
	for k, d := range dx {
		tol := max(s.StepTolRel*math.Abs(p.X[k]), r.method.Resolution*r.Step[k])
		if s.StepTolAbs != nil {
			tol = max(tol, s.StepTolAbs[r.free[k]]/r.unit[k])
		}
		if math.Abs(d) > tol {
			return nil
		}
	}
	return track.Stop(optim.SmallStep)
}

// flattening reports a gradient that is not yet small and has lately reached a new
// low. It leads on where a large constant in f hides the changes of the values.
func (r *Run) flattening() bool {
	const patience = 8
	return r.flattest != nil && r.flattest.Optimality > 1e-7*min(r.size, r.Start.Optimality) && r.iteration-r.flattestAt < patience
}

// tied reports whether p is as good as the best point, as far as values can tell.
func (r *Run) tied(p *Point) bool { return p.Feasible && p.F <= r.best.F+2e-15*math.Abs(r.best.F) }

// Stationary reports whether p, which has been measured, meets Settings.GradTol.
func (r *Run) Stationary(p *Point) bool { return p.Feasible && p.residual <= r.settings.GradTol }

// Stuck returns the stop for a gradient method that finds no step from p. It has
// converged if the gradient has all but vanished, or promises a gain that is lost in rounding.
func (r *Run) Stuck(p *Point) error {
	slope := max(r.Start.Optimality, r.size/slices.Max(r.Step))
	if p.Optimality <= 1e-6*slope*math.Sqrt(max(1, math.Abs(p.F)/r.size)) {
		return track.Stop(optim.Converged)
	}
	return track.Stop(optim.Stalled)
}

// Confirm returns the stop that [Run.Settled] gave a gradient method at p,
// unless it claims a convergence that the gradient denies.
func (r *Run) Confirm(p *Point, stop error) error {
	if errors.Is(stop, track.Stop(optim.Converged)) {
		return r.Stuck(p)
	}
	return stop
}

// repeat runs a method until probes around its last point bear it out. In scales
// that are far off, it can neither move some unknowns nor tell that it has not.
func (r *Run) repeat(iterate func(*Run) error) error {
	const mostRuns = 10
	var earlier optim.Status
	for run := 1; ; run++ {
		from := r.best
		err := iterate(r)
		stop, _ := errors.AsType[track.Stop](err)
		status := optim.Status(stop)
		gained := run == 1 || r.better(r.best, from)
		switch {
		case !gained && earlier.Success() && status == optim.Stalled && (earlier != optim.Converged || !r.method.Gradient):
			return track.Stop(earlier)
		case status != optim.Converged && status != optim.SmallChange && status != optim.SmallStep && status != optim.Stalled,
			r.method.Gradient && r.settings.GradTol > 0 && r.Stationary(r.current):
			return err
		}
		last := r.best
		again, failure := r.review(status, gained)
		r.strayed = !again
		if limit, ok := errors.AsType[track.Stop](failure); ok && limit != track.Stop(optim.TargetReached) && !r.better(r.best, last) {
			return err
		}
		switch {
		case failure != nil:
			return failure
		case again && run == mostRuns:
			return track.Stop(optim.Stalled)
		case again:
			earlier = status
		case status == optim.Stalled && r.method.Gradient:
			return r.Stuck(r.current)
		default:
			return err
		}
	}
}

// better reports whether p improves on q by more than rounding and the tolerances.
func (r *Run) better(p, q *Point) bool {
	if !q.Feasible {
		return p.Feasible || p.Violation < q.Violation/2
	}
	gain := q.F - p.F
	return p.Feasible && gain > 1e-13*math.Abs(q.F)+1e-20*r.size && r.withinTolerance(p, gain, Along(p.X, -1, q.X)) == nil
}

// review probes around the point at which a method has ended. It prepares another
// run, and reports that, if it finds a better point or other scales. The latter
// counts only if the last run has gained.
func (r *Run) review(status optim.Status, gained bool) (again bool, err error) {
	at, best := r.current, r.best
	if !r.method.Gradient && len(r.rows) == 0 {
		at = best
	}
	toRounding := status == optim.Converged || status == optim.Stalled
	steps, founded := r.stepsAt(at, toRounding)
	found, err := r.site(at, 1.0/64).Measure(steps, founded, r.movable(at))
	if err != nil {
		return false, err
	}
	size := sizes(at, found)
	growth := floats.DivTo(make([]float64, len(steps)), found.Steps, r.lengths)
	rescaled := scale.Spread(growth) > 100 || slices.Max(growth) > 100 || r.misjudged(at, size[1:]) ||
		toRounding && size[0] < 1e-6*r.size
	if size[0] > 0 {
		r.size = size[0]
	}
	// A feasible point that was met on the way may lie below the last.
	elsewhere := at.Feasible && r.better(best, at) && floats.Distance(best.X, at.X, math.Inf(1)) > 1e-3
	lower := r.best != best && r.best.Feasible && (at.Feasible || r.best.F < at.F) && r.better(r.best, best) || gained && elsewhere
	if !lower && (!gained || !rescaled) {
		return false, nil
	}
	if lower {
		p := *r.best
		if r.method.Gradient {
			if err := r.Derive(&p); err != nil || !p.Defined() {
				return false, err
			}
		}
		at = &p
	}
	r.Start, r.remembered, r.lastUndefined = at, nil, 0
	r.adopt(found)
	return true, nil
}

// stepsAt returns the steps with which to probe at the end of a run. They follow
// an unknown that has outgrown its own. They follow unknowns that have shrunk if
// something rests on them: a stop by rounding, or the tolerance of a constraint.
func (r *Run) stepsAt(p *Point, toRounding bool) (steps []float64, founded []bool) {
	steps, founded = slices.Clone(r.lengths), slices.Repeat([]bool{true}, len(p.X))
	ratio := floats.Norm(floats.DivTo(make([]float64, len(steps)), p.X, steps), math.Inf(1))
	if ratio < 1e-4 && toRounding || ratio < 0.03 && len(r.rows) > 0 {
		if ratio*r.shrunk > scale.Zero && (r.shrunk == 1 || len(r.rows) > 0) {
			floats.Scale(ratio, steps)
			r.shrunk *= ratio
		}
		return steps, founded
	}
	for _, members := range r.groups {
		longest, size, way := 0.0, 0.0, 0.0
		for _, i := range members {
			longest, size = max(longest, steps[i]), max(size, math.Abs(p.X[i]))
			way = max(way, min(math.Abs(p.X[i]-r.Start.X[i]), math.Abs(p.X[i]), (r.Upper[i]-r.Lower[i])/4))
		}
		for _, i := range members {
			if way > 30*longest {
				steps[i] = max(steps[i], way)
			} else if len(r.rows) > 0 && size < longest/30 && size > scale.Zero*longest {
				steps[i], founded[i] = steps[i]*max(size/longest, 1e-3), false
			}
		}
	}
	return steps, founded
}

// movable returns the groups without the unknowns that a gradient holds at a bound.
func (r *Run) movable(p *Point) (groups [][]int) {
	for _, members := range r.groups {
		members = slices.DeleteFunc(slices.Clone(members), func(i int) bool {
			return p.G != nil && len(r.rows) == 0 && p.G[i] != 0 && r.Held(p.X, p.G, i)
		})
		if len(members) > 0 {
			groups = append(groups, members)
		}
	}
	return groups
}

// misjudged reports a violation at p that the size of its constraint there puts in another light.
func (r *Run) misjudged(p *Point, sizes []float64) bool {
	for k, row := range r.rows {
		violation, size := r.Violation(k, p.C[k])*row.unit, sizes[k]*row.unit
		if violation <= row.tolerance() {
			if row.tol < 0 && violation > -row.tol*size*1e3 {
				return true
			}
		} else if size > 30*row.size || size < row.size/30 {
			return true
		}
	}
	return false
}

// allButFeasible reports a point that misses only tolerances that are relative, and
// so no promise of the caller's, by a margin that rounding can explain.
func (r *Run) allButFeasible(p *Point) bool {
	for k, row := range r.rows {
		if r.Violation(k, p.C[k])*row.unit > max(row.tol, -1e3*row.tol*row.size) {
			return false
		}
	}
	return true
}

func (r *Run) finish(err error) (optim.Result, error) {
	res, err := r.track.Finish(err)
	p := r.best
	if p == nil {
		return res, err
	}
	if r.flattest != nil && r.tied(r.flattest) && res.Status != optim.TargetReached {
		p = r.flattest
	}
	// Iterates may reach a solution from outside, never within the tolerances.
	if last := r.current; last != nil && !last.Feasible && res.Status != optim.TargetReached {
		const near = 1e-7
		ended := res.Status.Success() || res.Status == optim.Stalled
		status := res.Status
		switch {
		case last.Violation > near && p.Feasible:
			status = optim.Stalled
		case last.Violation > near:
			status = optim.Infeasible
		case !p.Feasible || p.F > last.F+near*r.size+1e-15*math.Abs(last.F):
			if p = last; status.Success() && !r.allButFeasible(p) {
				status = optim.Acceptable
			}
		}
		if ended {
			res.Status = status
		}
	}
	// A caller may read what its functions' last call left behind, which must not be a probe's.
	if r.strayed && err == nil {
		_, failure := r.evaluate(p.X)
		if _, limit := errors.AsType[track.Stop](failure); !limit && !errors.Is(failure, optim.ErrUndefined) {
			err = failure
		}
		res.FuncEvals = r.track.Result.FuncEvals
	}
	res.X, res.F, res.Infeasibility = slices.Clone(r.expand(p.X)), p.F*r.fUnit, r.infeasibility(p)
	return res, err
}
