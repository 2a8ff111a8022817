package interp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/solvers/direct"
	"github.com/ritzfem/ritz/solvers/krylov"
)

// newton solves a problem that is nonlinear in its unknown.
type newton struct {
	*assembly[float64]
	test     []*fespace.Space
	settings problemArgs
	boundary boundaryValues[float64]
	gauge    newtonGauge

	jacobian *linearSystem[float64]
	r        []float64 // minus the residual at x; its fixed rows hold what x lacks of their values
	data     []float64 // for each field, Σ|b| over the right side of the first step
	doubtful bool      // the last correction came with a warning or with the error singular
	singular error     // the report that it solves no system
}

// smallestDamping ends the line search.
const smallestDamping = 1. / (1 << 20)

func solveNonlinear(f *frame, pos lang.Pos, a *varf, functions []*value.Function[float64], test []*fespace.Space, args problemArgs) {
	us := newUnknowns(f, pos, functions)
	us.sealed(func() {
		as := &assembly[float64]{f: f, pos: pos, g: form.NewGraph(), unknowns: us}
		as.add(a, 1)
		runNewton(as, test, args)
	})
	us.store()
}

// runNewton moves the unknowns of a residual to its zero, and leaves the Jacobian
// as its bilinear part.
func runNewton(as *assembly[float64], test []*fespace.Space, args problemArgs) {
	us := as.unknowns
	args.reportLinearOptions(&Call{as.f, as.pos})
	var err error
	as.bilinear[0], err = us.variation(as.g, as.linear[0], group{0, len(us.fields)}, form.TrialFunction)
	as.f.check(as.pos, err)
	n := newton{assembly: as, test: test, settings: args, boundary: as.boundaryValues(us.spaces), gauge: newNewtonGauge(us, args.tol())}
	n.iterate()
}

// evaluate sets r for the present x, and reports whether it is finite.
func (n *newton) evaluate() bool {
	x := n.unknowns.x
	n.r = n.load(n.test, -1)
	for _, term := range n.matrices {
		term.value.MulVec(n.r, -term.factor, x, 1)
	}
	for k, dof := range n.boundary.dofs {
		n.r[dof] = n.boundary.values[k] - x[dof]
	}
	return firstNonFinite(n.r) < 0
}

// try moves x to from + λ·step, and reports whether the residual is defined there.
// Only a whole step brings the boundary values in completely.
func (n *newton) try(from []float64, lambda float64, step []float64) (defined bool) {
	if floats.AddScaledTo(n.unknowns.x, from, lambda, step); lambda == 1 {
		n.boundary.storeIn(n.unknowns.x)
	}
	n.tentative = true
	err := n.f.attempt(func() { defined = n.evaluate() })
	n.tentative = false
	n.f.check(n.pos, nil)
	return defined && err == nil
}

func (n *newton) meetsConditions() bool {
	return !slices.ContainsFunc(n.boundary.dofs, func(dof int) bool { return n.r[dof] != 0 })
}

func (n *newton) norm() float64 { return floats.Norm(n.r, 2) }

// correction solves for the present residual with the latest Jacobian. Near a solution
// the residual is noise, which a singular Jacobian cannot match, so that is judged at the end.
func (n *newton) correction() ([]float64, error) {
	b, step := slices.Clone(n.r), make([]float64, len(n.r))
	if n.jacobian.impose(b); n.data == nil {
		n.data = n.gauge.freeSums(b, n.boundary.dofs)
	}
	n.doubtful, n.singular = false, nil
	err := n.jacobian.matrix.Solve(n.f.thread.run.ctx, step, b, func(string) { n.doubtful = true })
	n.f.check(n.pos, nil)
	_, inconsistent := errors.AsType[*direct.InconsistentError](err)
	stuck, iterated := errors.AsType[*krylov.NotConvergedError](err)
	if inconsistent || iterated && stuck.Breakdown && stuck.Method == krylov.GMRES { // both leave the least residual
		n.doubtful, n.singular, err = true, err, nil
	}
	return step, err
}

func (n *newton) stop(err error) {
	fail(n.pos, "Newton's method stopped with a residual of %.3g: %v", n.norm(), err)
}

func (n *newton) iterate() {
	if !n.evaluate() {
		fail(n.pos, "the residual is %v at the first guess of the unknown; start from another value", n.r[firstNonFinite(n.r)])
	}
	var last newtonVerdict
	for range n.settings.steps() {
		if !slices.ContainsFunc(n.r, func(v float64) bool { return v != 0 }) {
			return
		}
		n.jacobian = n.system(n.unknowns.spaces, n.test, n.boundary.dofs, Optional[float64]{}, n.settings.SolverArgs)
		step, err := n.correction()
		if err != nil {
			n.excuse(err)
			return
		}
		verdict, next, found := n.search(step, false)
		if !found && n.gauge.count > 1 {
			verdict, next, found = n.search(step, true)
		}
		switch {
		case !found:
			n.giveUp(last, fmt.Sprintf("Newton's method found no step that lowers the residual of %.3g; start nearer the solution", n.norm()))
			return
		case verdict.converged():
			n.finish(verdict, next)
			return
		}
		last = verdict
	}
	n.giveUp(last, fmt.Sprintf("Newton's method has not converged after %d iterations: the residual is %.3g", n.settings.steps(), n.norm()))
}

// search halves a step until the residual is defined, and either falls or passes the natural
// monotonicity test of Deuflhard (2004): the next correction, computed with the same
// Jacobian, is shorter. That correction also estimates the error. Without such a step x stays.
// A lenient search is the last resort, see newtonGauge.line.
func (n *newton) search(step []float64, lenient bool) (verdict newtonVerdict, next []float64, found bool) {
	x, jacobian := n.unknowns.x, n.jacobian.matrix.Matrix()
	from, residual := slices.Clone(x), n.r
	entering := !n.meetsConditions()
	var line *newtonLine
	for lambda, least := 1., n.leastDamping(step); lambda >= least; lambda /= 2 {
		if !n.try(from, lambda, step) {
			continue
		}
		next, err := n.correction()
		if errors.Is(err, direct.ErrOverflow) {
			continue
		}
		if err != nil {
			n.excuse(err)
			return newtonVerdict{}, make([]float64, len(x)), true
		}
		verdict = n.gauge.judge(jacobian, x, n.r, step, next)
		if lambda < 1 {
			clear(verdict.settled)
		} else if verdict.faint && !verdict.converged() {
			n.measureNoise(verdict, next)
		}
		if line == nil {
			line = n.gauge.line(jacobian, from, residual, step, next, verdict, lenient)
		}
		if verdict.converged() || line.accepts(lambda, n.r, next) || entering && line.tolerates(next) {
			return verdict, next, true
		}
	}
	copy(x, from)
	n.r = residual
	return newtonVerdict{}, nil, false
}

// leastDamping is smallestDamping, or less for a step that dwarfs a field, as one does that
// starts where an exponential law is flat.
func (n *newton) leastDamping(step []float64) float64 {
	const greatestExcess = 1e24
	excess, steps := 1., n.gauge.sizes(step)
	for k, size := range n.gauge.sizes(n.unknowns.x) {
		if steps[k] > 0 {
			excess = max(excess, steps[k]/size)
		}
	}
	return smallestDamping / min(excess, greatestExcess)
}

// excuse stops at the error of a linear solve, unless the problem is solved already.
// An iterative solver may well fail on a right side that is only rounding.
func (n *newton) excuse(err error) {
	none := make([]float64, len(n.r))
	jacobian := n.jacobian.matrix.Matrix()
	if !n.meetsConditions() || firstNonFinite(jacobian.Values) >= 0 || !n.gauge.judge(jacobian, n.unknowns.x, n.r, none, none).allFaint {
		n.stop(err)
	}
}

// measureNoise finds how much of the next correction is rounding, by computing it again
// from a point that differs only in its last digits. That ends the iteration for a field
// whose solution is zero, or a pressure that only a tiny penalty fixes.
func (n *newton) measureNoise(verdict newtonVerdict, next []float64) {
	x := n.unknowns.x
	saved, from, change := *n, slices.Clone(x), n.gauge.shake(x)
	if n.try(from, 1, change) {
		if noise, err := n.correction(); err == nil {
			for i := range noise {
				noise[i] += (x[i] - from[i]) - next[i]
			}
			n.gauge.allowNoise(verdict, next, noise)
		}
	}
	copy(x, from)
	*n = saved
}

// finish takes the last correction. If the Jacobian is singular, a short correction
// does not show that the residual is small too.
func (n *newton) finish(verdict newtonVerdict, next []float64) {
	const compatible, tolerable = 1e-6, 1e-2
	x, before := n.unknowns.x, n.r
	if !n.doubtful {
		floats.Add(x, next)
		n.boundary.storeIn(x)
		return
	}
	if from := slices.Clone(x); !n.try(from, 1, next) {
		copy(x, from)
		n.r = before
	}
	rest := n.gauge.unexplained(verdict, before, n.r, n.data)
	msg := fmt.Sprintf("the Jacobian is singular, or nearly so, and no solution was found (relative residual %.2g)", rest)
	if rest > tolerable {
		n.stop(errors.New(msg))
	} else if rest > compatible {
		n.f.thread.run.warn(n.pos, msg+"; the nearest solution is used")
	}
}

// giveUp fails, unless the iteration has come close to a solution and rounding in
// the terms of the form keeps it from coming closer.
func (n *newton) giveUp(last newtonVerdict, failure string) {
	if !last.floored {
		if n.singular != nil {
			n.stop(n.singular)
		}
		fail(n.pos, "%s", failure)
	}
	n.f.thread.run.warn(n.pos, fmt.Sprintf("Newton's method stalls at a relative error of %.1g, so the solution is accurate to only about %d digits",
		last.error, int(-math.Log10(last.error))))
}
