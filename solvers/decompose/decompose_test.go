package decompose

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

func random[T solvers.Scalar](rng *rand.Rand, rows, cols int) Matrix[T] {
	a := zeros[T](rows, cols)
	for i := range a.Data {
		if z, ok := any(complex(rng.NormFloat64(), rng.NormFloat64())).(T); ok {
			a.Data[i] = z
		} else {
			a.Data[i] = scalar.Of[T](rng.NormFloat64())
		}
	}
	return a
}

func diagonal[T, S solvers.Scalar](rows, cols int, d []S) Matrix[T] {
	a := zeros[T](rows, cols)
	for i, v := range d {
		if same, ok := any(v).(T); ok {
			a.row(i)[i] = same
		} else {
			a.row(i)[i] = scalar.Of[T](scalar.Re(v))
		}
	}
	return a
}

func assertClose[T solvers.Scalar](t *testing.T, what string, a, b Matrix[T]) {
	t.Helper()
	diff := a.clone()
	axpy(diff.Data, -1, b.Data)
	if e := largest(diff.Data); !(e < 1e-10) {
		t.Fatalf("%s: error %g at size %d×%d", what, e, a.Rows, a.Cols)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func checkPencil[T solvers.Scalar](t *testing.T, a, b Matrix[T]) (beta []float64) {
	t.Helper()
	n := a.Rows
	alpha, beta, v, err := Generalized(t.Context(), a, b)
	must(t, err)
	assertClose(t, "βAx = αBx", a.toComplex().times(v).times(diagonal[complex128](n, n, beta)), b.toComplex().times(v).times(diagonal[complex128](n, n, alpha)))
	for j := range n {
		if !(largest(v.adjoint().row(j)) >= 1) {
			t.Fatalf("vector %d is not normalised", j)
		}
	}
	return beta
}

func checkEigen[T solvers.Scalar](t *testing.T, a Matrix[T]) []complex128 {
	t.Helper()
	values, v, err := Eigen(t.Context(), a)
	must(t, err)
	assertClose(t, "Ax = λx", a.toComplex().times(v), v.times(diagonal[complex128](a.Rows, a.Rows, values)))
	gram, trace := v.adjoint().times(v), complex(0, 0)
	for i, lambda := range values {
		trace += lambda - a.toComplex().at(i, i)
		if !(cmplx.Abs(gram.at(i, i)-1) <= 1e-12) {
			t.Fatalf("vector %d has squared length %v", i, gram.at(i, i))
		}
	}
	if !(cmplx.Abs(trace) <= 1e-10) {
		t.Fatalf("the eigenvalues miss the trace by %v", trace)
	}
	return values
}

func testRandom[T solvers.Scalar](t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(1, 2)), t.Context()
	for _, n := range []int{0, 1, 2, 3, 4, 7, 16, 40} {
		a, b, id := random[T](rng, n, n), random[T](rng, n, n), identity[T](n)
		before := a.clone()

		inverse, err := Inverse(ctx, a)
		must(t, err)
		assertClose(t, "A A⁻¹", a.times(inverse), id)

		keep := rng.Perm(n)[:n/2]
		s, extension, err := SchurComplement(ctx, a, keep)
		must(t, err)
		assertClose(t, "S (A⁻¹)_KK", s.times(inverse.pick(keep, keep)), identity[T](n/2))
		assertClose(t, "Vᴴ A V", extension.adjoint().times(a).times(extension), s)

		checkEigen(t, a)
		checkPencil(t, a, b)

		h, _ := mirror(a)
		values, v, err := Hermitian(ctx, a)
		must(t, err)
		assertClose(t, "V Λ Vᴴ", v.times(diagonal[T](n, n, values)).times(v.adjoint()), h)
		assertClose(t, "Vᴴ V", v.adjoint().times(v), id)

		definite := b.adjoint().times(b)
		axpy(definite.Data, 1, id.Data)
		values, v, err = HermitianDefinite(ctx, a, definite)
		must(t, err)
		assertClose(t, "Vᴴ A V", v.adjoint().times(h).times(v), diagonal[T](n, n, values))
		assertClose(t, "Vᴴ B V", v.adjoint().times(definite).times(v), id)
		if !slices.IsSorted(values) || !slices.Equal(a.Data, before.Data) {
			t.Fatal("the eigenvalues are out of order, or the argument changed")
		}
	}
}

func TestRandomReal(t *testing.T)    { testRandom[float64](t) }
func TestRandomComplex(t *testing.T) { testRandom[complex128](t) }

// Sparse matrices of small integers are full of zero, repeated, defective and
// infinite eigenvalues, and of cycles on which plain shifts stall.
func TestDegenerateMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 3000 {
		n := 1 + rng.IntN(7)
		a, b := zeros[complex128](n, n), zeros[complex128](n, n)
		for range 2 * n {
			a.Data[rng.IntN(n*n)] = complex(float64(rng.IntN(3)-1), 0)
			b.Data[rng.IntN(n*n)] = complex(float64(rng.IntN(3)-1), 0)
		}
		checkEigen(t, a)
		checkPencil(t, a, b)
	}
}

func TestCyclicShiftHasTheRootsOfUnity(t *testing.T) {
	const n = 9
	a := zeros[complex128](n, n)
	for i := range n {
		a.row(i)[(i+1)%n] = 1
	}
	values := checkEigen(t, a)
	for k := range n {
		root := cmplx.Rect(1, 2*math.Pi*float64(k)/n)
		if !slices.ContainsFunc(values, func(z complex128) bool { return cmplx.Abs(z-root) < 1e-13 }) {
			t.Errorf("%v is missing from %v", root, values)
		}
	}
}

func TestInfiniteEigenvalues(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	a, b := random[float64](rng, 8, 8), random[float64](rng, 8, 8)
	clear(b.row(1))
	clear(b.row(4))
	beta := checkPencil(t, a, b)
	slices.Sort(beta)
	if beta[1] != 0 || !(beta[2] >= 1e-6) {
		t.Errorf("β = %v, want two zeros", beta)
	}
}

func TestBadScalingIsHarmless(t *testing.T) {
	// This is D M D⁻¹, where M = tridiag(1, 2, 1) has the eigenvalue 2 − √2.
	a := Matrix[complex128]{3, 3, []complex128{2, 1e20, 0, 1e-20, 2, 1e20, 0, 1e-20, 2}}
	values, _, err := Eigen(t.Context(), a)
	must(t, err)
	if !slices.ContainsFunc(values, func(z complex128) bool { return cmplx.Abs(z-(2-math.Sqrt2)) < 1e-12 }) {
		t.Errorf("eigenvalues %v", values)
	}
	x, err := Solve(t.Context(), Matrix[float64]{2, 2, []float64{1e30, -1, -1, 2}}, Matrix[float64]{2, 1, []float64{3e30, 1}})
	must(t, err)
	assertClose(t, "penalised system", x, Matrix[float64]{2, 1, []float64{3, 2}})
}

func TestSVDAndLeastSquares(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, shape := range [][3]int{{5, 3, 3}, {3, 5, 3}, {6, 6, 2}, {1, 1, 1}, {0, 2, 0}, {3, 2, 0}} {
		m, n, rank := shape[0], shape[1], shape[2]
		a := random[float64](rng, m, rank).times(random[float64](rng, rank, n))
		u, sigma, v, err := SVD(a)
		must(t, err)
		assertClose(t, "U Σ Vᵀ", u.times(diagonal[float64](m, n, sigma)).times(v.adjoint()), a)

		// Penrose's conditions single out the pseudo-inverse.
		x, err := LeastSquares(a, identity[float64](m))
		must(t, err)
		assertClose(t, "A X A", a.times(x).times(a), a)
		assertClose(t, "X A X", x.times(a).times(x), x)
		assertClose(t, "A X", a.times(x), a.times(x).adjoint())
		assertClose(t, "X A", x.times(a), x.times(a).adjoint())
	}
}

func TestErrors(t *testing.T) {
	ctx := t.Context()
	singular := Matrix[float64]{3, 3, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}}
	if _, err := Inverse(ctx, singular); !errors.Is(err, ErrSingular) {
		t.Errorf("singular matrix: %v", err)
	}
	if _, _, err := HermitianDefinite(ctx, singular, singular); !errors.Is(err, ErrNotDefinite) {
		t.Errorf("indefinite matrix: %v", err)
	}
	for want, a := range map[string]Matrix[float64]{
		"must be square":        zeros[float64](2, 3),
		"(0,1) of the matrix":   {2, 2, []float64{1, math.Inf(1), 0, 1}},
		"cannot have 1 entries": {2, 2, []float64{1}},
	} {
		if _, _, err := Eigen(ctx, a); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, keep := range [][]int{{3}, {1, 1}} {
		if _, _, err := SchurComplement(ctx, singular, keep); err == nil {
			t.Errorf("the indices %v were accepted", keep)
		}
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, _, _, err := Generalized(cancelled, singular, singular); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancellation: %v", err)
	}
}

func BenchmarkComplex200(b *testing.B) {
	a := random[complex128](rand.New(rand.NewPCG(1, 2)), 200, 200)
	for name, run := range map[string]func() error{
		"Inverse":   func() error { _, err := Inverse(b.Context(), a); return err },
		"Eigen":     func() error { _, _, err := Eigen(b.Context(), a); return err },
		"Hermitian": func() error { _, _, err := Hermitian(b.Context(), a); return err },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
