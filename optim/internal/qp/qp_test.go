package qp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Small integer rows through or near one point make degenerate vertices common.
func TestProjectMeetsKKT(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	vector := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = float64(random.IntN(5) - 2)
		}
		return v
	}
	for trial := range 3000 {
		n, m := 1+random.IntN(6), random.IntN(12)
		equalities, inside, z0 := min(random.IntN(4), m), vector(n), vector(n)
		a, b := make([][]float64, m), make([]float64, m)
		for i := range a {
			a[i] = vector(n)
			if b[i] = floats.Dot(a[i], inside); i >= equalities {
				b[i] += float64(random.IntN(2))
			}
		}
		z, lambda, ok := Project(z0, a, b, equalities)
		if !ok {
			t.Fatalf("trial %d: no solution found", trial)
		}
		floats.Sub(z0, z)
		for i, l := range lambda {
			floats.AddScaled(z0, -l, a[i])
			excess := floats.Dot(a[i], z) - b[i]
			if !(excess <= 1e-9) || !(math.Abs(l*excess) <= 1e-8) || i < equalities && !(excess >= -1e-9) || i >= equalities && !(l >= -1e-9) {
				t.Fatalf("trial %d, row %d: excess %g, multiplier %g", trial, i, excess, l)
			}
		}
		if norm := floats.Norm(z0, 2); !(norm <= 1e-9) {
			t.Fatalf("trial %d: stationarity fails by %g", trial, norm)
		}
	}
}

func TestProjectFindsInconsistency(t *testing.T) {
	for equalities := range 3 {
		if z, _, ok := Project([]float64{0, 0}, [][]float64{{1, 1}, {-2, -2}}, []float64{1, -3}, equalities); ok {
			t.Errorf("%d equalities: got %v", equalities, z)
		}
	}
}
