package interior_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/interior"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
	"github.com/ritzfem/ritz/solvers"
)

type vec = []float64

func hock(name string) testproblem.Case {
	all := testproblem.HockSchittkowski()
	return all[slices.IndexFunc(all, func(c testproblem.Case) bool { return c.Name == name })]
}

// variants runs a test with both barrier strategies and both kinds of Hessian.
func variants(t *testing.T, test func(t *testing.T, o *interior.Options)) {
	t.Helper()
	for _, barrier := range []interior.Barrier{interior.Adaptive, interior.Monotone} {
		for _, limited := range []bool{false, true} {
			o := interior.DefaultOptions()
			o.Barrier, o.LimitedMemory = barrier, limited
			t.Run(fmt.Sprintf("barrier=%d,bfgs=%t", barrier, limited), func(t *testing.T) { test(t, o) })
		}
	}
}

// kktResidual measures the first-order conditions from the problem's own functions.
func kktResidual(p optim.Problem, res optim.Result) float64 {
	x, mult := res.X, res.Multipliers
	grad, c := make(vec, len(x)), make(vec, p.Constraints.Len())
	_ = p.Grad(grad, x)
	scale, worst := 1.0, 0.0
	for _, g := range grad {
		scale = max(scale, math.Abs(g))
	}
	for _, lambda := range mult.Constraints {
		scale = max(scale, math.Abs(lambda)/1e4) // they blow up where a constraint's gradient vanishes
	}
	side := func(multiplier, gap float64) {
		worst = max(worst, -gap, min(multiplier/scale, multiplier*gap/scale))
	}
	if len(c) > 0 {
		_ = p.Constraints.Func(c, x)
		jac, _ := p.Constraints.Jac(x)
		jac.MulVecTrans(grad, 1, mult.Constraints, 1)
	}
	for i, value := range c {
		size := max(1, math.Abs(value))
		side(max(-mult.Constraints[i], 1e-300), (value-p.Constraints.Lower[i])/size)
		side(max(mult.Constraints[i], 1e-300), (p.Constraints.Upper[i]-value)/size)
	}
	for i, g := range grad {
		lower, upper := p.Bounds(i)
		side(max(mult.Lower[i], 1e-300), x[i]-lower)
		side(max(mult.Upper[i], 1e-300), upper-x[i])
		worst = max(worst, math.Abs(g-mult.Lower[i]+mult.Upper[i])/scale)
	}
	return worst
}

func solve(t *testing.T, c testproblem.Case, p optim.Problem, o *interior.Options) optim.Result {
	t.Helper()
	res, err := interior.Minimize(t.Context(), p, c.Start, optim.Settings{}, o)
	if err != nil || !res.Status.Success() {
		t.Errorf("%s: %v, %v after %d iterations", c.Name, res.Status, err, res.Iterations)
		return res
	}
	if !(math.Abs(res.F-c.Minimum) <= 1e-6*max(1, math.Abs(c.Minimum))) {
		t.Errorf("%s: minimum %.10g, want %.10g", c.Name, res.F, c.Minimum)
	}
	if r := kktResidual(p, res); !(r < 1e-4) {
		t.Errorf("%s: KKT residual %g", c.Name, r)
	}
	return res
}

func TestHockSchittkowski(t *testing.T) {
	variants(t, func(t *testing.T, o *interior.Options) {
		var counts []int
		total := 0
		for _, c := range testproblem.HockSchittkowski() {
			res := solve(t, c, c.Problem(), o)
			counts, total = append(counts, res.Iterations), total+res.Iterations
		}
		t.Log(total, counts)
		if total > 25*len(counts) {
			t.Errorf("%d iterations for %d problems", total, len(counts))
		}
	})
}

// From any start a run must end at a KKT point or at a local minimum of the
// infeasibility, and say which.
func TestRandomStarts(t *testing.T) {
	variants(t, func(t *testing.T, o *interior.Options) {
		random := rand.New(rand.NewPCG(1, 2))
		runs, failures, iterations := 0, 0, 0
		for _, c := range testproblem.HockSchittkowski() {
			for range 5 {
				p, x := c.Problem(), slices.Clone(c.Start)
				for i := range x {
					x[i] += 2 * random.NormFloat64()
				}
				res, err := interior.Minimize(t.Context(), p, x, optim.Settings{MaxIter: 500}, o)
				runs, iterations = runs+1, iterations+res.Iterations
				switch {
				case err != nil:
					t.Errorf("%s from %v: %v", c.Name, x, err)
				case res.Status.Success():
					if r := kktResidual(p, res); !(r < 1e-3) {
						t.Errorf("%s from %v: KKT residual %g with multipliers %g", c.Name, x, r, res.Multipliers.Constraints)
					}
				case res.Status != optim.Infeasible:
					failures++
					t.Logf("%s from %v: %v after %d", c.Name, x, res.Status, res.Iterations)
				}
			}
		}
		t.Log(runs, "runs,", iterations, "iterations")
		if failures > runs/50 {
			t.Errorf("%d of %d runs failed", failures, runs)
		}
	})
}

func TestHardProblems(t *testing.T) {
	cases := []testproblem.Case{
		{Name: "repeated row", Objective: "x1*x1 + x2*x2 + x3*x3", Start: vec{3, 1, 2}, Minimum: 0.5,
			Constraints: "x1 + x2 == 1; 2*x1 + 2*x2 == 2"},
		{Name: "repeated curve", Objective: "x1 + x2 + x3*x3", Start: vec{3, 1, 2}, Minimum: -2,
			Constraints: "x1*x1 + x2*x2 == 2; 0.3*x1*x1 + 0.3*x2*x2 == 0.6"},
		{Name: "singular Hessian", Objective: "sq(x1 + x2 - 1)", Start: vec{3, 1}},
		{Name: "near a saddle", Objective: "sq(x1*x1 - 1) + x2*x2", Start: vec{1e-3, 1}},
		{Name: "Maratos", Objective: "2*(x1*x1 + x2*x2 - 1) - x1", Start: vec{0.8, 0.6}, Minimum: -1,
			Constraints: "x1*x1 + x2*x2 == 1"},
		{Name: "Wächter-Biegler", Objective: "x1", Start: vec{-2, 3, 1}, Minimum: 1,
			Lower: vec{math.Inf(-1), 0, 0}, Constraints: "x1*x1 - x2 == -1; x1 - x3 == 1"},
		{Name: "badly scaled", Objective: "1e9*(sq(x1-1) + sq(x2-2))", Start: vec{5, 5}, Minimum: 2e9,
			Constraints: "1e7*(x1 + x2) <= 1e7"},
		{Name: "undefined beyond zero", Objective: "x1 - log(x1)", Start: vec{30}, Minimum: 1},
		{Name: "all fixed", Objective: "x1*x2", Start: vec{0, 0}, Lower: vec{2, 3}, Upper: vec{2, 3}, Minimum: 6,
			Constraints: "x1 + x2 <= 9"},
		{Name: "fixed and equal", Objective: "x1*x2", Start: vec{0, 0}, Lower: vec{2, 3}, Upper: vec{2, 3}, Minimum: 6,
			Constraints: "x1 + x2 == 5"},
	}
	variants(t, func(t *testing.T, o *interior.Options) {
		for _, c := range cases {
			solve(t, c, c.Problem(), o)
		}
	})
}

func TestFailuresAreNamed(t *testing.T) {
	cases := []struct {
		testproblem.Case
		code int
	}{
		{testproblem.Case{Objective: "x1", Start: vec{1, 1}, Constraints: "x1*x1 + x2*x2 == -1"}, 2},
		{testproblem.Case{Objective: "x1", Start: vec{0, 0}, Constraints: "x1*x1 + x2*x2 <= 1; x1 + x2 >= 3"}, 2},
		{testproblem.Case{Objective: "x1*x1", Start: vec{0, 0}, Constraints: "x1 + x2 == 1; x1 + x2 == 2"}, 2},
		{testproblem.Case{Objective: "x1*x1", Start: vec{0}, Upper: vec{1}, Constraints: "x1 >= 5"}, 2},
		{testproblem.Case{Objective: "-x1 + x2*x2", Start: vec{1, 1}, Lower: vec{0, 0}}, 4},
		{testproblem.Case{Objective: "-x1*x1 - x2", Start: vec{1, 1}, Constraints: "x1 - x2 == 0"}, 4},
		{testproblem.Case{Objective: "x1", Start: vec{1}, Constraints: "x1 == 0; x1*x1 == 0"}, -10},
		{testproblem.Case{Objective: "sqrt(x1)", Start: vec{-1}}, -13},
		{testproblem.Case{Objective: "x1", Start: vec{0}, Lower: vec{1}, Upper: vec{0}}, -100},
	}
	variants(t, func(t *testing.T, o *interior.Options) {
		for _, c := range cases {
			res, err := interior.Minimize(t.Context(), c.Problem(), c.Start, optim.Settings{}, o)
			code := interior.Code(res.Status, err)
			if o.LimitedMemory && res.Status == optim.Stalled && res.F < -1e12 {
				code = 4 // rounding may stop a quasi-Newton run before x counts as infinite
			}
			if code != c.code {
				t.Errorf("%s with %q: code %d (%v, %v), want %d", c.Objective, c.Constraints, code, res.Status, err, c.code)
			}
		}
	})
}

func TestQuadraticPrograms(t *testing.T) {
	cases := []testproblem.Case{
		hock("hs3"), hock("hs21"), hock("hs28"), hock("hs35"), hock("hs53"), hock("hs76"),
		{Name: "linear", Objective: "-x1 - 2*x2", Start: vec{0, 0}, Lower: vec{0, 0}, Minimum: -5,
			Constraints: "x1 + x2 <= 3; x2 - x1 <= 1"},
		{Name: "concave", Objective: "-x1*x1 - x2*x2", Start: vec{0.6, 0.6}, Lower: vec{0, 0}, Upper: vec{1, 2}, Minimum: -5},
	}
	for _, c := range cases {
		p := c.Problem()
		p.Quadratic, p.Constraints.Linear = true, true
		if res := solve(t, c, p, nil); res.HessEvals != 1 || res.Iterations > 15 {
			t.Errorf("%s: %d Hessians, %d iterations", c.Name, res.HessEvals, res.Iterations)
		}
	}
	p := testproblem.Case{Objective: "x1*x1", Upper: vec{1}, Constraints: "x1 >= 5"}.Problem()
	p.Quadratic, p.Constraints.Linear = true, true
	if res, err := interior.Minimize(t.Context(), p, vec{0}, optim.Settings{}, nil); res.Status != optim.Infeasible {
		t.Errorf("an infeasible program gives %v, %v", res.Status, err)
	}
}

func TestFixedVariables(t *testing.T) {
	c := testproblem.Case{
		Objective: "x1*x1 + x1*x2 + x2*x2 + x2*x3 + x3*x3 - x1 - x2 - x3", Constraints: "x1 + x2 >= 2",
		Start: vec{0, 0, 0}, Lower: vec{-9, 2, -9}, Upper: vec{9, 2, 9}, Minimum: 1.75,
	}
	for _, treatment := range []interior.Fixed{interior.Eliminate, interior.Constrain, interior.Relax} {
		o := interior.DefaultOptions()
		o.Fixed = treatment
		if res := solve(t, c, c.Problem(), o); res.X[1] != 2 {
			t.Errorf("treatment %d moves the fixed variable to %g", treatment, res.X[1])
		}
	}
}

func TestHessianMayBeOneTriangle(t *testing.T) {
	c := hock("hs71")
	full := solve(t, c, c.Problem(), nil)
	for _, side := range []int{-1, 1} {
		p := c.Problem()
		p.Hess = func(x vec, sigma float64, lambda vec) (*solvers.Matrix[float64], error) {
			h, err := c.Problem().Hess(x, sigma, lambda)
			return h.Filter(func(i, j int, _ float64) bool { return side*(i-j) >= 0 }), err
		}
		if res := solve(t, c, p, nil); res.Iterations != full.Iterations {
			t.Errorf("%d iterations, but %d with the full Hessian", res.Iterations, full.Iterations)
		}
	}
}

func TestWarmStart(t *testing.T) {
	c := hock("hs100")
	cold := solve(t, c, c.Problem(), nil)
	o := interior.DefaultOptions()
	c.Start, o.WarmStart = cold.X, &cold.Multipliers
	if warm := solve(t, c, c.Problem(), o); warm.Iterations > 4 {
		t.Errorf("%d iterations from the solution", warm.Iterations)
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	c := hock("hs38")
	target := 100.0
	for want, s := range map[optim.Status]optim.Settings{
		optim.IterationLimit:  {MaxIter: 2},
		optim.EvaluationLimit: {MaxEval: 3},
		optim.TimeLimit:       {MaxTime: time.Nanosecond},
		optim.TargetReached:   {Target: &target},
		optim.SmallChange:     {FuncTolAbs: 1},
		optim.SmallStep:       {StepTolRel: 0.1},
	} {
		res, err := interior.Minimize(t.Context(), c.Problem(), c.Start, s, nil)
		if f, _ := c.Problem().Func(res.X); err != nil || res.Status != want || !(math.Abs(f-res.F) <= 1e-9*f) {
			t.Errorf("%v, %v with f = %g for %g; want %v", res.Status, err, res.F, f, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	res, err := interior.Minimize(ctx, c.Problem(), c.Start, optim.Settings{Progress: func(p optim.Progress) error {
		if p.Iteration == 3 {
			cancel()
		}
		return nil
	}}, nil)
	if !errors.Is(err, context.Canceled) || res.Iterations != 3 {
		t.Errorf("cancelled run: %v after %d iterations", err, res.Iterations)
	}
}

func TestFailingCallback(t *testing.T) {
	c := testproblem.Case{Objective: "sqrt(1 + x1*x1)", Start: vec{3}, Minimum: 1}
	failing := func(failure error) optim.Problem {
		p := c.Problem()
		p.Grad = func(g, x vec) error {
			if x[0] < -0.1 {
				return failure
			}
			return c.Problem().Grad(g, x)
		}
		return p
	}
	solve(t, c, failing(fmt.Errorf("negative: %w", optim.ErrUndefined)), nil)
	broken := errors.New("broken")
	if _, err := interior.Minimize(t.Context(), failing(broken), c.Start, optim.Settings{}, nil); !errors.Is(err, broken) {
		t.Errorf("the callback's error became %v", err)
	}
}

func TestCheckDerivatives(t *testing.T) {
	c := hock("hs71")
	check := interior.NewConfig().Check
	check.Orders = interior.First | interior.Second
	p := c.Problem()
	if found, err := interior.CheckDerivatives(t.Context(), p, c.Start, check); err != nil || len(found) > 0 {
		t.Errorf("exact derivatives: %v, %v", found, err)
	}
	p.Grad = func(g, x vec) error {
		err := c.Problem().Grad(g, x)
		g[2] += x[0]
		return err
	}
	found, err := interior.CheckDerivatives(t.Context(), p, c.Start, check)
	if err != nil || len(found) != 2 || found[0].I != 2 || found[0].J != -1 || found[1].I != 2 || found[1].J != 0 {
		t.Errorf("wrong gradient: %v, %v", found, err)
	}
}
