package descent_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/descent"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
)

type (
	vec    = []float64
	method func(context.Context, optim.Problem, vec, optim.Settings, descent.Options) (optim.Result, error)
)

func eachMethod(t *testing.T, test func(t *testing.T, minimize method)) {
	t.Helper()
	for name, m := range map[string]method{
		"BFGS": descent.BFGS, "Newton": descent.Newton,
		"NLCG": func(ctx context.Context, p optim.Problem, x vec, s optim.Settings, o descent.Options) (optim.Result, error) {
			p.Func = nil
			return descent.NLCG(ctx, p, x, s, o, nil)
		},
	} {
		t.Run(name, func(t *testing.T) { test(t, m) })
	}
}

func TestMinimaFromRandomStarts(t *testing.T) {
	cases := []testproblem.Case{
		{Objective: "100*sq(x2-x1*x1) + sq(1-x1)", Start: vec{-1.2, 1}},
		{Objective: "sq(x1+10*x2) + 5*sq(x3-x4) + pow(x2-2*x3, 4) + 10*pow(x1-x4, 4)", Start: vec{3, -1, 0, 1}},
		{Objective: "sq(x1*x1 - 1) + x2*x2", Start: vec{0.1, 1}},
		{Objective: "sqrt(x1)*sqrt(x1) - log(x1)", Start: vec{30}, Minimum: 1},
		{Objective: "1e6 + exp(x1) - x1 + sqrt(1 + x2*x2)", Start: vec{9, 9}, Minimum: 1e6 + 2},
	}
	eachMethod(t, func(t *testing.T, minimize method) {
		random := rand.New(rand.NewPCG(5, 6))
		for _, c := range cases {
			for range 20 {
				p, x := c.Problem(), slices.Clone(c.Start)
				for i := range x {
					x[i] += random.NormFloat64()
				}
				res, err := minimize(t.Context(), p, x, optim.Settings{GradTol: 1e-8}, descent.Options{})
				if f, _ := p.Func(res.X); err != nil || res.Status != optim.Converged || !(math.Abs(f-c.Minimum) <= 1e-9) {
					t.Errorf("%s from %v: %v at f = %g, %v", c.Objective, x, res.Status, f, err)
				}
			}
		}
	})
}

// Accurate line searches end a quadratic problem in about n steps.
func TestQuadratic(t *testing.T) {
	c := testproblem.Case{Objective: "0", Start: slices.Repeat(vec{2}, 10)}
	for i := 1; i <= 10; i++ {
		c.Objective += fmt.Sprintf(" + %d*sq(x%d)/2 - x%d", i, i, i)
	}
	eachMethod(t, func(t *testing.T, minimize method) {
		res, err := minimize(t.Context(), c.Problem(), c.Start, optim.Settings{}, descent.Options{})
		if err != nil || res.Status != optim.Converged || res.Iterations > 16 {
			t.Errorf("%v after %d iterations, %v", res.Status, res.Iterations, err)
		}
	})
}

func TestFailuresAreNamed(t *testing.T) {
	eachMethod(t, func(t *testing.T, minimize method) {
		p := testproblem.Case{Objective: "x1 + x2"}.Problem()
		if res, err := minimize(t.Context(), p, vec{1, 1}, optim.Settings{}, descent.Options{}); res.Status != optim.Diverged {
			t.Errorf("unbounded: %v, %v", res.Status, err)
		}
		p = testproblem.Case{Objective: "100*sq(x2-x1*x1) + sq(1-x1)"}.Problem()
		if res, err := minimize(t.Context(), p, vec{-1, 2}, optim.Settings{MaxIter: 2}, descent.Options{}); res.Status != optim.IterationLimit {
			t.Errorf("two iterations: %v, %v", res.Status, err)
		}
		p.Lower = vec{0, 0}
		if _, err := minimize(t.Context(), p, vec{1, 1}, optim.Settings{}, descent.Options{}); err == nil {
			t.Error("bounds are ignored")
		}
	})
}

func ExampleBFGS() {
	p := optim.Problem{
		Func: func(x []float64) (float64, error) { return math.Cosh(x[0] - 3), nil },
		Grad: func(g, x []float64) error { g[0] = math.Sinh(x[0] - 3); return nil },
	}
	res, err := descent.BFGS(context.Background(), p, []float64{0}, optim.Settings{}, descent.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at x = %.3f\n", res.Status, res.X[0])
	// Output: converged at x = 3.000
}
