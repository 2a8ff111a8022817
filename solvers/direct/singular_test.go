package direct

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ritzfem/ritz/solvers"
)

func TestNeumannData(t *testing.T) {
	a := neumann(120).matrix()
	n := a.Rows()
	exact := make([]float64, n) // with a mean of zero
	for k := range exact {
		exact[k] = math.Cos(math.Pi * (float64(k%120) + 0.5) / 120)
	}
	for _, method := range []Method{Cholesky, LDL, LU} {
		f := must(Factor(t.Context(), a, Options{Method: method}))
		for _, defect := range []float64{0, 1e-7, 1e-3} {
			b, x := times(a, exact), make([]float64, n)
			var size float64
			for k := range b {
				b[k] += defect
				size += math.Abs(b[k])
			}
			err := f.Solve(t.Context(), x, b)
			checkNear(t, x, exact, 1e-9)
			var bad *InconsistentError
			if want := defect * float64(n) / size; errors.As(err, &bad) != (defect > 0) ||
				bad != nil && (!(math.Abs(bad.Residual/want-1) <= 0.2) || bad.Nullity != 1) {
				t.Errorf("%v with a relative defect of %g: %v", method, want, err)
			}
		}
	}
}

func TestRegularisedNeumannIsRegular(t *testing.T) {
	b := neumann(50)
	for k := range 2500 {
		b.add(k, k, 1e-9/2500)
	}
	x := slices.Repeat([]float64{1e-9 / 2500}, 2500)
	if err := must(Factor(t.Context(), b.matrix(), Options{})).Solve(t.Context(), x, x); err != nil {
		t.Fatal(err)
	}
	checkNear(t, x, slices.Repeat([]float64{1}, 2500), 0.01)
}

func TestPenaltyDoesNotHideAnInflow(t *testing.T) {
	a := taylorHood(8, 1, 0, 0).matrix()
	f := must(Factor(t.Context(), a, Options{}))
	for component, solvable := range []bool{true, false} {
		b, x := make([]float64, a.Rows()), make([]float64, a.Rows())
		lid := slices.Index(a.Points(), [3]float64{7, 16, 0}) + component
		b[lid] = 1e30
		if err := f.Solve(t.Context(), x, b); (err == nil) != solvable || !(math.Abs(x[lid]-1) <= 1e-12) {
			t.Errorf("component %d: lid velocity %g, %v", component, x[lid], err)
		}
	}
}

// The gradients of the n² − 1 nodal functions make up the null space of curl curl.
func TestCurlCurl(t *testing.T) {
	const n = 40
	var curl builder[float64]
	for k := range (n - 1) * (n - 1) {
		x, y, weight := k%(n-1), k/(n-1), 1+math.Sin(float64(k))/3
		along, across := y*(n-1)+x, (n+x)*(n-1)+y
		curl.add(k, along, weight)
		curl.add(k, along+n-1, -weight)
		curl.add(k, across, -weight)
		curl.add(k, across+n-1, weight)
	}
	c := must(solvers.FromTriplets((n-1)*(n-1), 2*n*(n-1), curl.i, curl.j, curl.v))
	for _, method := range []Method{Auto, LU} {
		f := checkSolves(t, fastest(), must(solvers.Mul(c.Transpose(), c)), Options{Method: method})
		if f.Nullity() != n*n-1 || !(growth(f) <= 2) {
			t.Errorf("%v: nullity %d, and growth by %.2f", f.Method(), f.Nullity(), growth(f))
		}
	}
}

func TestEmptyRows(t *testing.T) {
	a := must(poisson(20).matrix().Resized(5400, 5400))
	f := checkSolves(t, fastest(), a, Options{})
	b := make([]float64, 5400)
	b[5000] = 1
	var bad *InconsistentError
	if err := f.Solve(t.Context(), b, b); f.Nullity() != 5000 || !errors.As(err, &bad) {
		t.Errorf("nullity %d, %v", f.Nullity(), err)
	}
}

// Small integer matrices are often singular, in every structural way.
func TestSmallMatricesMatchThePseudoinverse(t *testing.T) {
	rng := newRand()
	for trial := range 1500 {
		n := 1 + rng.IntN(9)
		d := mat.NewDense(n, n, nil)
		for range rng.IntN(3 * n) {
			i, j, v := rng.IntN(n), rng.IntN(n), float64(rng.IntN(7)-3)/10
			if d.Set(i, j, v); trial%2 == 0 {
				d.Set(j, i, v)
			}
		}
		var svd mat.SVD
		svd.Factorize(d, mat.SVDFull)
		rank := svd.Rank(1e-12)
		a := must(solvers.FromDense(n, n, d.RawMatrix().Data))
		f := must(Factor(t.Context(), a, Options{}))
		if f.Nullity() != n-rank {
			t.Fatalf("nullity %d, want %d, for\n%v", f.Nullity(), n-rank, mat.Formatted(d))
		}
		b, x := times(a, randomVector[float64](rng, n)), make([]float64, n)
		if err := f.Solve(t.Context(), x, b); err != nil {
			t.Fatalf("%v for\n%v", err, mat.Formatted(d))
		}
		checkNear(t, times(a, x), b, 1e-10)
		b = randomVector[float64](rng, n)
		if err := f.Solve(t.Context(), x, b); (err == nil) != (rank == n) {
			t.Fatalf("%v for\n%v", err, mat.Formatted(d))
		}
		if rank > 0 && !slices.Contains(f.penalty, true) {
			var want mat.VecDense
			svd.SolveVecTo(&want, mat.NewVecDense(n, b), rank)
			checkNear(t, x, want.RawVector().Data, 1e-8*(1+mat.Norm(&want, 2)))
		}
	}
}

// The null vectors of these products span many orders of magnitude, which can
// hide some from the pivots. The verdict on each system must still be right.
func TestRankDeficientProducts(t *testing.T) {
	testProducts[float64](t)
	testProducts[complex128](t)
}

func testProducts[T solvers.Scalar](t *testing.T) {
	rng := newRand()
	for trial := range 36 {
		n := 20 + rng.IntN(300)
		rank := n - []int{1, 3, n / 3}[trial%3]
		tall := func() *solvers.Matrix[T] {
			a := randomMatrix[T](rng, n, 1, general, 0)
			return must(must(solvers.Add(1, a, 1, solvers.Diagonal(slices.Repeat([]T{5}, n)))).Resized(n, rank))
		}
		b := tall()
		other := []*solvers.Matrix[T]{b.Adjoint(), b.Transpose().Scaled(-1), tall().Transpose()}[trial/3%3]
		a := must(solvers.Mul(b, other))
		f := must(Factor(t.Context(), a, Options{}))
		rhs, x := times(a, randomVector[T](rng, n)), make([]T, n)
		if err := f.Solve(t.Context(), x, rhs); err != nil || f.Nullity() > n-rank {
			t.Errorf("trial %d: %v found nullity %d of %d: %v", trial, f.Method(), f.Nullity(), n-rank, err)
			continue
		}
		checkNear(t, times(a, x), rhs, 1e-4)
		if f.Solve(t.Context(), x, randomVector[T](rng, n)) == nil {
			t.Errorf("trial %d: solved the unsolvable", trial)
		}
	}
}
