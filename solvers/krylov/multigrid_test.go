package krylov_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
	"github.com/ritzfem/ritz/solvers/internal/vec"
	"github.com/ritzfem/ritz/solvers/krylov"
)

// diffusion is a five-point operator on a square grid.
type diffusion[T solvers.Scalar] struct {
	conductivity     func(x, y float64, axis int) float64
	wind, mass, wall T // wall is added to the diagonal on the side x = 0
}

func (d diffusion[T]) matrix(n int) *solvers.Matrix[T] {
	var rows, cols []int
	var values []T
	add := func(i, j int, v T) { rows, cols, values = append(rows, i), append(cols, j), append(values, v) }
	h := 1 / float64(n)
	for i := range n * n {
		at := [2]int{i % n, i / n}
		add(i, i, d.mass*scalar.Of[T](h*h))
		if at[0] == 0 {
			add(i, i, d.wall)
		}
		for axis, j := range []int{i + 1, i + n} {
			if at[axis] == n-1 {
				continue
			}
			k := T(1)
			if d.conductivity != nil {
				k = scalar.Of[T](d.conductivity(h*float64(at[0]), h*float64(at[1]), axis))
			}
			upwind := k + d.wind*scalar.Of[T](h)
			add(i, i, k)
			add(i, j, -k)
			add(j, j, upwind)
			add(j, i, -upwind)
		}
	}
	a, _ := solvers.FromTriplets(n*n, n*n, rows, cols, values)
	return a
}

func randomVector[T solvers.Scalar](n int, seed uint64) []T {
	x, random := make([]T, n), rand.New(rand.NewPCG(seed, 0))
	for i := range scalar.Floats(x) {
		scalar.Floats(x)[i] = random.Float64()
	}
	return x
}

func solveByMultigrid[T solvers.Scalar](t *testing.T, method krylov.Method, a *solvers.Matrix[T]) (x []T, iterations int) {
	t.Helper()
	want, b, x := randomVector[T](a.Rows(), 1), make([]T, a.Rows()), make([]T, a.Rows())
	a.MulVec(b, 1, want, 0)
	cycle, err := krylov.Multigrid(t.Context(), a)
	if err != nil {
		t.Fatal(err)
	}
	result, err := krylov.Solve(t.Context(), a, x, b, krylov.Options[T]{Method: method, Precond: cycle, Tol: 1e-10})
	if err != nil {
		t.Fatal(err)
	}
	for i := range x {
		if miss := scalar.Abs(x[i] - x[0] - want[i] + want[0]); !(miss < 1e-5) { // up to a constant
			t.Fatalf("unknown %d is off by %g", i, miss)
		}
	}
	return x, result.Iterations
}

func checkScalable[T solvers.Scalar](t *testing.T, name string, method krylov.Method, d diffusion[T]) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		_, coarse := solveByMultigrid(t, method, d.matrix(50))
		_, fine := solveByMultigrid(t, method, d.matrix(200))
		if fine > 35 || fine > coarse+12 {
			t.Errorf("%d iterations, and %d on a grid four times as fine", coarse, fine)
		}
	})
}

func TestMultigridIterationsHardlyGrow(t *testing.T) {
	checkScalable(t, "Dirichlet", krylov.CG, diffusion[float64]{wall: 1e30})
	checkScalable(t, "Neumann", krylov.CG, diffusion[float64]{})
	checkScalable(t, "mass", krylov.CG, diffusion[float64]{mass: 1e9})
	checkScalable(t, "negative", krylov.CG, diffusion[float64]{wall: -1, conductivity: func(_, _ float64, _ int) float64 { return -1 }})
	checkScalable(t, "anisotropic", krylov.CG, diffusion[float64]{wall: 1e30, conductivity: func(_, _ float64, axis int) float64 {
		return math.Pow(1e-3, float64(axis))
	}})
	checkScalable(t, "jumps", krylov.CG, diffusion[float64]{wall: 1e30, conductivity: func(x, y float64, _ int) float64 {
		return math.Pow(1e4, float64((int(3*x)+int(3*y))%2))
	}})
	checkScalable(t, "convection", krylov.GMRES, diffusion[float64]{wall: 1e30, wind: 20})
	checkScalable(t, "complex", krylov.GMRES, diffusion[complex128]{wall: 1e30, mass: 100i})
}

func TestMultigridIsSymmetricAndDefinite(t *testing.T) {
	a := diffusion[float64]{wall: 1}.matrix(150)
	cycle, err := krylov.Multigrid(t.Context(), a)
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(4) {
		u, v := randomVector[float64](a.Rows(), seed), randomVector[float64](a.Rows(), seed+10)
		mu, mv := make([]float64, len(u)), make([]float64, len(u))
		if cycle(mu, u) != nil || cycle(mv, v) != nil {
			t.Fatal("a cycle failed")
		}
		if p, q := vec.Dot(v, mu), vec.Dot(u, mv); !(math.Abs(p-q) <= 1e-10*math.Abs(p)) || !(vec.Dot(u, mu) > 0) {
			t.Errorf("vᵀMu = %g, uᵀMv = %g, uᵀMu = %g", p, q, vec.Dot(u, mu))
		}
	}
}

func TestMultigridIgnoresTheNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	a := diffusion[float64]{wall: 1e30}.matrix(200)
	one, _ := solveByMultigrid(t, krylov.CG, a)
	runtime.GOMAXPROCS(3)
	if three, _ := solveByMultigrid(t, krylov.CG, a); !slices.Equal(one, three) {
		t.Error("the solutions differ")
	}
}

func TestMultigridRefusesASaddlePoint(t *testing.T) {
	a, _ := solvers.FromDense(2, 2, []float64{1, 1, 1, 0})
	if _, err := krylov.Multigrid(t.Context(), a); err == nil {
		t.Error("no error")
	}
}
