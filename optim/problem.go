// Package optim holds what the optimisers in its subpackages share: a
// [Problem] says what to minimise, [Settings] say when to stop, and a [Result]
// says what was found and why the run ended.
//
// Every method has the shape
//
//	func(ctx, Problem, x0, Settings, ...) (Result, error)
//
// and leaves x0 as it is. Stopping on a limit is a [Status], not an error. An
// error means that the problem is ill-formed, that a callback failed, or that
// the context ended; if the run had begun, the Result holds its last good point.
package optim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/solvers"
)

// ErrUndefined marks a point outside the domain of a function. When a callback
// returns an error that wraps it, or a value that is not finite, the method
// tries another point if it can. Any other error from a callback ends the run.
var ErrUndefined = errors.New("function undefined")

// ErrEmptyBounds reports a lower bound above its upper bound.
var ErrEmptyBounds = errors.New("lower bound above upper bound")

// Problem is to minimise f(x) subject to Lower ≤ x ≤ Upper and Constraints.
//
// Callbacks are called from one goroutine and must neither keep nor change x.
// A matrix that they return stays theirs: it is read before the next callback,
// and its pattern may differ from one call to the next.
type Problem struct {
	// Func returns f(x).
	Func func(x []float64) (float64, error)
	// Batch, if set, stores f(xs[i]) in f[i]. Population methods prefer it to
	// Func, so that a caller can spread the points over cores or processes.
	Batch func(f []float64, xs [][]float64) error
	// Grad stores ∇f(x) in g.
	Grad func(g, x []float64) error
	// Hess returns the Hessian of the Lagrangian, σ∇²f(x) + Σ λᵢ∇²cᵢ(x), either
	// in full or as one triangle.
	Hess func(x []float64, sigma float64, lambda []float64) (*solvers.Matrix[float64], error)
	// Quadratic promises that ∇²f does not depend on x.
	Quadratic bool

	// Lower and Upper bound x. Nil or an infinite entry means no bound; equal
	// entries fix the variable.
	Lower, Upper []float64

	Constraints Constraints

	// Fields, if set, tells which unknowns share a unit: those with the same number,
	// counted from 0. A method that needs to know infers it from the sizes otherwise.
	Fields []int
}

// Constraints are Lower ≤ c(x) ≤ Upper. The zero value has none.
type Constraints struct {
	// Lower and Upper both have one entry per constraint. An infinite entry
	// means no bound; equal entries make an equality.
	Lower, Upper []float64
	// Func stores c(x) in c.
	Func func(c, x []float64) error
	// Jac returns the Jacobian of c, one row per constraint.
	Jac func(x []float64) (*solvers.Matrix[float64], error)
	// Linear promises that the Jacobian does not depend on x.
	Linear bool
	// Tol, if set, is the largest violation of each constraint at a solution. Except
	// in package interior, an entry −t allows t times the size of the constraint,
	// which is its change as the unknowns vary by their own sizes.
	Tol []float64
}

// Len returns the number of constraints.
func (c *Constraints) Len() int { return len(c.Lower) }

// Bounds returns the bounds on x[i], infinite where there is none.
func (p *Problem) Bounds(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

// Check reports a start that is not finite, sizes that disagree, and bounds
// that no point satisfies. Each method checks for the callbacks that it needs.
func (p *Problem) Check(x0 []float64) error {
	n, c := len(x0), &p.Constraints
	switch {
	case n == 0:
		return errors.New("there are no unknowns")
	case p.Lower != nil && len(p.Lower) != n:
		return fmt.Errorf("%d lower bounds for %d unknowns", len(p.Lower), n)
	case p.Upper != nil && len(p.Upper) != n:
		return fmt.Errorf("%d upper bounds for %d unknowns", len(p.Upper), n)
	case p.Fields != nil && (len(p.Fields) != n || slices.Min(p.Fields) < 0 || slices.Max(p.Fields) >= n):
		return fmt.Errorf("each of the %d unknowns needs a field from 0 to %d", n, n-1)
	case len(c.Upper) != len(c.Lower):
		return fmt.Errorf("the constraints have %d lower and %d upper bounds", len(c.Lower), len(c.Upper))
	case c.Tol != nil && len(c.Tol) != c.Len():
		return fmt.Errorf("%d tolerances for %d constraints", len(c.Tol), c.Len())
	case c.Len() > 0 && c.Func == nil:
		return errors.New("the constraints have bounds but no function")
	case c.Len() == 0 && c.Func != nil:
		return errors.New("the constraints have a function but no bounds")
	}
	for i, x := range x0 {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("unknown %d starts at %g", i, x)
		}
		if err := checkInterval(p.Bounds(i)); err != nil {
			return fmt.Errorf("unknown %d: %w", i, err)
		}
	}
	for i, lower := range c.Lower {
		if err := checkInterval(lower, c.Upper[i]); err != nil {
			return fmt.Errorf("constraint %d: %w", i, err)
		}
	}
	return nil
}

func checkInterval(lower, upper float64) error {
	switch {
	case lower > upper:
		return fmt.Errorf("%w (%g > %g)", ErrEmptyBounds, lower, upper)
	case math.IsNaN(lower), math.IsNaN(upper), math.IsInf(lower, 1), math.IsInf(upper, -1):
		return fmt.Errorf("no number lies between the bounds %g and %g", lower, upper)
	}
	return nil
}
