package interior_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/interior"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
)

// saddles start at, or lead to, a stationary point that is no minimum.
func saddles() []testproblem.Case {
	return []testproblem.Case{
		{Name: "maximum", Objective: "sq(x1*x1 - 1) + sq(x2*x2 - 4)", Start: vec{0, 0}},
		{Name: "saddle on the way", Objective: "sq(x1*x1 - 1) + sq(x2 - 3)", Start: vec{0, 1}},
		{Name: "under a large constant", Objective: "1e9 + sq(x1*x1 - 1) + sq(x2 - 3)", Start: vec{0, 1}, Minimum: 1e9},
		{Name: "between bounds", Objective: "-x1*x1", Start: vec{0}, Lower: vec{-2}, Upper: vec{2}, Minimum: -4},
		{Name: "on a circle", Objective: "x1*x1 + 3*x2*x2", Constraints: "x1*x1 + x2*x2 == 1", Start: vec{0, 1}, Minimum: 1},
		{Name: "in a disc", Objective: "x1*x2", Constraints: "x1*x1 + x2*x2 <= 2", Start: vec{0, 0}, Minimum: -1},
		{Name: "along a line", Objective: "sq(x1*x1 - 1) + x2*x2 - x3*x3", Constraints: "x2 - x3 == 0", Start: vec{0, 0, 0}},
	}
}

// flatSaddles have no curvature that shows them for what they are.
func flatSaddles() []testproblem.Case {
	return []testproblem.Case{
		{Name: "inflection", Objective: "4*x1*x1*x1 + 3*sq(sq(x1))", Start: vec{0}, Minimum: -1},
		{Name: "inflection on the way", Objective: "4*sq(x1-1)*(x1-1) + 3*sq(sq(x1-1))", Start: vec{2}, Minimum: -1},
		{Name: "flat maximum", Objective: "2*sq(x1*x1*x1) - 3*sq(sq(x1)) + sq(x2-1)", Start: vec{0, 0}, Minimum: -1},
	}
}

func TestRelativeLeavesSaddles(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	o := interior.DefaultOptions()
	o.MakeRelative()
	for _, c := range append(saddles(), flatSaddles()...) {
		for _, decades := range []float64{0, 9, 9, 9} {
			u := randomUnits(random, c, decades, false)
			res, err := interior.Minimize(t.Context(), u.apply(c.Problem()), product(c.Start, u.x), optim.Settings{}, o)
			if miss := math.Abs(res.F/u.objective - c.Minimum); err != nil || res.Status != optim.Converged || !(miss < 1e-6) {
				t.Errorf("%s in units %.0e: %v, %v, %g above the minimum", c.Name, u, res.Status, err, miss)
			}
		}
	}
}

func TestSaddlesAreMarked(t *testing.T) {
	for _, c := range saddles() {
		res, err := interior.Minimize(t.Context(), c.Problem(), c.Start, optim.Settings{}, nil)
		if atMinimum := math.Abs(res.F-c.Minimum) < 1e-6; err != nil || res.Saddle == atMinimum {
			t.Errorf("%s: %v at %g, and Saddle is %t", c.Name, err, res.F, res.Saddle)
		}
	}
}

func TestFlatDirectionsAreMinima(t *testing.T) {
	cases := []testproblem.Case{
		{Name: "valley", Objective: "sq(x1 + x2 - 1)", Start: vec{3, 1}},
		{Name: "ring", Objective: "sq(x1*x1 + x2*x2 - 1)", Start: vec{0.3, 0.1}},
		{Name: "phase", Objective: "-sq(x1*x1 + x2*x2) + x3*x3", Constraints: "x1*x1 + x2*x2 + x3*x3 == 1", Start: vec{0.6, 0.3, 0.1}, Minimum: -1},
		{Name: "unused", Objective: "sq(x1 - 1) + 0*x2", Start: vec{0, 0}},
		{Name: "quartic", Objective: "sq(sq(x1 - 1))", Start: vec{1}},
	}
	for _, relative := range []bool{false, true} {
		o := interior.DefaultOptions()
		if relative {
			o.MakeRelative()
		}
		for _, c := range cases {
			if res := solve(t, c, c.Problem(), o); res.Saddle || res.Status != optim.Converged || res.Iterations > 20 {
				t.Errorf("%s: %v after %d iterations, and Saddle is %t", c.Name, res.Status, res.Iterations, res.Saddle)
			}
		}
	}
}
