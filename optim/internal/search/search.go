// Package search does the bookkeeping of the optimisers that sample many points
// and answer with the best one, wherever it came from.
package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Method says what a method asks of a problem.
type Method struct {
	// Box requires finite bounds, and Gradient the gradient of the objective.
	Box, Gradient bool
	// Inequalities and Equalities allow these constraints.
	Inequalities, Equalities bool
	// MaxEval is the limit that holds when the settings have none of any kind.
	MaxEval int
}

// A Search is one run of a method.
type Search struct {
	// Lower and Upper have an entry for each unknown, and Start lies between them.
	Lower, Upper, Start []float64
	// Free lists the unknowns that the bounds do not fix. It is not empty.
	Free []int
	// Best is the best point so far, and will be the result.
	Best Point
	// Size and Sizes are the changes of the objective and of each constraint as the
	// unknowns vary by their Steps. They are set if there are constraints.
	Size         float64
	Sizes, Steps []float64

	box      bool
	run      *track.Run
	problem  optim.Problem
	settings optim.Settings
	// longest holds the longest step that each unknown has had.
	longest []float64
	// undefined is why the last undefined point was so.
	undefined error
	// ended is the error that ended the run, once there is one.
	ended error
}

// Run checks a problem, and calls body to search it. body ends the run by
// returning an error, usually a [track.Stop] or one from a method of the Search.
func Run(ctx context.Context, p optim.Problem, x0 []float64, set optim.Settings, m Method, body func(*Search) error) (optim.Result, error) {
	if set.MaxEval <= 0 && set.MaxIter == 0 && set.MaxTime <= 0 {
		set.MaxEval = m.MaxEval
	}
	// The best point often stays put for an iteration, so track must not apply
	// the tolerances; see [Search.Settled].
	limits := set
	limits.Target, limits.FuncTolAbs, limits.FuncTolRel, limits.StepTolRel, limits.StepTolAbs = nil, 0, 0, 0, nil
	run, err := track.Start(ctx, p, x0, limits, math.MaxInt)
	if err != nil {
		return optim.Result{}, err
	}
	if set.StepTolAbs != nil && len(set.StepTolAbs) != len(x0) {
		return optim.Result{}, fmt.Errorf("%d step tolerances for %d unknowns", len(set.StepTolAbs), len(x0))
	}
	if err := m.check(&p, len(x0)); err != nil {
		return optim.Result{}, err
	}
	s := &Search{box: m.Box, run: run, problem: p, settings: set}
	for i, x := range x0 {
		lower, upper := p.Bounds(i)
		s.Lower, s.Upper, s.Start = append(s.Lower, lower), append(s.Upper, upper), append(s.Start, min(max(x, lower), upper))
		if lower < upper {
			s.Free = append(s.Free, i)
		}
	}
	s.Best = undefinedAt(s.Start)
	switch {
	case len(s.Free) == 0:
		body = startOnly(optim.Converged)
	case set.MaxIter < 0:
		body = startOnly(optim.IterationLimit)
	case p.Constraints.Len() > 0:
		if err := s.MeasureStart(); err != nil {
			return s.finish(err)
		}
	}
	return s.finish(body(s))
}

func startOnly(status optim.Status) func(*Search) error {
	return func(s *Search) error {
		if _, err := s.Eval(s.Start); err != nil {
			return err
		}
		return track.Stop(status)
	}
}

func (m Method) check(p *optim.Problem, n int) error {
	if p.Func == nil && p.Batch == nil {
		return errors.New("the objective is missing")
	}
	if m.Gradient && p.Grad == nil {
		return errors.New("the method needs the gradient of the objective")
	}
	for i := range n {
		if lower, upper := p.Bounds(i); m.Box && math.IsInf(upper-lower, 0) {
			return fmt.Errorf("the method searches a finite box, but unknown %d lies between %g and %g", i, lower, upper)
		}
	}
	for i, lower := range p.Constraints.Lower {
		if equality := lower == p.Constraints.Upper[i]; equality && !m.Equalities {
			return errors.New("the method cannot handle equality constraints")
		} else if !equality && !m.Inequalities {
			return errors.New("the method cannot handle inequality constraints")
		}
	}
	return nil
}

func (s *Search) finish(err error) (optim.Result, error) {
	res, err := s.run.Finish(err)
	res.X, res.F, res.Infeasibility = slices.Clone(s.Best.X), s.Best.F, s.Best.Violation
	switch {
	case err == nil && !s.Best.Defined() && s.undefined != nil:
		res.Status = optim.Interrupted
		return res, fmt.Errorf("none of the %d points tried has a value: %w", res.FuncEvals, s.undefined)
	case res.Status.Success() && res.Status != optim.Acceptable && !s.Best.Feasible:
		res.Status = optim.NoFeasibleStep
	}
	return res, err
}

// Iterate ends an iteration, whose step, radius or spread was step. It returns
// nil if another may follow.
func (s *Search) Iterate(step float64) error {
	return s.IterateAt(s.Best, optim.Progress{Step: step})
}

// IterateAt is Iterate for a method whose iterate is not its best point.
func (s *Search) IterateAt(at Point, p optim.Progress) error {
	p.Iteration, p.X, p.F, p.Infeasibility = s.run.Result.Iterations+1, at.X, at.F, at.Violation
	if err := s.run.Record(p, at.Feasible); err != nil {
		return err
	}
	return s.run.Continue()
}

// Settled returns a [track.Stop] if the points are all feasible, and their values
// or their positions agree within the tolerances of the settings.
func (s *Search) Settled(points ...Point) error {
	if len(points) < 2 || slices.ContainsFunc(points, func(p Point) bool { return !p.Feasible }) {
		return nil
	}
	set := &s.settings
	low, high := Range(points, func(p Point) float64 { return p.F })
	if high-low < max(set.FuncTolAbs, set.FuncTolRel*math.Abs(low)) {
		return track.Stop(optim.SmallChange)
	}
	if s.SmallStep(points[0].X, func(i int) float64 {
		low, high := Range(points, func(p Point) float64 { return p.X[i] })
		return high - low
	}) {
		return track.Stop(optim.SmallStep)
	}
	return nil
}

// HasTolerance reports whether Settled can end the run.
func (s *Search) HasTolerance() bool {
	set := &s.settings
	return set.FuncTolAbs > 0 || set.FuncTolRel > 0 || set.StepTolRel > 0 || set.StepTolAbs != nil
}

// SmallStep reports whether the settings have a step tolerance, and step(i) is
// within it at x for each free unknown i.
func (s *Search) SmallStep(x []float64, step func(i int) float64) bool {
	set := &s.settings
	if set.StepTolAbs == nil && set.StepTolRel == 0 {
		return false
	}
	for _, i := range s.Free {
		tol := set.StepTolRel * math.Abs(x[i])
		if set.StepTolAbs != nil {
			tol = max(tol, set.StepTolAbs[i])
		}
		if step(i) > tol {
			return false
		}
	}
	return true
}

// Collapsed is Settled for a population. It also ends the run, as converged, once
// the values differ by little more than rounding.
func (s *Search) Collapsed(population []Point) error {
	if err := s.Settled(population...); err != nil {
		return err
	}
	low, high := Range(population, func(p Point) float64 { return p.F })
	// A population that lies on a plateau has equal values too.
	if high-low <= 1e-14*math.Abs(low) && s.Extent(population) < 1e-3 || s.Extent(population) < 1e-13 {
		return track.Stop(optim.Converged)
	}
	return nil
}

// Extent returns the largest fraction of a side of the box that the points span.
func (s *Search) Extent(points []Point) float64 {
	extent := 0.0
	for _, i := range s.Free {
		low, high := Range(points, func(p Point) float64 { return p.X[i] })
		extent = max(extent, (high-low)/(s.Upper[i]-s.Lower[i]))
	}
	return extent
}

// Range returns the least and the greatest value of a function over some items.
func Range[T any](items []T, of func(T) float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, item := range items {
		v := of(item)
		low, high = min(low, v), max(high, v)
	}
	return low, high
}

// FromUnit maps a point of the unit cube of the free unknowns into the box.
func (s *Search) FromUnit(u []float64) []float64 {
	x := slices.Clone(s.Lower)
	for k, i := range s.Free {
		x[i] = s.Clamp(i, x[i]+u[k]*(s.Upper[i]-x[i]))
	}
	return x
}

// ToUnit is the inverse of FromUnit.
func (s *Search) ToUnit(x []float64) []float64 {
	u := make([]float64, len(s.Free))
	for k, i := range s.Free {
		u[k] = (x[i] - s.Lower[i]) / (s.Upper[i] - s.Lower[i])
	}
	return u
}

// Clamp returns the value nearest to v that unknown i may take.
func (s *Search) Clamp(i int, v float64) float64 { return min(max(v, s.Lower[i]), s.Upper[i]) }

// Scatter returns the start and size − 1 uniform points of the box.
func (s *Search) Scatter(size int, random *rand.Rand) [][]float64 {
	xs, u := [][]float64{s.Start}, make([]float64, len(s.Free))
	for len(xs) < size {
		for k := range u {
			u[k] = random.Float64()
		}
		xs = append(xs, s.FromUnit(u))
	}
	return xs
}

// CheckPopulation reports a population that is too small for a method, or too
// large to hold.
func CheckPopulation(size, least, unknowns int) error {
	const mostValues = 1 << 27
	if most := mostValues / (unknowns + 16); size < least || size > most {
		return fmt.Errorf("the population is %d; it must be between %d and %d", size, least, most)
	}
	return nil
}

// Random returns the generator that a seed stands for.
func Random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15)) }
