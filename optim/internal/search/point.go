package search

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
	"github.com/ritzfem/ritz/solvers"
)

// A Point is a place where the problem was evaluated. Its slices never change.
type Point struct {
	X []float64
	// F is +Inf where the objective or a constraint is undefined.
	F float64
	// C holds the constraints; Violation is the largest amount by which one
	// misses its bounds, and Penalty the sum of the squares of those amounts,
	// each relative to the size of its constraint.
	C                  []float64
	Violation, Penalty float64
	// Feasible says that the point is defined and each violation is tolerated.
	Feasible bool
}

func undefinedAt(x []float64) Point {
	return Point{X: x, F: math.Inf(1), Violation: math.Inf(1), Penalty: math.Inf(1)}
}

// Defined reports whether the problem has values at p.
func (p Point) Defined() bool { return !math.IsInf(p.F, 1) }

// Compare orders points from the best: the feasible by value, then the others by penalty.
func Compare(a, b Point) int {
	switch {
	case a.Feasible && b.Feasible:
		return cmp.Compare(a.F, b.F)
	case a.Feasible:
		return -1
	case b.Feasible:
		return 1
	}
	return cmp.Or(cmp.Compare(a.Penalty, b.Penalty), cmp.Compare(a.F, b.F))
}

// Tolerance returns the violation that constraint i is allowed.
func (s *Search) Tolerance(i int) float64 {
	tol := -1e-10
	if given := s.problem.Constraints.Tol; given != nil {
		tol = given[i]
	}
	if tol >= 0 {
		return tol
	}
	if s.Sizes == nil {
		return 0
	}
	return -tol * s.Sizes[i]
}

// Judge returns p with its violations measured by the present sizes.
func (s *Search) Judge(p Point) Point {
	if !p.Defined() {
		return p
	}
	c := &s.problem.Constraints
	p.Violation, p.Penalty, p.Feasible = 0, 0, true
	for i, v := range p.C {
		miss := max(c.Lower[i]-v, v-c.Upper[i], 0)
		p.Violation, p.Feasible = max(p.Violation, miss), p.Feasible && miss <= s.Tolerance(i)
		if s.Sizes != nil {
			miss /= s.Sizes[i]
		}
		p.Penalty += miss * miss
	}
	return p
}

// Eval evaluates the problem at x, which the caller must not change afterwards.
// An undefined point is not an error.
func (s *Search) Eval(x []float64) (Point, error) {
	if s.problem.Func == nil {
		points, err := s.EvalAll([][]float64{x})
		if err != nil {
			return Point{}, err
		}
		return points[0], nil
	}
	if s.ended != nil {
		return Point{}, s.ended
	}
	f, err := s.run.Func(x)
	return s.admit(x, f, err)
}

// EvalAll is Eval for several points, in one batch if the problem takes batches.
func (s *Search) EvalAll(xs [][]float64) ([]Point, error) {
	points := make([]Point, len(xs))
	var err error
	if s.problem.Batch == nil {
		for i := 0; i < len(xs) && err == nil; i++ {
			points[i], err = s.Eval(xs[i])
		}
		return points, err
	}
	if err := cmp.Or(s.ended, s.run.Continue()); err != nil {
		return nil, s.end(err)
	}
	count := len(xs)
	if s.settings.MaxEval > 0 {
		count = min(count, s.settings.MaxEval-s.run.Result.FuncEvals)
	}
	f := make([]float64, count)
	if count > 0 {
		s.run.Result.FuncEvals += count
		if err = s.problem.Batch(f, xs[:count]); err != nil && !errors.Is(err, optim.ErrUndefined) {
			return nil, s.end(err)
		}
	}
	for i, value := range f {
		// A batch that is undefined as a whole does not say which points are to blame.
		undefined := err
		if undefined == nil && value-value != 0 {
			undefined = fmt.Errorf("%w: the objective is %g", optim.ErrUndefined, value)
		}
		points[i], _ = s.admit(xs[i], value, undefined) // an error stays in s.ended
	}
	if count < len(xs) {
		return nil, s.end(track.Stop(optim.EvaluationLimit))
	}
	return points, s.ended
}

// admit completes the point at which the objective gave f and err.
func (s *Search) admit(x []float64, f float64, err error) (Point, error) {
	c := &s.problem.Constraints
	p := Point{X: x, F: f, C: make([]float64, c.Len()), Feasible: true}
	if err == nil {
		err = s.run.Constraints(p.C, x)
	}
	if errors.Is(err, optim.ErrUndefined) {
		s.undefined = err
		return undefinedAt(x), nil
	}
	if err != nil {
		return Point{}, s.end(err)
	}
	if p = s.Judge(p); Compare(p, s.Best) < 0 {
		s.Best = p
	}
	if target := s.settings.Target; target != nil && p.Feasible && f <= *target {
		return p, s.end(track.Stop(optim.TargetReached))
	}
	if s.run.OutOfTime() { // the first iteration may be most of the run
		return p, s.end(track.Stop(optim.TimeLimit))
	}
	return p, nil
}

// end remembers an error that ends the run, and returns the first such.
func (s *Search) end(err error) error {
	if errors.Is(err, optim.ErrUndefined) {
		return err
	}
	s.ended = cmp.Or(s.ended, err)
	return s.ended
}

// Ended returns the error, if any, with which an evaluation ended the run. An
// inner method that met it may have taken it for a stop of its own.
func (s *Search) Ended() error { return s.ended }

// Value is Eval for an inner method: it copies x, and an undefined point is an error.
func (s *Search) Value(x []float64) (Point, error) {
	p, err := s.Eval(slices.Clone(x))
	if err == nil && !p.Defined() {
		err = s.undefined
	}
	return p, err
}

// Grad stores the gradient of the objective at x in g.
func (s *Search) Grad(g, x []float64) error { return s.end(s.run.Grad(g, x)) }

// Jac returns the Jacobian of the constraints at x.
func (s *Search) Jac(x []float64) (*solvers.Matrix[float64], error) {
	a, err := s.run.Jac(x)
	return a, s.end(err)
}
