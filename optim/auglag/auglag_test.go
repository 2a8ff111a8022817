package auglag

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
	"github.com/ritzfem/ritz/optim/quasinewton"
	"github.com/ritzfem/ritz/optim/slsqp"
)

func lbfgs(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings) (optim.Result, error) {
	return quasinewton.LBFGS(ctx, p, x0, s, quasinewton.Options{})
}

func sqp(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings) (optim.Result, error) {
	return slsqp.Minimize(ctx, p, x0, s, slsqp.Options{})
}

func TestHockSchittkowski(t *testing.T) {
	for _, o := range []Options{{Inner: lbfgs}, {Inner: sqp, EqualitiesOnly: true}} {
		for _, c := range testproblem.HockSchittkowski() {
			if c.Name == "hs15" {
				c.Start = []float64{0.2, 1} // the standard one lies as near to the other local minimum
			}
			p := c.Problem()
			p.Constraints.Tol = slices.Repeat([]float64{1e-8}, p.Constraints.Len())
			res, err := Minimize(t.Context(), p, c.Start, optim.Settings{MaxEval: 5000, FuncTolRel: 1e-12}, o)
			if err != nil || !res.Status.Success() || !(res.Infeasibility <= 1e-6) || !(res.F-c.Minimum <= 1e-5*max(1, math.Abs(c.Minimum))) {
				t.Errorf("%s: %v, f = %g for %g, violation %g, %d evaluations, %v", c.Name, res.Status, res.F, c.Minimum, res.Infeasibility, res.FuncEvals, err)
			}
		}
	}
}

// At (1, 2) the multipliers are −2 at a lower bound, −4 and 0.
func TestMultipliers(t *testing.T) {
	p := testproblem.Case{Objective: "sq(x1) + sq(x2)", Constraints: "x1 >= 1; x2 == 2; x1 + x2 <= 9"}.Problem()
	res, err := Minimize(t.Context(), p, []float64{5, 5}, optim.Settings{}, Options{Inner: lbfgs})
	if err != nil || !res.Status.Success() {
		t.Fatalf("%+v, %v", res, err)
	}
	for i, want := range []float64{-2, -4, 0} {
		if got := res.Multipliers.Constraints[i]; !(math.Abs(got-want) <= 1e-4) {
			t.Errorf("multiplier %d is %g; want %g", i, got, want)
		}
	}
}

func TestFailuresAreReported(t *testing.T) {
	for _, c := range []struct {
		objective, constraints string
		s                      optim.Settings
		want                   optim.Status
	}{
		{"sq(x1)", "x1 >= 2; x1 <= 1", optim.Settings{StepTolRel: 1e-4}, optim.Infeasible},
		{"sq(x1)", "x1 == 2", optim.Settings{MaxEval: 4}, optim.EvaluationLimit},
		{"sq(x1)", "x1 == 2", optim.Settings{MaxIter: 1}, optim.IterationLimit},
	} {
		p := testproblem.Case{Objective: c.objective, Constraints: c.constraints}.Problem()
		if res, err := Minimize(t.Context(), p, []float64{5}, c.s, Options{Inner: lbfgs}); err != nil || res.Status != c.want {
			t.Errorf("%+v, %v; want %v", res, err, c.want)
		}
	}
}
