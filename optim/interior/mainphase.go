package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// mainPhase runs the solver on the caller's problem: it chooses the start,
// decides when to stop, and turns to the restoration phase when stuck.
type mainPhase struct {
	*solver
	program *program
	tol     float64
	gauge   gauge
	// refits counts the changes of units, and escapes the saddles that were left.
	refits, escapes int
	// firstReach is the largest of the caller's unknowns up to the first step.
	firstReach float64
	origin     []float64 // the caller's start
	polish     polish
	// flat is true while the objective has shown no slope.
	flat bool
	// normalised is true if all sizes are kept near 1. A problem in ordinary units keeps
	// its own, so that the options mean what they do in Ipopt.
	normalised bool

	iteration       int
	acceptableRun   int     // successive iterates that met the acceptable tolerances
	acceptableError float64 // at the first of them
	lastAcceptable  *point
	// feasibleRestarts counts the times that the filter barred a feasible point.
	feasibleRestarts int

	estimator, restorer *kkt // kept for the analysis of their patterns
}

// estimateMultipliers sets y to the least-squares estimate of eq. (36), or to
// zero if that is too large or not unique.
func (m *mainPhase) estimateMultipliers() error {
	p := m.cur
	clear(p.y)
	if m.m == 0 || m.opt.MaxMultiplier == 0 {
		return nil
	}
	if m.estimator == nil {
		m.estimator = newKKT(&m.shape, m.program.run, m.opt.PivotTol)
	}
	if err := m.estimator.load(nil, p.jac, false); err != nil {
		return err
	}
	fill(m.diag, 1)
	if state, err := m.estimator.factor(m.diag, 0, 0); err != nil || state != regular {
		return err
	}
	clear(m.rhs)
	m.lagrangianGradient(m.rhs[:m.n()], p)
	if m.estimator.solve(m.step.xy, m.rhs) && normInf(m.step.y) <= m.opt.MaxMultiplier {
		for r, y := range m.step.y {
			p.y[r] = -y
		}
	}
	return nil
}

// judge reports the current iterate and applies the stopping tests, step A-2.
func (m *mainPhase) judge() error {
	g := m.program
	violation, feasible := g.violation(m.cur.c, m.cur.x, m.opt.Required.Violation)
	feasible = feasible && normInf(m.cur.c) <= max(m.opt.Required.Violation, DefaultOptions().Required.Violation)
	if err := m.record(m.solver, m.cur.f, violation, feasible); err != nil {
		return err
	}
	m.gauge.notePeaks(g.expand(m.cur.x))
	m.gauge.peakValue = max(m.gauge.peakValue, math.Abs(m.cur.f/g.scale))
	if m.needsMeasuring() {
		if _, err := m.followSizes(); err != nil {
			return err
		}
	}
	m.notePolish()
	if err := m.concludeIfSolved(); err != nil {
		return err
	}
	if m.settlesForAcceptable() {
		if err := m.concludeAcceptable(); err != nil {
			return err
		}
	}
	if m.diverged() {
		return track.Stop(optim.Diverged)
	}
	return g.run.Continue()
}

// diverged compares the unknowns with Options.DivergedAt. Its default is a ratio to
// their size after one step, which shows their unit.
func (m *mainPhase) diverged() bool {
	reach := normInf(m.program.expand(m.cur.x))
	if m.opt.DivergedAt != DefaultOptions().DivergedAt {
		return reach > m.opt.DivergedAt
	}
	if m.iteration <= 2 {
		m.firstReach = max(1, m.firstReach, reach)
	}
	return reach > m.opt.DivergedAt*m.firstReach
}

// rescue is called when no step from the current point is acceptable, step A-9.
func (m *mainPhase) rescue(cause optim.Status) error {
	if changed, err := m.followSizes(); changed || err != nil {
		return err
	}
	if m.acceptableRun == 0 && normInf(m.cur.c) > m.tol/100 {
		return m.restore()
	}
	escapes := m.escapes
	m.polish.idle = patience
	if err := m.concludeIfSolved(); err != nil || m.escapes > escapes {
		return err
	}
	if m.acceptableRun > 0 {
		return m.concludeAcceptable()
	}
	return track.Stop(cause)
}

// record reports the iterate of s, which is either phase's solver.
func (m *mainPhase) record(s *solver, f, violation float64, feasible bool) error {
	g := m.program
	m.iteration++
	return g.run.Record(optim.Progress{
		Iteration: m.iteration - 1, X: g.expand(s.cur.x), F: f / g.scale,
		Infeasibility: violation, Optimality: s.kktError(0),
		Step: s.search.alpha, Barrier: s.barrier.mu, Shift: s.inertia.deltaW, Restoring: s != m.solver,
	}, feasible)
}

// finish completes the result of a run that err ended. After a breakdown it
// falls back on the last acceptable iterate, if there was one.
func (m *mainPhase) finish(err error) error {
	g, res := m.program, &m.program.run.Result
	stop, stopped := errors.AsType[track.Stop](err)
	if !stopped {
		return err
	}
	breakdowns := []optim.Status{optim.Stalled, optim.Singular, optim.NoFeasibleStep, optim.Infeasible}
	if m.lastAcceptable != nil && slices.Contains(breakdowns, optim.Status(stop)) {
		m.cur, stop = m.lastAcceptable, track.Stop(optim.Acceptable)
		m.lagrangianGradient(m.gradL, m.cur)
		copy(res.X, g.expand(m.cur.x))
		res.F, res.Optimality = m.cur.f/g.scale, m.kktError(0)
		res.Infeasibility, _ = g.violation(m.cur.c, m.cur.x, 0)
	}
	res.Multipliers, err = g.multipliers(m.cur)
	if err == nil && m.opt.HonorBounds {
		err = m.project(res)
	}
	// These last evaluations only polish the result: a limit must not undo it.
	if _, limit := errors.AsType[track.Stop](err); err != nil && !limit && !errors.Is(err, optim.ErrUndefined) {
		return err
	}
	return stop
}

// project moves the result back within the bounds as the caller gave them.
func (m *mainPhase) project(res *optim.Result) error {
	moved := false
	for i, x := range res.X {
		lower, upper := m.program.problem.Bounds(i)
		res.X[i] = min(max(x, lower), upper)
		moved = moved || res.X[i] != x
	}
	if !moved {
		return nil
	}
	f, err := m.program.run.Func(res.X)
	if err == nil {
		res.F = f
	}
	return err
}
