// Package local is the frame in which the local methods run. It hides fixed
// variables, keeps every evaluation within the bounds, puts the constraints in
// one form and the problem in units of its own, remembers the best point, applies
// the stopping rules, and checks the point at which a method ends.
package local

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// A Method says what an algorithm needs and what it can handle.
type Method struct {
	Name                               string
	Gradient, Inequalities, Equalities bool
	// Step is the caller's choice of [Run.Step], or nil.
	Step []float64
	// Resolution is a step tolerance, as a fraction of [Run.Step].
	Resolution float64
}

// A Run is a problem in its free variables and its own units, as a method sees it.
type Run struct {
	Lower, Upper []float64
	// Step is the distance over which each variable is first explored.
	Step []float64
	// Start is evaluated, with derivatives if the method needs them.
	Start *Point
	// The first Equalities constraints of a point are c = 0, the others c ≤ 0.
	Equalities int

	method   Method
	track    *track.Run
	problem  optim.Problem
	settings optim.Settings
	free     []int
	rows     []row
	// full is a point of the caller's problem.
	full          []float64
	best, current *Point
	iteration     int
	// lastUndefined is the number of the last evaluation that failed, or 0.
	lastUndefined int
	horizon       float64

	// unit and fUnit are the units of the variables and of f, in the caller's.
	unit  []float64
	fUnit float64
	// lengths are the steps before the bounds cut them, and size the change of f over them.
	lengths []float64
	size    float64
	// shrunk is the factor by which the steps have followed the variables towards 0.
	shrunk float64
	// strayed says that the last evaluation was a probe.
	strayed bool
	// groups lists the variables that share a step.
	groups [][]int
	// flattest is the iterate of least Optimality among those that tie with the best.
	flattest   *Point
	flattestAt int
	// remembered holds the first probes, which a method without derivatives will ask for again.
	remembered  []*Point
	remembering bool
}

// A row is the constraint sign·(c[index] − bound)/unit. Its tol, as in
// [optim.Constraints], and its size are in the caller's units.
type row struct {
	index            int
	sign, bound, tol float64
	unit, size       float64
}

func (w row) tolerance() float64 { return max(w.tol, -w.tol*w.size) }

const (
	defaultIterations = 1_000_000
	defaultTol        = -1e-10
)

// Solve checks the problem, evaluates the start, which it moves within the
// bounds, and calls iterate. That ends with a [track.Stop] or a failure, and may
// be called again with another start and in other units.
func (m Method) Solve(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, iterate func(*Run) error) (optim.Result, error) {
	limits := optim.Settings{
		MaxIter: s.MaxIter, MaxEval: s.MaxEval, MaxTime: s.MaxTime, Progress: s.Progress,
		GradTol: s.GradTol,
	}
	t, err := track.Start(ctx, p, x0, limits, defaultIterations)
	if err != nil {
		return optim.Result{}, err
	}
	r := &Run{method: m, fUnit: 1, shrunk: 1, track: t, problem: p, settings: s, full: slices.Clone(x0)}
	r.listRows()
	if err := m.check(r); err != nil {
		return optim.Result{}, err
	}
	if err = r.begin(); err == nil {
		err = r.repeat(iterate)
	}
	return r.finish(err)
}

func (m Method) check(r *Run) error {
	p, n := &r.problem, len(r.full)
	switch {
	case p.Func == nil:
		return errors.New("the objective is missing")
	case r.Equalities > 0 && !m.Equalities:
		return fmt.Errorf("%s cannot handle equality constraints", m.Name)
	case len(r.rows) > 0 && !m.Inequalities:
		return fmt.Errorf("%s cannot handle inequality constraints", m.Name)
	case m.Gradient && p.Grad == nil:
		return fmt.Errorf("%s needs the gradient of the objective", m.Name)
	case m.Gradient && len(r.rows) > 0 && p.Constraints.Jac == nil:
		return fmt.Errorf("%s needs the Jacobian of the constraints", m.Name)
	case r.settings.StepTolAbs != nil && len(r.settings.StepTolAbs) != n:
		return fmt.Errorf("%d step tolerances for %d unknowns", len(r.settings.StepTolAbs), n)
	case m.Step != nil && len(m.Step) != n:
		return fmt.Errorf("%d initial steps for %d unknowns", len(m.Step), n)
	}
	for i, h := range m.Step {
		if !(h > 0) || math.IsInf(h, 0) {
			return fmt.Errorf("initial step %d is %g; it must be positive and finite", i, h)
		}
	}
	return nil
}

func (r *Run) listRows() {
	c := &r.problem.Constraints
	var inequalities []row
	for i, lower := range c.Lower {
		tol, upper := defaultTol, c.Upper[i]
		if c.Tol != nil {
			tol = c.Tol[i]
		}
		if lower == upper {
			r.rows = append(r.rows, row{index: i, sign: 1, bound: upper, tol: tol, unit: 1})
			continue
		}
		if !math.IsInf(lower, 0) {
			inequalities = append(inequalities, row{index: i, sign: -1, bound: lower, tol: tol, unit: 1})
		}
		if !math.IsInf(upper, 0) {
			inequalities = append(inequalities, row{index: i, sign: 1, bound: upper, tol: tol, unit: 1})
		}
	}
	r.Equalities = len(r.rows)
	r.rows = append(r.rows, inequalities...)
}

func (r *Run) begin() (err error) {
	var x []float64
	for i := range r.full {
		lower, upper := r.problem.Bounds(i)
		r.full[i] = min(max(r.full[i], lower), upper)
		if lower == upper {
			continue
		}
		x, r.free, r.unit = append(x, r.full[i]), append(r.free, i), append(r.unit, 1)
		r.Lower, r.Upper = append(r.Lower, lower), append(r.Upper, upper)
	}
	r.horizon = math.Inf(1)
	if r.Start, err = r.evaluate(x); err == nil && r.method.Gradient {
		err = r.derive(r.Start)
	}
	if errors.Is(err, optim.ErrUndefined) {
		return fmt.Errorf("at the start: %w", err)
	} else if err != nil {
		return err
	}
	if err := r.Iterate(r.Start); err != nil {
		return err
	}
	if len(x) == 0 {
		return track.Stop(optim.Converged)
	}
	return r.chooseUnits()
}

// Iterate ends an iteration at p. It returns nil if another may follow.
func (r *Run) Iterate(p *Point) error {
	r.current = p
	if r.iteration > 0 && p.G != nil && r.tied(p) && (r.flattest == nil || !r.tied(r.flattest) || p.Optimality < r.flattest.Optimality) {
		r.flattest, r.flattestAt = p, r.iteration
	}
	progress := optim.Progress{Iteration: r.iteration, X: r.expand(p.X), F: p.F * r.fUnit, Infeasibility: r.infeasibility(p), Optimality: p.residual}
	r.iteration++
	if err := r.track.Record(progress, false); err != nil {
		return err
	}
	return r.track.Continue()
}

// Best returns the best point so far.
func (r *Run) Best() *Point { return r.best }

// Rescale lengthens the steps of the variables that have outgrown them a
// thousandfold, and reports whether there were any. A search in the old scales
// cannot be trusted to have converged.
func (r *Run) Rescale() (changed bool) {
	for i, x := range r.best.X {
		if step := min(math.Abs(x-r.Start.X[i]), (r.Upper[i]-r.Lower[i])/4); step > 1e3*r.Step[i] {
			r.Step[i], changed = step, true
		}
	}
	return changed
}
