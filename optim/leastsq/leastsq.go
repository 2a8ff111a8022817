// Package leastsq minimises a sum of squares, S(x) = ½‖F(x)‖², by the
// Levenberg–Marquardt trust region of Y. Béraux, J.-R. Clermont and A. Yassine,
// "Algorithme de région de confiance pour la simulation numérique d'écoulements
// de fluides viscoélastiques". Equation numbers are theirs.
//
// With J the Jacobian of F, a step solves (JᵀJ + λD)δ = −JᵀF, where D is the
// diagonal of JᵀJ, and its length is √(δᵀDδ). So the iterates do not depend on
// the units of the unknowns. Convergence is quadratic where S vanishes and J has
// full rank, and linear otherwise. One safeguard is added to the paper: no entry
// of D falls below a sixteenth of its greatest value so far.
package leastsq

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
	"github.com/ritzfem/ritz/solvers"
)

// Residuals are the function F. The callbacks follow the rules of [optim.Problem].
type Residuals struct {
	// Func returns F(x), always of the same length, which may be less than that
	// of x. The result is copied.
	Func func(x []float64) ([]float64, error)
	// Jac returns the Jacobian, one row per residual. One that is small or well
	// filled, as from [solvers.FromDense], is factored as a dense matrix.
	Jac func(x []float64) (*solvers.Matrix[float64], error)
}

// Options are the settings peculiar to the method. The zero value selects the defaults.
type Options struct {
	// Radius is the first radius of the trust region. By default it is the
	// length of the first Gauss–Newton step.
	Radius float64
	// RadiusTol ends the run when failed steps bring the radius down to it. By
	// default that is 1e-12 of the length of x, or of the Gauss–Newton step.
	RadiusTol float64
	// Unscaled takes the identity for D.
	Unscaled bool
}

// defaultMaxIter is a limit that slow linear convergence can meet.
const defaultMaxIter = 1000

// Minimize minimises S from x0, and never accepts a step that fails to lower it.
//
// The tests (20) to (22) apply if their tolerances are given: the run ends as
// Converged when ‖JᵀF‖ ≤ s.GradTol, as TargetReached when S ≤ *s.Target, and as
// SmallStep when the radius falls to o.RadiusTol. If one holds far from a minimum,
// the status is Acceptable. Without s.GradTol, the run has converged when the
// Gauss–Newton step changes neither F nor x noticeably. If the radius collapses
// while JᵀF still promises a decrease, as it does with a wrong Jacobian, the status is Stalled.
//
// In the reports to s.Progress, Step is the radius and Shift is λ.
func Minimize(ctx context.Context, r Residuals, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	switch {
	case r.Func == nil || r.Jac == nil:
		return optim.Result{}, errors.New("the method needs the residuals and their Jacobian")
	case !(o.Radius >= 0) || math.IsInf(o.Radius, 1):
		return optim.Result{}, fmt.Errorf("the radius is %g; it must be positive and finite", o.Radius)
	case !(o.RadiusTol >= 0):
		return optim.Result{}, fmt.Errorf("the tolerance on the radius is %g; it must be positive", o.RadiusTol)
	}
	t := &trustRegion{Options: o, residuals: r, gradTol: s.GradTol, x: slices.Clone(x0), peak: make([]float64, len(x0))}
	var err error
	if t.run, err = track.Start(ctx, optim.Problem{Func: t.halfSquare}, x0, s, defaultMaxIter); err != nil {
		return optim.Result{}, err
	}
	return t.run.Finish(t.doubt(t.iterate()))
}

// leastScale is the fraction of its greatest length below which a column of J
// no longer lowers D. Without it, an unknown whose column vanishes would take
// ever longer steps, and hold the radius down for all the others.
const leastScale = 0.25

// trustRegion is the state of a run. It works in the scaled unknowns D^½·x.
type trustRegion struct {
	Options
	run       *track.Run
	residuals Residuals
	gradTol   float64

	x, f   []float64 // the iterate and its residuals
	cost   float64   // S(x)
	latest []float64 // the residuals at the last point tried
	lambda float64
	first  float64 // ‖F‖ at the start
	floor  float64 // the radius at which the run ends

	jac      *solvers.Matrix[float64] // J·D^-½
	scale    []float64                // D^½
	columns  []float64                // the lengths of the columns of jac
	peak     []float64                // the greatest length that each column of J has had
	gradNorm float64                  // ‖JᵀF‖
	gradient []float64                // D^-½·JᵀF
	slope    float64                  // ‖D^-½·JᵀF‖
	sparse   sparseModel
}

// halfSquare returns S(x), and keeps F(x).
func (t *trustRegion) halfSquare(x []float64) (float64, error) {
	f, err := t.residuals.Func(x)
	switch {
	case err != nil:
		return 0, err
	case len(f) == 0:
		return 0, errors.New("there are no residuals")
	case t.f != nil && len(f) != len(t.f):
		return 0, fmt.Errorf("there are %d residuals, but there were %d at the start", len(f), len(t.f))
	}
	t.latest = append(t.latest[:0], f...)
	return floats.Dot(f, f) / 2, nil
}

func (t *trustRegion) iterate() (err error) {
	if t.cost, err = t.run.Func(t.x); err != nil {
		return err
	}
	t.f, t.first = slices.Clone(t.latest), floats.Norm(t.latest, 2)
	if err := t.linearise(t.x, t.f); err != nil {
		return err
	}
	for k := 0; ; k++ {
		at := optim.Progress{Iteration: k, X: t.x, F: t.cost, Optimality: t.gradNorm, Step: t.Radius, Shift: t.lambda}
		if err := t.run.Record(at, true); err != nil {
			return err
		}
		if t.gradNorm <= t.gradTol {
			return track.Stop(optim.Converged)
		}
		m := t.model()
		newton, err := t.solve(m, 0)
		if err != nil {
			return err
		}
		if t.gradTol == 0 && t.negligible(newton) {
			return track.Stop(optim.Converged)
		}
		if err := t.run.Continue(); err != nil {
			return err
		}
		if err := t.advance(m, newton); err != nil {
			return err
		}
	}
}

// linearise takes the Jacobian at x, where the residuals are f. On an error it changes nothing.
func (t *trustRegion) linearise(x, f []float64) error {
	t.run.Result.GradEvals++
	jac, err := t.residuals.Jac(x)
	if err != nil {
		return err
	}
	if err := track.CheckMatrix("the Jacobian", jac, len(f), len(x)); err != nil {
		return err
	}
	t.jac, t.scale = jac.Clone(), make([]float64, len(x))
	_, columns := jac.CSR()
	if !t.Unscaled {
		for k, j := range columns {
			t.scale[j] = math.Hypot(t.scale[j], jac.Values[k])
		}
	}
	for j, d := range t.scale {
		t.peak[j] = max(t.peak[j], d)
		t.scale[j] = cmp.Or(max(d, leastScale*t.peak[j]), 1)
	}
	for k, j := range columns {
		t.jac.Values[k] /= t.scale[j]
	}
	t.columns = make([]float64, len(x))
	for k, j := range columns {
		t.columns[j] = math.Hypot(t.columns[j], t.jac.Values[k])
	}
	g := make([]float64, len(x))
	t.jac.MulVecTrans(g, 1, f, 0)
	t.gradient, t.slope, t.gradNorm = g, floats.Norm(g, 2), t.length(g)
	return nil
}

// length returns ‖D^½·v‖.
func (t *trustRegion) length(v []float64) float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(v)), v, t.scale), 2)
}

// advance halves the radius until a step lowers S, takes that step, and doubles the radius.
func (t *trustRegion) advance(m model, newton step) error {
	t.floor = cmp.Or(t.RadiusTol, 1e-12*cmp.Or(t.extent(), newton.length))
	t.Radius = cmp.Or(t.Radius, newton.length)
	x := make([]float64, len(t.x))
	for {
		step, err := t.hebden(m, newton)
		if err != nil {
			return err
		}
		floats.Add(floats.DivTo(x, step.delta, t.scale), t.x)
		if slices.Equal(x, t.x) {
			return t.collapse()
		}
		t.lambda = step.lambda
		if moved, err := t.try(x); err != nil || moved {
			t.Radius = min(2*t.Radius, math.MaxFloat64)
			return err
		}
		// Radii beyond the length of the failed step would only repeat it.
		if t.Radius = min(t.Radius, step.length) / 2; !(t.Radius > t.floor) {
			return t.collapse()
		}
	}
}

// try moves to x if S is lower there and the Jacobian is defined.
func (t *trustRegion) try(x []float64) (moved bool, err error) {
	cost, err := t.run.Func(x)
	if err == nil && t.decrease() > 0 {
		if err = t.linearise(x, t.latest); err == nil {
			t.x, t.cost, t.f = x, cost, slices.Clone(t.latest)
			return true, nil
		}
	}
	if errors.Is(err, optim.ErrUndefined) {
		err = nil
	}
	return false, err
}

// decrease returns by how much 2S is lower at the last point tried. Residuals
// that do not change drop out of it, however large they are.
func (t *trustRegion) decrease() (sum float64) {
	for i, f := range t.f {
		sum += (f - t.latest[i]) * (f + t.latest[i])
	}
	return sum
}
