package leastsq_test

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

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/leastsq"
	"github.com/ritzfem/ritz/solvers"
)

func ExampleMinimize() {
	// Fit a·exp(b·t) to values at t = 0, 1, 2.
	data := []float64{2, 1, 0.5}
	fit := leastsq.Residuals{
		Func: func(x []float64) (f []float64, _ error) {
			for t, y := range data {
				f = append(f, x[0]*math.Exp(x[1]*float64(t))-y)
			}
			return f, nil
		},
		Jac: func(x []float64) (*solvers.Matrix[float64], error) {
			var rows []float64
			for t := range data {
				e := math.Exp(x[1] * float64(t))
				rows = append(rows, e, x[0]*float64(t)*e)
			}
			return solvers.FromDense(len(data), 2, rows)
		},
	}
	res, err := leastsq.Minimize(context.Background(), fit, []float64{1, 0}, optim.Settings{}, leastsq.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a = %.3f, b = %.3f\n", res.X[0], res.X[1])
	// Output: a = 2.000, b = -0.693
}

// tight stops a run only at the limit of the arithmetic.
func tight() (optim.Settings, leastsq.Options) {
	return optim.Settings{GradTol: 1e-15, Target: new(1e-24)}, leastsq.Options{RadiusTol: 1e-12}
}

func minimize(t *testing.T, r leastsq.Residuals, x0 []float64, s optim.Settings, o leastsq.Options) optim.Result {
	t.Helper()
	res, err := leastsq.Minimize(t.Context(), r, x0, s, o)
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// padded adds the residuals x[j] of 120 more unknowns, which makes the Jacobian large and sparse.
func padded(p problem) (leastsq.Residuals, []float64) {
	r, n, extra := p.residuals(), len(p.start), 120
	return leastsq.Residuals{
		Func: func(x []float64) ([]float64, error) {
			f, err := r.Func(x[:n])
			return append(f, x[n:]...), err
		},
		Jac: func(x []float64) (*solvers.Matrix[float64], error) {
			jac, _ := r.Jac(x[:n])
			return solvers.Blocks([][]*solvers.Matrix[float64]{{jac, nil}, {nil, solvers.Diagonal(all(extra, 1))}})
		},
	}, slices.Concat(p.start, all(extra, 0))
}

func TestMoreGarbowHillstrom(t *testing.T) {
	for _, p := range moreGarbowHillstrom() {
		t.Run(p.name, func(t *testing.T) {
			s, o := tight()
			sparse, start := padded(p)
			for _, res := range []optim.Result{minimize(t, p.residuals(), p.start, s, o), minimize(t, sparse, start, s, o)} {
				published := func(v float64) bool { return math.Abs(2*res.F-v) <= 1e-5*v+1e-18 }
				if !res.Status.Success() || !slices.ContainsFunc(p.minima, published) {
					t.Errorf("%v at ‖F‖² = %g, want one of %g", res.Status, 2*res.F, p.minima)
				}
			}
			if res := minimize(t, p.residuals(), p.start, optim.Settings{}, leastsq.Options{}); !res.Status.Success() {
				t.Errorf("with the default tests: %v at ‖F‖² = %g", res.Status, 2*res.F)
			}
		})
	}
}

func named(name string) problem {
	list := moreGarbowHillstrom()
	return list[slices.IndexFunc(list, func(p problem) bool { return p.name == name })]
}

func history(t *testing.T, r leastsq.Residuals, x0 []float64, o leastsq.Options) (list []optim.Progress) {
	s, _ := tight()
	s.Progress = func(p optim.Progress) error {
		p.X = slices.Clone(p.X)
		list = append(list, p)
		return nil
	}
	minimize(t, r, x0, s, o)
	return list
}

func TestQuadraticConvergence(t *testing.T) {
	p := named("Broyden banded")
	h := history(t, p.residuals(), p.start, leastsq.Options{})
	for k := len(h) - 3; k < len(h); k++ {
		if h[k].Shift != 0 || !(h[k].F <= h[k-1].F*h[k-1].F+1e-28) {
			t.Errorf("step %d, with λ = %g, took S from %g to %g", k, h[k].Shift, h[k-1].F, h[k].F)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	p := named("Rosenbrock")
	q := p
	q.start = []float64{p.start[0] * 1024, p.start[1] / 4096}
	q.residual = func(x vec, i int, t num) num { return p.residual(vec{x[0] / 1024, x[1] * 4096}, i, t) }
	same := func(o leastsq.Options) bool {
		a, b := history(t, p.residuals(), p.start, o), history(t, q.residuals(), q.start, o)
		return slices.EqualFunc(a, b, func(a, b optim.Progress) bool { return a.F == b.F })
	}
	if !same(leastsq.Options{}) || same(leastsq.Options{Unscaled: true}) {
		t.Error("the units must matter if and only if D = I")
	}
}

// A damped step ends within 10% of the boundary, and solves (JᵀJ + λI)δ = −JᵀF.
func TestHebdenStep(t *testing.T) {
	p := named("Watson 6")
	sparse, start := padded(p)
	for _, radius := range []float64{1e-4, 1e-2, 0.3} {
		for n, r := range map[int]leastsq.Residuals{len(p.start): p.residuals(), len(start): sparse} {
			x0 := start[:n]
			step := history(t, r, x0, leastsq.Options{Radius: radius, Unscaled: true})[1]
			delta := step.X // the start is 0
			f, _ := r.Func(x0)
			jac, _ := r.Jac(x0)
			jac.MulVec(f, 1, delta, 1)
			misfit := slices.Clone(delta)
			jac.MulVecTrans(misfit, 1, f, step.Shift)
			if length := floats.Norm(delta, 2); !(math.Abs(length/radius-1) <= 0.1) || !(floats.Norm(misfit, 2) <= 1e-10) || step.Step != 2*radius {
				t.Errorf("radius %g: length %g, misfit %g, next radius %g", radius, length, floats.Norm(misfit, 2), step.Step)
			}
		}
	}
}

// bratu discretises −u″ = eᵘ on (0, 1), and adds a residual that depends on every unknown.
func bratu(n int) leastsq.Residuals {
	h := 1 / float64(n+1)
	residual := func(u []float64) []float64 {
		f, v := make([]float64, n+1), slices.Concat([]float64{0}, u, []float64{0})
		for i := range n {
			f[i] = (2*v[i+1]-v[i]-v[i+2])/(h*h) - math.Exp(u[i])
		}
		f[n] = h*floats.Sum(u) - 0.0932568
		return f
	}
	return leastsq.Residuals{
		Func: func(u []float64) ([]float64, error) { return residual(u), nil },
		Jac: func(u []float64) (*solvers.Matrix[float64], error) {
			var rows, cols []int
			var values []float64
			for i := range n {
				rows, cols = append(rows, i, n), append(cols, i, i)
				values = append(values, 2/(h*h)-math.Exp(u[i]), h)
				if i > 0 {
					rows, cols, values = append(rows, i, i-1), append(cols, i-1, i), append(values, -1/(h*h), -1/(h*h))
				}
			}
			return solvers.FromTriplets(n+1, n, rows, cols, values)
		},
	}
}

// The condition of JᵀJ is 1e16 here, and it has no zeros.
func TestLargeAndIllConditioned(t *testing.T) {
	const n = 15001
	res := minimize(t, bratu(n), all(n, 0), optim.Settings{Target: new(1e-8)}, leastsq.Options{})
	if !res.Status.Success() || res.Iterations > 4 || !(math.Abs(res.X[n/2]-0.1405392) <= 1e-6) {
		t.Errorf("%v after %d iterations, u(½) = %g", res.Status, res.Iterations, res.X[n/2])
	}
}

func TestFewerResidualsThanUnknowns(t *testing.T) {
	p := problem{m: 1, start: all(3, 0), residual: func(x vec, _ int, _ num) num { return x[0] + 2*x[1] + 2*x[2] - 9 }}
	res := minimize(t, p.residuals(), p.start, optim.Settings{}, leastsq.Options{Unscaled: true})
	if !floats.EqualApprox(res.X, []float64{1, 2, 2}, 1e-5) {
		t.Errorf("ended at %g, not at the nearest solution", res.X)
	}
}

func TestStepsBackFromUndefinedPoints(t *testing.T) {
	r := leastsq.Residuals{
		Func: func(x []float64) ([]float64, error) { return []float64{math.Log(x[0])}, nil },
		Jac:  func(x []float64) (*solvers.Matrix[float64], error) { return solvers.Diagonal([]float64{1 / x[0]}), nil },
	}
	if res := minimize(t, r, []float64{100}, optim.Settings{}, leastsq.Options{}); !(math.Abs(res.X[0]-1) <= 1e-3) {
		t.Errorf("%v at %g", res.Status, res.X)
	}
	if _, err := leastsq.Minimize(t.Context(), r, []float64{-1}, optim.Settings{}, leastsq.Options{}); !errors.Is(err, optim.ErrUndefined) {
		t.Errorf("an undefined start gave %v", err)
	}
}

func TestFailuresAreReported(t *testing.T) {
	p := named("Rosenbrock")
	good := p.residuals()
	wrong := good
	wrong.Jac = func(x []float64) (*solvers.Matrix[float64], error) {
		jac, err := good.Jac(x)
		return jac.Scaled(-1), err
	}
	for _, o := range []leastsq.Options{{}, {Unscaled: true}, {RadiusTol: 1e-300}} {
		if res := minimize(t, wrong, p.start, optim.Settings{}, o); res.Status != optim.Stalled {
			t.Errorf("a wrong Jacobian gave %v with %+v", res.Status, o)
		}
	}
	if res := minimize(t, good, p.start, optim.Settings{MaxIter: 2}, leastsq.Options{}); res.Status != optim.IterationLimit || !(res.F < 12.1) {
		t.Errorf("two iterations gave %v at S = %g", res.Status, res.F)
	}
	calls := 0
	growing := func([]float64) ([]float64, error) { calls++; return all(1+calls, 1), nil }
	for want, r := range map[string]leastsq.Residuals{
		"needs the residuals":       {Func: good.Func},
		"it must be 3 × 2":          {Func: named("Beale").residuals().Func, Jac: good.Jac},
		"there were 2 at the start": {Func: growing, Jac: good.Jac},
	} {
		if _, err := leastsq.Minimize(t.Context(), r, p.start, optim.Settings{}, leastsq.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	s := optim.Settings{Progress: func(optim.Progress) error { cancel(); return nil }}
	if res, err := leastsq.Minimize(ctx, good, p.start, s, leastsq.Options{}); !errors.Is(err, context.Canceled) || !slices.Equal(res.X, p.start) {
		t.Errorf("cancelling gave %v at %g", err, res.X)
	}
}
