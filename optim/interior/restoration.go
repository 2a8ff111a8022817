package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// The constants of section 3.3.
const (
	rho        = 1000 // the weight of the violation
	kappaResto = 0.9  // the reduction of θ that ends the phase
)

// errRestored ends a restoration phase that has found a point to go on from.
var errRestored = errors.New("feasibility restored")

// restoration is the model and the phase of problem (30): minimise ρ·Σ(p + n)
// near the point where the main phase got stuck, subject to c(x) − p + n = 0.
// Each constraint's p and n follow the main phase's unknowns, as slacks.
type restoration struct {
	*solver
	main *mainPhase
	from reference
	// began is false at the first iterate, which the main phase has reported.
	began bool
	// recentred is the iteration at which p and n were last reset.
	recentred int
}

// restore moves the main phase to a less infeasible point that its filter accepts.
func (m *mainPhase) restore() error {
	r := &restoration{main: m, from: reference{theta: m.cur.theta, phi: m.phi(m.cur)}, recentred: -2}
	m.search.augment(r.from)
	if err := r.start(); err != nil {
		return err
	}
	if err := r.iterate(); !errors.Is(err, errRestored) {
		return err
	}

	// Update z as if the whole phase had been one step.
	before, d := m.cur.clone(), m.step
	if err := m.moveTo(r.cur.x); err != nil {
		return err
	}
	for k, z := range before.z {
		d.z[k] = (m.barrier.mu-z*(m.cur.gap[k]-before.gap[k]))/before.gap[k] - z
	}
	alpha := m.dualStep(d)
	for k := range m.cur.z {
		m.cur.z[k] += alpha * d.z[k]
	}
	if normInf(m.cur.z) > 1e3 {
		fill(m.cur.z, 1)
	}
	if m.bfgs != nil {
		m.bfgs.reset()
	}
	m.inertia.first, m.kkt.ready = 0, false
	return m.estimateMultipliers()
}

func (r *restoration) start() error {
	m := r.main
	sh := shape{core: m.core, m: m.m, slacks: slices.Clone(m.slacks), bounds: slices.Clone(m.bounds)}
	for k := range sh.bounds {
		sh.bounds[k].weight = 1
	}
	for row := range m.m {
		for _, sign := range []float64{-1, 1} {
			sh.addBounds(sh.n(), 0, math.Inf(1))
			sh.slacks = append(sh.slacks, slack{row, sign})
		}
	}
	if m.restorer == nil {
		m.restorer = newKKT(&sh, m.program.run, m.opt.PivotTol)
	}
	opt := *m.opt
	opt.Barrier, opt.LineSearch, opt.MuInit = Monotone, true, max(m.barrier.mu, normInf(m.cur.c))
	r.solver = newSolver(r, sh, r, &opt, m.restorer, m.bfgs != nil && !m.linear)
	r.linear = m.linear
	r.barrier = newBarrier(&opt, m.tol/100)
	r.anchor = slices.Clone(m.cur.x)
	r.weight = make([]float64, len(r.anchor))
	for i, x := range r.anchor {
		r.weight[i] = 1 / max(1, x*x)
	}
	copy(r.cur.x, m.cur.x)
	for k, z := range m.cur.z {
		r.cur.z[k] = min(rho, z)
	}
	return r.centre(m.cur.c)
}

// centre gives p and n their best values for constraint values c, eq. (33).
func (r *restoration) centre(c []float64) error {
	mu, p := r.barrier.mu, r.cur
	elastic, z := p.x[r.main.n():], p.z[len(r.main.bounds):]
	for row, value := range c {
		// The smaller of the two, in a form free of cancellation.
		size := rho * math.Abs(value)
		small := (mu + mu*mu/(math.Hypot(mu, size)+size)) / (2 * rho)
		elastic[2*row], elastic[2*row+1] = small+max(value, 0), small+max(-value, 0)
	}
	for k, e := range elastic {
		z[k] = mu / e
	}
	clear(p.y)
	return r.moveTo(p.x)
}

func (r *restoration) values(c, x []float64) (float64, error) {
	elastic := x[r.main.n():]
	if err := r.main.program.constraints(c, x); err != nil {
		return 0, err
	}
	for row := range c {
		c[row] += elastic[2*row+1] - elastic[2*row]
	}
	return rho * norm1(elastic), nil
}

func (r *restoration) derivatives(grad, x []float64) (*matrix, error) {
	fill(grad[r.main.n():], rho)
	return r.main.program.jacobian(x)
}

func (r *restoration) hessian(x, y []float64) (*matrix, error) {
	if r.linear {
		return nil, nil //nolint:nilnil // a nil matrix is zero
	}
	return r.main.program.weightedHessian(x, 0, y)
}

// judge ends the phase once the main phase can take over. If problem (30) is
// solved before that, the violation is at a local minimum.
func (r *restoration) judge() error {
	if !r.began {
		r.began = true
		return nil
	}
	m, t := r.main, r.main.trial
	copy(t.x, r.cur.x)
	ok, err := defined(m.evaluate(t))
	if err != nil {
		return err
	}
	if ok && t.theta <= kappaResto*r.from.theta {
		if phi := m.phi(t); m.search.filter.accepts(t.theta, phi) && r.from.improves(t.theta, phi) {
			return errRestored
		}
	}
	if !ok {
		t.f = math.NaN()
		if err := m.program.constraints(t.c, t.x); err != nil {
			return err
		}
	}
	solved := r.kktError(0) <= m.tol
	if ok && solved && normInf(t.c) <= m.tol && m.feasibleRestarts < 5 {
		m.feasibleRestarts++
		m.search.restart()
		return errRestored
	}
	violation, _ := m.program.violation(t.c, t.x, 0)
	if err := m.record(r.solver, t.f, violation, false); err != nil {
		return err
	}
	if solved {
		return r.verdict()
	}
	return m.program.run.Continue()
}

// verdict names the failure of a phase that has reached a stationary point.
func (r *restoration) verdict() error {
	if normInf(r.main.trial.c) > 100*r.main.tol {
		return track.Stop(optim.Infeasible)
	}
	return track.Stop(optim.NoFeasibleStep)
}

// rescue resets p and n, which makes the point feasible for problem (30).
func (r *restoration) rescue(optim.Status) error {
	m := r.main
	if r.kktError(0) <= m.opt.AcceptableTol*rho {
		return r.verdict()
	}
	if m.iteration <= r.recentred+1 {
		return track.Stop(optim.NoFeasibleStep)
	}
	r.recentred = m.iteration
	if err := m.program.constraints(m.trial.c, r.cur.x); err != nil {
		return err
	}
	r.search.restart()
	return r.centre(m.trial.c)
}
