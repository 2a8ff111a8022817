package amg

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/vec"
)

// grid is the five-point Laplacian on n × n nodes, with conductivities kx and ky, and
// wall added to the diagonal on the side x = 0.
func grid(t *testing.T, n int, kx, ky, wall float64) *solvers.Matrix[float64] {
	t.Helper()
	var rows, cols []int
	var values []float64
	edge := func(i, j int, k float64) {
		rows, cols, values = append(rows, i, j, i, j), append(cols, i, j, j, i), append(values, k, k, -k, -k)
	}
	for i := range n * n {
		if i%n == 0 {
			rows, cols, values = append(rows, i), append(cols, i), append(values, wall)
		} else {
			edge(i-1, i, kx)
		}
		if i >= n {
			edge(i-n, i, ky)
		}
	}
	a, err := solvers.FromTriplets(n*n, n*n, rows, cols, values)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func hierarchy(t *testing.T, a *solvers.Matrix[float64]) *Level[float64] {
	t.Helper()
	top, err := New(t.Context(), a)
	if err != nil {
		t.Fatal(err)
	}
	return top
}

// contraction returns the factor by which the tenth cycle reduces the energy norm of an error.
func contraction(t *testing.T, a *solvers.Matrix[float64]) (factor float64) {
	t.Helper()
	top, random := hierarchy(t, a), rand.New(rand.NewPCG(1, 2))
	e, r, d := make([]float64, a.Rows()), make([]float64, a.Rows()), make([]float64, a.Rows())
	for i := range e {
		e[i] = random.Float64()
	}
	energy := 0.0
	for range 11 {
		a.MulVec(r, 1, e, 0)
		factor, energy = math.Sqrt(vec.Dot(e, r)/energy), vec.Dot(e, r)
		if err := top.Cycle(d, r); err != nil {
			t.Fatal(err)
		}
		vec.AddScaled(e, -1, d)
	}
	return factor
}

func TestCycleContractsInAnyUnits(t *testing.T) {
	for _, wall := range []float64{0, 1} {
		want := contraction(t, grid(t, 70, 1, 1, wall))
		if !(want < 0.6) {
			t.Errorf("with a wall of %g a cycle leaves %g of the error", wall, want)
		}
		for _, k := range []float64{0x1p-100, 0x1p100} {
			if got := contraction(t, grid(t, 70, k, k, k*wall)); !(math.Abs(got-want) < 1e-3) {
				t.Errorf("with a wall of %g and a conductivity of %g the factor is %g, not %g", wall, k, got, want)
			}
		}
	}
}

func TestAggregatesFollowTheStrongDirection(t *testing.T) {
	const n = 30
	of, count := couplingsOf(grid(t, n, 1, 1e-4, 1e30)).aggregate()
	line := slices.Repeat([]int{none}, count)
	for i, k := range of {
		if (k == none) != (i%n == 0) {
			t.Fatalf("node %d is in aggregate %d; only the fixed ones may have none", i, k)
		}
		if k == none {
			continue
		}
		if line[k] != none && line[k] != i/n {
			t.Fatalf("aggregate %d spans the lines %d and %d", k, line[k], i/n)
		}
		line[k] = i / n
	}
	if slices.Contains(line, none) || count > n*n/2 {
		t.Errorf("%d aggregates for %d nodes, or an empty one", count, n*n)
	}
}

func TestNeumannLevelsKeepTheConstants(t *testing.T) {
	l := hierarchy(t, grid(t, 150, 0.7, 1.3, 0))
	for ; l.coarse != nil; l = l.coarse {
		image := make([]float64, l.a.Rows())
		l.prolong.MulVec(image, 1, slices.Repeat([]float64{1}, l.prolong.Cols()), 0)
		if i := slices.IndexFunc(image, func(v float64) bool { return !(math.Abs(v-1) < 1e-10) }); i >= 0 {
			t.Fatalf("the constant 1 is prolonged to %g in row %d of %d", image[i], i, len(image))
		}
	}
	if l.factors.Nullity() != 1 {
		t.Errorf("the coarsest level has nullity %d", l.factors.Nullity())
	}
}

func TestNewReportsWhatItCannotDo(t *testing.T) {
	if _, err := New(t.Context(), solvers.Diagonal([]float64{1, math.NaN()})); err == nil {
		t.Error("a NaN on the diagonal is accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(ctx, grid(t, 30, 1, 1, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled set-up gives %v", err)
	}
}
