package direct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/dense"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(3, 4)) }

func times[T solvers.Scalar](a *solvers.Matrix[T], x []T) []T {
	b := make([]T, len(x))
	a.MulVec(b, 1, x, 0)
	return b
}

// checkResidual compares each row's residual with the size of its terms.
func checkResidual[T solvers.Scalar](t *testing.T, a *solvers.Matrix[T], x, b []T, tol float64) {
	t.Helper()
	for i, got := range times(a, x) {
		size := scalar.Abs(b[i])
		cols, row := a.Row(i)
		for k, j := range cols {
			size += scalar.Abs(row[k] * x[j])
		}
		if r := scalar.Abs(got - b[i]); !(r <= tol*size) {
			t.Fatalf("row %d of %d has residual %g and terms of size %g", i, len(x), r, size)
		}
	}
}

// checkSolves factors a and solves with it, its transpose and its adjoint.
func checkSolves[T solvers.Scalar](t *testing.T, isa dense.ISA, a *solvers.Matrix[T], o Options) *Factors[T] {
	t.Helper()
	f := &Factors[T]{isa: isa}
	if err := f.Refactor(t.Context(), a, o); err != nil {
		t.Fatal(err)
	}
	exact := randomVector[T](newRand(), a.Rows())
	solves := []func(context.Context, []T, []T) error{f.Solve, f.SolveTrans, f.SolveAdjoint}
	for k, op := range []*solvers.Matrix[T]{a, a.Transpose(), a.Adjoint()} {
		b := times(op, exact)
		x := slices.Clone(b)
		if err := solves[k](t.Context(), x, x); err != nil {
			t.Fatalf("solve %d of size %d by %v: %v", k, len(x), f.Method(), err)
		}
		checkResidual(t, op, x, b, 1e-9)
	}
	return f
}

func fastest() dense.ISA { return must(dense.Default()) }

// growth compares the size of the factors with that foreseen without delays.
func growth[T solvers.Scalar](f *Factors[T]) float64 {
	size := 0
	for i := range f.Fronts {
		var p panel[T]
		f.factors.panel(int32(i), &p)
		size += len(p.l)
	}
	return float64(size) / float64(f.Size)
}

func unitRows(a *solvers.Matrix[float64]) *solvers.Matrix[float64] {
	for i := range a.Rows() {
		if _, row := a.Row(i); a.At(i, i) >= 1e30 {
			clear(row)
			a.Values[a.Find(i, i)] = 1
		}
	}
	return a
}

// rescaled multiplies the rows, and the columns too if both, by up to 10^±decades.
func rescaled(a *solvers.Matrix[float64], decades float64, both bool) *solvers.Matrix[float64] {
	d, rng := make([]float64, a.Rows()), newRand()
	for i := range d {
		d[i] = math.Pow(10, decades*(2*rng.Float64()-1))
	}
	if a = must(solvers.Mul(solvers.Diagonal(d), a)); both {
		return must(solvers.Mul(a, solvers.Diagonal(d)))
	}
	return a
}

func TestFiniteElementSystems(t *testing.T) {
	for _, c := range []struct {
		name     string
		a        *solvers.Matrix[float64]
		method   Method
		negative int
		nullity  int
	}{
		{"penalty", poisson(50).matrix(), Cholesky, 0, 0},
		{"unit rows", unitRows(poisson(50).matrix()), LU, 0, 0},
		{"negative definite", poisson(30).matrix().Scaled(-1), LDL, 900, 0},
		{"neumann", neumann(50).matrix(), Cholesky, 0, 1},
		{"dense row", constrained(70).matrix(), LDL, 1, 0},
		{"control", control(30, 1e-4).matrix(), LDL, 900, 0},
		{"darcy", darcy(30, 1, true).matrix(), LDL, 900, 0},
		{"darcy, permeable", darcy(30, 1e-6, true).matrix(), LDL, 900, 0},
		{"darcy, tight", darcy(30, 1e12, true).matrix(), LDL, 900, 0},
		{"darcy, closed", darcy(30, 1, false).matrix(), LDL, 899, 1},
		{"darcy, unit rows", unitRows(darcy(30, 1e-6, true).matrix()), LU, 0, 0},
		{"stokes, regularised", taylorHood(14, 1, 0, 1e-10).matrix(), LDL, 225, 0},
		{"stokes", taylorHood(14, 1, 0, 0).matrix(), LDL, 224, 1},
		{"stokes, thin", taylorHood(14, 1e-6, 0, 0).matrix(), LDL, 224, 1},
		{"oseen", taylorHood(14, 0.01, 1, 0).matrix(), LU, 0, 1},
		{"oseen, unit rows", unitRows(taylorHood(14, 1e-4, 1, 1e-8).matrix()), LU, 0, 0},
		{"solid", solid(4, 3), Cholesky, 0, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, a := range []*solvers.Matrix[float64]{c.a, withoutPoints(c.a)} {
				f := checkSolves(t, fastest(), a, Options{})
				if f.Method() != c.method || f.Inertia().Negative != c.negative || f.Nullity() != c.nullity {
					t.Errorf("%v with inertia %+v", f.Method(), f.Inertia())
				}
				if g := growth(f); !(g <= 1.5) {
					t.Errorf("delayed pivots multiplied the factors by %.2f", g)
				}
				if f = checkSolves(t, fastest(), a, Options{Method: LU}); f.Nullity() != c.nullity || !(growth(f) <= 2) {
					t.Errorf("LU has nullity %d and grew by %.2f", f.Nullity(), growth(f))
				}
			}
		})
	}
}

func TestRowScalingLeavesTheSolution(t *testing.T) {
	for _, a := range []*solvers.Matrix[float64]{poisson(40).matrix(), taylorHood(10, 1, 1, 1e-2).matrix()} {
		a = rescaled(a, 40, false)
		exact := randomVector[float64](newRand(), a.Rows())
		x := times(a, exact)
		if err := must(Factor(t.Context(), a, Options{})).Solve(t.Context(), x, x); err != nil {
			t.Fatal(err)
		}
		checkNear(t, x, exact, 1e-8)
	}
}

func checkNear[T solvers.Scalar](t *testing.T, got, want []T, tol float64) {
	t.Helper()
	for i := range want {
		if !(scalar.Abs(got[i]-want[i]) <= tol) {
			t.Fatalf("entry %d of %d is %v, want %v", i, len(want), got[i], want[i])
		}
	}
}

func TestRandomSystems(t *testing.T) {
	for _, isa := range dense.Supported() {
		for _, sym := range []symmetry{general, symmetric, hermitian} {
			t.Run(fmt.Sprint(isa, "/", sym), func(t *testing.T) {
				testRandom[float64](t, isa, sym)
				testRandom[complex128](t, isa, sym)
			})
		}
	}
}

func testRandom[T solvers.Scalar](t *testing.T, isa dense.ISA, sym symmetry) {
	rng := newRand()
	for trial := range 10 {
		n, perRow := 1+rng.IntN(24*trial+1), 1+rng.IntN(4)
		if trial == 9 && isa != dense.Portable {
			n, perRow = 330, 20
		}
		a := randomMatrix[T](rng, n, perRow, sym, float64(trial%3)/2)
		f := checkSolves(t, isa, a, Options{PivotTol: []float64{0, 0.1, 1, 0}[trial%4]})
		if (f.Method() == LU) != (sym == general) && n > 2 {
			t.Fatalf("chose %v", f.Method())
		}
		// Refinement must not be what makes the factors look right.
		b := times(a, randomVector[T](rng, n))
		x := make([]T, n)
		f.Apply(x, b)
		checkResidual(t, a, x, b, 1e-7)
		if sym == hermitian {
			for i := range n {
				if k := a.Find(i, i); k >= 0 {
					a.Values[k] = 0
				}
			}
			a = must(solvers.Add(1, a, 1, solvers.Diagonal(slices.Repeat([]T{100}, n))))
			if f = checkSolves(t, isa, a, Options{Method: Cholesky}); f.Inertia().Positive != n {
				t.Fatalf("inertia %+v", f.Inertia())
			}
		}
	}
}

func TestInertiaMatchesEigenvalues(t *testing.T) {
	rng := newRand()
	for trial := range 30 {
		n := 2 + rng.IntN(100)
		a := randomMatrix[float64](rng, n, trial%3, hermitian, float64(trial%5)/4)
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(n, a.Dense()), false)
		var want Inertia
		ambiguous := false
		for _, v := range eigen.Values(nil) {
			switch ambiguous = ambiguous || math.Abs(v) < 1e-10; {
			case v > 0:
				want.Positive++
			default:
				want.Negative++
			}
		}
		for _, b := range []*solvers.Matrix[float64]{a, rescaled(a, 4, true)} {
			if got := must(Factor(t.Context(), b, Options{Method: LDL})).Inertia(); got != want && !ambiguous {
				t.Errorf("trial %d: inertia %+v, want %+v", trial, got, want)
			}
		}
	}
}

func TestSameBitsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, a := range []*solvers.Matrix[float64]{
		poisson(90).matrix(), withoutPoints(control(30, 1e-4).matrix()), taylorHood(16, 0.01, 1, 0).matrix(), solid(4, 5),
	} {
		b := times(a, randomVector[float64](newRand(), a.Rows()))
		var first []float64
		for _, cores := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(cores)
			points := a.Points()
			a.Pattern = a.WithPoints(func() [][3]float64 { return points })
			x := make([]float64, len(b))
			if err := must(Factor(t.Context(), a, Options{})).Solve(t.Context(), x, b); err != nil {
				t.Fatal(err)
			}
			if first == nil {
				first = x
			} else if !slices.Equal(x, first) {
				t.Errorf("size %d: %d cores change the solution", len(x), cores)
			}
		}
	}
}

func TestConcurrentSolves(t *testing.T) {
	a := helmholtz(40)
	f := checkSolves(t, fastest(), a, Options{})
	b := randomVector[complex128](newRand(), a.Rows())
	solutions := make([][]complex128, 4)
	var wg sync.WaitGroup
	for k := range solutions {
		solutions[k] = make([]complex128, len(b))
		wg.Go(func() { f.Apply(solutions[k], b) })
	}
	wg.Wait()
	for _, x := range solutions {
		checkResidual(t, a, x, b, 1e-10)
	}
}

func TestRefactorFollowsEveryChange(t *testing.T) {
	f := must(Factor(t.Context(), poisson(20).matrix(), Options{}))
	check := func(a *solvers.Matrix[float64], o Options, want Method) {
		t.Helper()
		b := times(a, randomVector[float64](newRand(), a.Rows()))
		x := make([]float64, len(b))
		if err := f.Refactor(t.Context(), a, o); err != nil || f.Method() != want {
			t.Fatalf("%v, %v", f.Method(), err)
		}
		f.Apply(x, b)
		checkResidual(t, a, x, b, 1e-9)
	}
	a := poisson(20).matrix()
	analysis := f.Analysis
	check(a, Options{}, Cholesky)
	a.Values[a.Find(45, 45)] = -3
	check(a, Options{}, LDL)
	check(a, Options{Method: LU}, LU)
	a.Values[a.Find(45, 46)] = 7
	check(a, Options{}, LU)
	a.Values[0] = math.NaN()
	if f.Refactor(t.Context(), a, Options{}) == nil || f.Solve(t.Context(), make([]float64, 400), make([]float64, 400)) == nil {
		t.Error("stale factors outlived a failure")
	}
	check(poisson(20).matrix(), Options{}, Cholesky)
	if f.Analysis != analysis {
		t.Error("an equal pattern was analysed again")
	}
	a = randomMatrix[float64](newRand(), 300, 2, general, 1)
	for _, tol := range []float64{1, 0.01, 0.5} {
		a.Values[7]++
		check(a, Options{PivotTol: tol}, LU)
	}
}

func TestBadInput(t *testing.T) {
	square := func(v ...float64) *solvers.Matrix[float64] { return must(solvers.FromDense(2, 2, v)) }
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx    context.Context
		a      *solvers.Matrix[float64]
		method Method
		want   error
	}{
		{t.Context(), must(solvers.Zero[float64](2, 3)), Auto, solvers.ErrShape},
		{t.Context(), square(1, 2, 3, 4), LDL, ErrNotSymmetric},
		{t.Context(), square(1, 2, 2, 1), Cholesky, ErrNotPositiveDefinite},
		{t.Context(), square(-1, 0, 0, 1), Cholesky, ErrNotPositiveDefinite},
		{t.Context(), must(solvers.Zero[float64](0, 0)), Auto, nil},
		{cancelled, poisson(60).matrix(), Auto, context.Canceled},
	} {
		if _, err := Factor(c.ctx, c.a, Options{Method: c.method}); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
	var bad *NonFiniteError
	if _, err := Factor(t.Context(), square(1, 2, math.Inf(1), 4), Options{}); !errors.As(err, &bad) || *bad != (NonFiniteError{1, 0}) {
		t.Errorf("infinite entry: %v", err)
	}
	f, x := must(Factor(t.Context(), square(1e-200, 0, 0, 1), Options{})), make([]float64, 2)
	if err := f.Solve(t.Context(), x, []float64{1, math.NaN()}); !errors.As(err, &bad) || *bad != (NonFiniteError{1, -1}) {
		t.Errorf("NaN on the right: %v", err)
	}
	if err := f.Solve(t.Context(), x, []float64{1e200, 1}); !errors.Is(err, ErrOverflow) {
		t.Errorf("huge solution: %v", err)
	}
	if err := f.Solve(t.Context(), x, x[:1]); !errors.Is(err, solvers.ErrShape) {
		t.Errorf("short vector: %v", err)
	}
}
