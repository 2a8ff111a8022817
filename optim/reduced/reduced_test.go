package reduced_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
	"github.com/ritzfem/ritz/optim/reduced"
	"github.com/ritzfem/ritz/solvers"
)

func ExampleMinimize() {
	// The point of the curve y = eᵘ that is nearest to the origin; x is (y, u).
	p := optim.Problem{
		Func: func(x []float64) (float64, error) { return floats.Dot(x, x) / 2, nil },
		Grad: func(g, x []float64) error { copy(g, x); return nil },
		Constraints: optim.Constraints{
			Lower: []float64{0}, Upper: []float64{0},
			Func: func(c, x []float64) error { c[0] = x[0] - math.Exp(x[1]); return nil },
			Jac: func(x []float64) (*solvers.Matrix[float64], error) {
				return solvers.FromDense(1, 2, []float64{1, -math.Exp(x[1])})
			},
		},
	}
	res, err := reduced.Minimize(context.Background(), p, []float64{0, 0}, optim.Settings{}, reduced.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.4f\n", res.Status, res.X)
	// Output: converged at [0.6529 -0.4263]
}

func eachVariant(t *testing.T, test func(*testing.T, reduced.Variant)) {
	for _, v := range []reduced.Variant{reduced.ALG1, reduced.ALG2} {
		t.Run(fmt.Sprint("ALG", v), func(t *testing.T) { test(t, v) })
	}
}

// solve returns the result and every iterate.
func solve(t *testing.T, c testproblem.Case, o reduced.Options) (res optim.Result, path [][]float64) {
	t.Helper()
	s := optim.Settings{Progress: func(p optim.Progress) error { path = append(path, slices.Clone(p.X)); return nil }}
	res, err := reduced.Minimize(t.Context(), c.Problem(), c.Start, s, o)
	if err != nil {
		t.Fatal(err)
	}
	return res, path
}

func TestHockSchittkowski(t *testing.T) {
	// Where the last unknowns leave a block that is singular on the way, these are the controls.
	controls := map[string][]int{
		"hs6": {0}, "hs7": {0}, "hs42": {1, 3}, "hs47": {2, 4}, "hs48": {0, 1, 4}, "hs49": {0, 1, 2},
		"hs61": {0}, "hs77": {1, 3, 4}, "hs78": {2, 4},
	}
	eachVariant(t, func(t *testing.T, v reduced.Variant) {
		// From the standard start, every basis of hs61 is singular, and ALG2 runs into
		// a singular one in hs7 and hs39. That must be reported, and another start succeed.
		restart := map[string][]float64{"hs61": {4, -1, 1}}
		if v == reduced.ALG2 {
			restart["hs7"], restart["hs39"] = []float64{1, 1}, []float64{2, 2, 0.3, 0.3}
		}
		cases := equalityProblems()
		if len(cases) != 22 {
			t.Errorf("%d problems", len(cases))
		}
		for _, c := range cases {
			o := reduced.Options{Variant: v, Controls: controls[c.Name]}
			res, _ := solve(t, c, o)
			if start, ok := restart[c.Name]; ok && !res.Status.Success() {
				c.Start = start
				res, _ = solve(t, c, o)
			}
			p, stationarity := c.Problem(), make([]float64, len(c.Start))
			jac, err := p.Constraints.Jac(res.X)
			if err := errors.Join(err, p.Grad(stationarity, res.X)); err != nil {
				t.Fatal(err)
			}
			jac.MulVecTrans(stationarity, 1, res.Multipliers.Constraints, 1)
			if res.Status != optim.Converged || !(math.Abs(res.F-c.Minimum) <= 1e-7) || !(floats.Norm(stationarity, 2) <= 1e-7) {
				t.Errorf("%s: %v at f = %.10g, want %.10g; ∇L = %.1e", c.Name, res.Status, res.F, c.Minimum, stationarity)
			}
		}
	})
}

// Gilbert's section III.3. The solution is (1, 0), with the multiplier −1/4. From a
// point (x₁, 0), restorations alone converge quadratically. An SQP step whose matrix
// has the exact reduced part, but ε off the diagonal, leaves that axis, and keeps
// the fraction ε of the error however near it starts. The reduced method stays on it.
func TestCounterExample(t *testing.T) {
	const epsilon = 0.1
	c := testproblem.Case{Objective: "(x1*x1 + x2*x2)/2", Constraints: "(x1-1)*(x1+3) == 0"}
	for _, distance := range []float64{1e-2, 1e-4, 1e-6} {
		x1 := 1 + distance
		a := 2 * (x1 + 1)
		var d mat.VecDense
		kkt := mat.NewDense(3, 3, []float64{0.5, epsilon, a, epsilon, 1, 0, a, 0, 0})
		if err := d.SolveVec(kkt, mat.NewVecDense(3, []float64{-x1, 0, -(x1 - 1) * (x1 + 3)})); err != nil {
			t.Fatal(err)
		}
		if kept := math.Hypot(distance+d.AtVec(0), d.AtVec(1)) / distance; !(math.Abs(kept-epsilon) <= distance) {
			t.Errorf("from the distance %g, SQP keeps %g of the error", distance, kept)
		}
	}
	eachVariant(t, func(t *testing.T, v reduced.Variant) {
		c.Start = []float64{3, 0}
		res, path := solve(t, c, reduced.Options{Variant: v})
		for k, x := range path[1:] {
			if before := path[k][0] - 1; x[1] != 0 || !(math.Abs(x[0]-1) <= before*before/4+1e-15) {
				t.Errorf("step %d goes from %g to %g", k, path[k], x)
			}
		}
		if res.Status != optim.Converged || !(math.Abs(res.Multipliers.Constraints[0]+0.25) <= 1e-8) {
			t.Errorf("%v with the multiplier %g", res.Status, res.Multipliers.Constraints)
		}
		c.Start = []float64{3, 2}
		if res, _ := solve(t, c, reduced.Options{Variant: v}); !floats.EqualApprox(res.X, []float64{1, 0}, 1e-8) || res.Iterations > 7 {
			t.Errorf("from off the axis: %g after %d iterations", res.X, res.Iterations)
		}
	})
}

// The constraint is curved, and the solution is 0.
func TestSuperlinearConvergence(t *testing.T) {
	c := testproblem.Case{
		Objective: "x1 + exp(x2) - x2 + 2*x3*x3 + x2*x3 + x1*x3", Constraints: "x1 + x1*x1*x1 - x2*x2 - sq(sin(x3)) == 0",
		Start: []float64{1, 0.8, -0.5},
	}
	eachVariant(t, func(t *testing.T, v reduced.Variant) {
		res, path := solve(t, c, reduced.Options{Variant: v})
		gain := func(k int) float64 { return floats.Norm(path[k], 2) / floats.Norm(path[k-2], 2) }
		if last := len(path) - 1; res.Status != optim.Converged || !(gain(last) <= 1e-3) || !(gain(last) <= gain(last-2)/3) {
			t.Errorf("%v along %.1e", res.Status, path)
		}
		if most := (3-int(v))*res.Iterations + 1; res.Factorizations > most {
			t.Errorf("%d factorisations in %d iterations", res.Factorizations, res.Iterations)
		}
	})
}

func TestHardCases(t *testing.T) {
	type v = []float64
	eachVariant(t, func(t *testing.T, variant reduced.Variant) {
		for want, cases := range map[optim.Status][]testproblem.Case{
			optim.Converged: {
				{Objective: "100*sq(x2-x1*x1) + sq(1-x1)", Start: v{-1.2, 1}},
				{Objective: "x2 - x1", Constraints: "x1 - log(x2) == 0", Start: v{0, 50}},
				{Objective: "cos(x1)", Constraints: "x1 - x2 == 0", Start: v{1e-3, 1e-3}},
			},
			optim.Singular: {{Objective: "x1 + x2*x2", Constraints: "x1*x1 + x2 == 1", Start: v{0, 0}}},
			optim.Diverged: {{Objective: "x1", Constraints: "x1 - x2 == 0", Start: v{0, 0}}},
			optim.Stalled:  {{Objective: "x2*x2", Constraints: "x1*x1 == -1", Start: v{0.7, 0}}},
		} {
			for _, c := range cases {
				if res, _ := solve(t, c, reduced.Options{Variant: variant}); res.Status != want {
					t.Errorf("%s: %v at %g, want %v", c.Objective, res.Status, res.X, want)
				}
			}
		}
	})
}

func TestBadInput(t *testing.T) {
	c := testproblem.Case{Objective: "x1*x1 + x2*x2 + x3*x3", Constraints: "x1 + x2 + x3 == 1", Start: []float64{1, 2, 3}}
	for want, spoil := range map[string]func(*optim.Problem, *reduced.Options){
		"its gradient":    func(p *optim.Problem, _ *reduced.Options) { p.Grad = nil },
		"their Jacobian":  func(p *optim.Problem, _ *reduced.Options) { p.Constraints.Jac = nil },
		"has a bound":     func(p *optim.Problem, _ *reduced.Options) { p.Lower = []float64{0, 0, 0} },
		"not an equality": func(p *optim.Problem, _ *reduced.Options) { p.Constraints.Upper = []float64{2} },
		"must be 1 or 2":  func(_ *optim.Problem, o *reduced.Options) { o.Variant = 3 },
		"leave 2":         func(_ *optim.Problem, o *reduced.Options) { o.Controls = []int{1} },
		"given twice":     func(_ *optim.Problem, o *reduced.Options) { o.Controls = []int{1, 1} },
		"not among":       func(_ *optim.Problem, o *reduced.Options) { o.Controls = []int{1, 3} },
	} {
		p, o := c.Problem(), reduced.Options{}
		spoil(&p, &o)
		if _, err := reduced.Minimize(t.Context(), p, c.Start, optim.Settings{}, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	s := optim.Settings{Progress: func(optim.Progress) error { cancel(); return nil }}
	if res, err := reduced.Minimize(ctx, c.Problem(), c.Start, s, reduced.Options{}); !errors.Is(err, context.Canceled) || !slices.Equal(res.X, c.Start) {
		t.Errorf("cancelling gave %v at %g", err, res.X)
	}
}
