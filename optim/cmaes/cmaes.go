// Package cmaes minimises without derivatives by the evolution strategy with
// covariance matrix adaptation, as N. Hansen gives it in "The CMA evolution
// strategy: a tutorial" (2016), negative weights included.
//
// It suits rough, noisy or badly scaled functions of up to a few hundred unknowns.
package cmaes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/scale"
	"github.com/ritzfem/ritz/optim/internal/search"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Options tune the strategy. The zero value asks for the defaults.
type Options struct {
	// Seed determines the run.
	Seed uint64
	// Population is the number of samples in a generation: 4 + ⌊3 ln n⌋.
	Population int
	// StdDev is the first standard deviation of every unknown. StdDevs, if set, has
	// one for each instead. By default each is 0.3 of a step over which f is found to vary.
	StdDev  float64
	StdDevs []float64
	// HistoryTol ends the run when the best values of the last 10 + 30n/λ
	// generations differ by less.
	HistoryTol float64
	// Resolution ends the run when every standard deviation is below this fraction
	// of its unknown or, for one that tends to 0, below its square of the first deviation.
	Resolution float64
	// MaxGrowth ends the run, as diverged, when a standard deviation has grown
	// by this factor: 1000.
	MaxGrowth float64
}

// maxUnknowns keeps the dense matrices within a few gigabytes.
const maxUnknowns = 10000

// Minimize samples around x0, and returns the best point that it saw. Each
// generation is one call of p.Batch, if that is set. Samples beyond a bound are
// mirrored in it; constraints are not allowed.
//
// The tolerances on f apply to the values of a generation together with the best
// ones of the last 10 + 30n/λ, and those on x to the standard deviations. With no
// tolerance, the run goes on until rounding stops it. With no limit, it makes at
// most 900(n+3)² evaluations. If probes refute the end of a run, another follows.
func Minimize(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	n := len(x0)
	return search.Run(ctx, p, x0, s, search.Method{MaxEval: 900 * (n + 3) * (n + 3)}, func(run *search.Search) error {
		if err := o.complete(run); err != nil {
			return err
		}
		return evolve(run, s, o)
	})
}

// evolve runs the strategy, and runs it anew if probes refute its end. From first
// deviations that are far out of proportion, some unknowns hardly move.
func evolve(run *search.Search, s optim.Settings, o Options) error {
	const mostRuns = 4
	for k := range uint64(mostRuns) {
		e := evolution{Search: run, Options: o, settings: s, strategy: newStrategy(len(run.Free), o.Population, o.Seed+k<<48)}
		var end error
		for end == nil {
			end = e.generation()
		}
		if stop, _ := errors.AsType[track.Stop](end); !optim.Status(stop).Success() || run.Ended() != nil {
			return end
		}
		refuted, err := run.Refuted(o.StdDevs)
		if _, limit := errors.AsType[track.Stop](err); err != nil && (refuted || !limit) {
			return err
		}
		proportions := floats.DivTo(make([]float64, len(run.Steps)), run.Steps, o.StdDevs)
		if !refuted && (k > 0 || err != nil || scale.Spread(proportions) < 1e4) {
			return run.Return(end)
		}
		run.Start, o.StdDevs = run.Best.X, floats.ScaleTo(make([]float64, len(run.Steps)), 0.3, run.Steps)
	}
	return track.Stop(optim.Stalled)
}

// complete checks the options and fills in their defaults.
func (o *Options) complete(run *search.Search) error {
	n, free := len(run.Start), len(run.Free)
	if free > maxUnknowns {
		return fmt.Errorf("%d unknowns are too many for a dense covariance matrix; the most is %d", free, maxUnknowns)
	}
	if err := track.CheckDense(free, 4); err != nil {
		return err
	}
	o.Population = cmp.Or(o.Population, 4+int(3*math.Log(float64(free))))
	o.MaxGrowth = cmp.Or(o.MaxGrowth, 1e3)
	if err := search.CheckPopulation(o.Population, 2, n); err != nil {
		return err
	}
	if o.StdDevs == nil && o.StdDev != 0 {
		o.StdDevs = slices.Repeat([]float64{o.StdDev}, n)
	}
	if o.StdDevs == nil {
		if err := run.MeasureStart(); err != nil {
			return err
		}
		o.StdDevs = floats.ScaleTo(make([]float64, n), 0.3, run.Steps)
	}
	if len(o.StdDevs) != n {
		return fmt.Errorf("%d standard deviations for %d unknowns", len(o.StdDevs), n)
	}
	for i, d := range o.StdDevs {
		if !(d > 0) || math.IsInf(d, 1) {
			return fmt.Errorf("the standard deviation of unknown %d is %g; it must be positive and finite", i, d)
		}
	}
	return nil
}

// An evolution ties a strategy to a problem. The strategy starts from N(0, I),
// so its coordinates are the free unknowns, less the start, over StdDevs.
type evolution struct {
	*search.Search
	Options
	*strategy
	settings optim.Settings
	// history holds the best value of each recent generation.
	history []float64
}

func (e *evolution) generation() error {
	xs := make([][]float64, e.Population)
	for k, y := range e.sample() {
		xs[k] = slices.Clone(e.Start)
		for j, i := range e.Free {
			xs[k][i] = mirror(e.Start[i]+e.StdDevs[i]*(e.mean[j]+e.sigma*y[j]), e.Lower[i], e.Upper[i])
		}
	}
	points, err := e.EvalAll(xs)
	if err != nil {
		return err
	}
	order := make([]int, len(points))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return search.Compare(points[a], points[b]) })
	best, worst := points[order[0]], points[order[len(order)-1]]
	if !best.Defined() {
		return e.retreat()
	}
	if !e.update(order) {
		return track.Stop(optim.Stalled)
	}
	limit := e.Iterate(e.sigma)
	return cmp.Or(e.finished(best.F, worst.F), limit)
}

// retreat answers a generation without one defined sample, whose ranking would
// be noise: it narrows the distribution around the best point, if there is one.
func (e *evolution) retreat() error {
	if e.Best.Defined() {
		for j, i := range e.Free {
			e.mean[j] = (e.Best.X[i] - e.Start[i]) / e.StdDevs[i]
		}
		e.sigma /= 2
	} else if _, err := e.Eval(e.Start); err != nil {
		return err
	}
	return e.Iterate(e.sigma)
}

// finished applies the termination criteria of the tutorial's appendix B.3 to a
// generation whose values span [best, worst].
func (e *evolution) finished(best, worst float64) error {
	window := 10 + (30*e.n+e.Population-1)/e.Population
	e.history = append(e.history[max(0, len(e.history)+1-window):], best)
	low, high := slices.Min(e.history), slices.Max(e.history)
	full := len(e.history) == window
	tol := max(e.settings.FuncTolAbs, e.settings.FuncTolRel*math.Abs(low))
	if len(e.history) > 1 && max(high, worst)-low < tol || full && high-low < e.HistoryTol {
		return track.Stop(optim.SmallChange)
	}
	steps := make([]float64, len(e.Start))
	resolved, fine := false, true
	for j, i := range e.Free {
		deviation := e.sigma * math.Sqrt(e.c.At(j, j))
		if deviation > e.MaxGrowth || deviation > 1e100 {
			return track.Stop(optim.Diverged)
		}
		steps[i] = e.StdDevs[i] * max(deviation, e.sigma*math.Abs(e.pc[j]))
		fine = fine && steps[i] < e.Resolution*max(math.Abs(e.Best.X[i]), e.Resolution*e.StdDevs[i])
		resolved = resolved || 0.2*deviation > 0x1p-53*(math.Abs(e.mean[j])+math.Abs(e.Start[i])/e.StdDevs[i])
	}
	switch {
	case fine, e.SmallStep(e.Best.X, func(i int) float64 { return steps[i] }):
		return track.Stop(optim.SmallStep)
	case !resolved, full && max(high, worst)-low <= 4e-16*math.Abs(low):
		return track.Stop(optim.Converged)
	}
	return nil
}

// mirror folds x into [lower, upper] by reflections in the bounds.
func mirror(x, lower, upper float64) float64 {
	width := upper - lower
	switch {
	case x < lower:
		return min(lower+math.Abs(math.Remainder(lower-x, 2*width)), upper)
	case x > upper:
		return max(upper-math.Abs(math.Remainder(x-upper, 2*width)), lower)
	}
	return x
}
