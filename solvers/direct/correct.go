package direct

import (
	"context"
	"math"
	"slices"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
	"github.com/ritzfem/ritz/solvers/internal/vec"
)

// A corrector solves a system whose accurate product differs from the factored matrix by
// rounding. That matters only along a few soft modes, but there by any factor, so plain
// refinement may diverge where a Krylov method needs one step for each mode.
type corrector[T solvers.Scalar] struct {
	solution[T]
	product func(y, x []T) error
	weights []T // of the unknowns in norms; 0 for those that a penalty fixes
}

// correct solves with the accurate product, by GMRES-based iterative refinement (Carson and
// Higham, 2017) in its conjugate residual form. It returns the solution and the relative
// size of its last correction, which is infinite if it has failed.
func (s solution[T]) correct(ctx context.Context, product func(y, x []T) error) (x []T, remaining float64, err error) {
	// A solution that outgrows the first one by this much is that of a singular system.
	const goal, rounds, growth = 1e-9, 6, 1e8
	c := corrector[T]{s, product, make([]T, s.n)}
	scale := s.doubts.scale
	for i := range c.weights {
		if !s.penalty[i] {
			c.weights[i] = scalar.Of[T](1 / scale[i] / scale[i])
		}
	}
	x, r := make([]T, s.n), make([]T, s.n)
	c.precondition(x, s.rhs)
	first := c.norm(x)
	remaining = math.Inf(1)
	for range rounds {
		if err := product(r, x); err != nil {
			return nil, 0, err
		}
		for i, b := range s.rhs {
			r[i] = b - r[i]
		}
		c.precondition(r, r)
		// Where the factors are too stiff, the residual understates the error as much as they did x.
		if left := c.norm(r) / min(first, c.norm(x)); left <= goal {
			return x, left, nil
		}
		step, solved, err := c.solve(ctx, r)
		if vec.AddScaled(x, 1, step); err != nil || !(c.norm(x) <= growth*first) {
			return nil, math.Inf(1), err
		}
		last := remaining
		if remaining = c.norm(step) / c.norm(x); !solved {
			return x, max(remaining, c.norm(r)/first), nil
		}
		if remaining <= goal || remaining > last/2 {
			break
		}
	}
	return x, remaining, nil
}

func (c corrector[T]) precondition(x, b []T) {
	c.doubts.whole.substitute(x, b, c.transposed, c.vectors)
}

func (c corrector[T]) dot(x, y []T) (sum T) {
	for i, w := range c.weights {
		sum += scalar.Conj(x[i]) * w * y[i]
	}
	return sum
}

func (c corrector[T]) norm(x []T) float64 { return math.Sqrt(scalar.Re(c.dot(x, x))) }

// solve returns the step that removes most of the preconditioned residual r, and
// leaves the rest in r (Eisenstat, Elman and Schultz, 1983).
func (c corrector[T]) solve(ctx context.Context, r []T) (step []T, solved bool, err error) {
	const reduction, useful, maxSteps = 1e-6, 1e-2, 60
	step = make([]T, len(r))
	first := c.norm(r)
	var directions, images [][]T
	for len(images) < maxSteps && c.norm(r) > reduction*first {
		// The last image, unlike the residual, extends the subspace even after a step that gained nothing.
		direction, image := slices.Clone(r), make([]T, len(r))
		if len(images) > 0 {
			copy(direction, images[len(images)-1])
		}
		if err := c.product(image, direction); err != nil {
			return step, false, err
		}
		c.precondition(image, image)
		before := c.norm(image)
		for k, earlier := range images {
			share := c.dot(earlier, image)
			vec.AddScaled(image, -share, earlier)
			vec.AddScaled(direction, -share, directions[k])
		}
		length := c.norm(image)
		if !(length > 1e-12*before) {
			break
		}
		vec.Scale(1/length, image)
		vec.Scale(1/length, direction)
		share := c.dot(image, r)
		vec.AddScaled(step, share, direction)
		vec.AddScaled(r, -share, image)
		directions, images = append(directions, direction), append(images, image)
	}
	return step, c.norm(r) <= useful*first, ctx.Err()
}
