// Package reduced minimises f(x) subject to m equalities c(x) = 0 by the reduced
// quasi-Newton method of J. C. Gilbert, "Une méthode à métrique variable réduite
// en optimisation avec contraintes d'égalité non linéaires", INRIA report 482
// (1986). Equation numbers are his.
//
// The n unknowns are split into m states and n − m controls, such that the block
// of the Jacobian that belongs to the states is regular. Only that block is
// factored, and the quasi-Newton matrix has order n − m. The method therefore
// suits a few parameters in a large discretised equation. The split is never
// changed: where the block turns singular, the run fails. Unknowns and constraints
// of very different sizes are weighted in the paper's norms.
package reduced

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Variant says where the curvature of the reduced problem is measured.
type Variant int

const (
	// ALG1 linearises the constraints twice in each iteration, and so measures
	// the curvature along the tangent step.
	ALG1 Variant = 1
	// ALG2 linearises them once, and updates its matrix only after a step that
	// was nearly tangent.
	ALG2 Variant = 2
)

// Options are the settings peculiar to the method. The zero value selects the defaults.
type Options struct {
	// Controls are the indices of the n − m free unknowns, by default the last ones.
	Controls []int
	// Variant is by default ALG2.
	Variant Variant
}

const (
	defaultMaxIter = 500
	// maxControls keeps the dense quasi-Newton matrix below a gigabyte.
	maxControls = 10000
)

// Minimize solves p from x0, which need not be feasible. The problem needs Grad
// and Constraints.Jac, and may have neither bounds nor inequalities.
//
// The run has converged when no entry of the reduced gradient exceeds s.GradTol
// and no constraint is violated by more than that, or than its own Tol. If that
// holds far from a solution, the status is Acceptable. Without s.GradTol, the
// reduced gradient must fall by 1e-11 in the scales of the controls, and each
// constraint to 1e-10 of its terms. The status is Singular if the block of the states is.
func Minimize(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	run, err := track.Start(ctx, p, x0, s, defaultMaxIter)
	if err != nil {
		return optim.Result{}, err
	}
	if err := check(p, len(x0), o.Variant); err != nil {
		return optim.Result{}, err
	}
	states, controls, err := split(len(x0), p.Constraints.Len(), o.Controls)
	if err != nil {
		return optim.Result{}, err
	}
	m := &method{
		program: program{run: run, constraints: p.Constraints, states: states, controls: controls},
		variant: cmp.Or(o.Variant, ALG2),
		tol:     s.GradTol,
	}
	return run.Finish(m.iterate(x0))
}

func check(p optim.Problem, n int, v Variant) error {
	c := p.Constraints
	switch {
	case p.Func == nil || p.Grad == nil:
		return errors.New("the method needs the objective and its gradient")
	case c.Len() > 0 && (c.Func == nil || c.Jac == nil):
		return errors.New("the method needs the constraints and their Jacobian")
	case v != 0 && v != ALG1 && v != ALG2:
		return fmt.Errorf("the variant is %d; it must be 1 or 2", v)
	case c.Len() > n:
		return fmt.Errorf("%d constraints for only %d unknowns", c.Len(), n)
	case n-c.Len() > maxControls:
		return fmt.Errorf("%d controls are too many for a dense matrix; the limit is %d", n-c.Len(), maxControls)
	}
	for i := range n {
		if lower, upper := p.Bounds(i); !math.IsInf(lower, -1) || !math.IsInf(upper, 1) {
			return fmt.Errorf("unknown %d has a bound, which the method cannot keep", i)
		}
	}
	for i := range c.Len() {
		if c.Lower[i] != c.Upper[i] {
			return fmt.Errorf("constraint %d is not an equality", i)
		}
	}
	return nil
}

// split returns the indices of the m states and of the controls.
func split(n, m int, chosen []int) (states, controls []int, err error) {
	controls = chosen
	if chosen == nil {
		for i := m; i < n; i++ {
			controls = append(controls, i)
		}
	}
	if len(controls) != n-m {
		return nil, nil, fmt.Errorf("%d controls are given; %d unknowns and %d constraints leave %d", len(controls), n, m, n-m)
	}
	free := make([]bool, n)
	for _, i := range controls {
		if i < 0 || i >= n {
			return nil, nil, fmt.Errorf("control %d is not among the unknowns 0 to %d", i, n-1)
		}
		if free[i] {
			return nil, nil, fmt.Errorf("control %d is given twice", i)
		}
		free[i] = true
	}
	for i := range n {
		if !free[i] {
			states = append(states, i)
		}
	}
	return states, controls, nil
}
