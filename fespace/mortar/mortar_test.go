package mortar

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/solvers"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// strip meshes the rectangle with a bottom side from 0 to 1 in n random steps,
// above that side or below it. The side has label 1.
func strip(rng *rand.Rand, n int, height float64, element fespace.Element) Side {
	xs := make([]float64, n+1)
	for i := range n {
		xs[i+1] = xs[i] + 0.05 + rng.Float64()
	}
	var coords []float64
	for _, y := range []float64{0, height} {
		for _, x := range xs {
			coords = append(coords, x/xs[n], y)
		}
	}
	m := must(must(mesh.Square(n, 1, mesh.SquareOptions{})).Move(2, coords))
	return Side{Space: must(fespace.NewSpace(m, []fespace.Element{element})), Labels: []int{1}}
}

func product(a *solvers.Matrix[float64], x []float64) []float64 {
	y := make([]float64, a.Rows())
	a.MulVec(y, 1, x, 0)
	return y
}

func onInterface(s Side, u []float64) (values []float64) {
	for _, dof := range must(s.Dofs()) {
		values = append(values, u[dof])
	}
	return values
}

func power(s Side, p int) []float64 {
	return s.Space.Interpolate(func(at mesh.Point, u []float64) { u[0] = math.Pow(at[0], float64(p)) })
}

func noise(rng *rand.Rand, s Side) []float64 {
	return s.Space.Interpolate(func(_ mesh.Point, u []float64) { u[0] = rng.NormFloat64() })
}

func TestRandomGrids(t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(1, 2)), t.Context()
	elements := []fespace.Element{fespace.P0, fespace.P1, fespace.P2, fespace.P3, fespace.P4}
	for range 100 {
		p, q := rng.IntN(5), rng.IntN(5)
		a, b := strip(rng, 1+rng.IntN(30), 1, elements[p]), strip(rng, 1+rng.IntN(30), -1, elements[q])
		ab, ba := must(Coupling(ctx, a, b)), must(Coupling(ctx, b, a))
		if got := floats.Dot(onInterface(a, power(a, p)), product(ab, power(b, q))); !(math.Abs(got*float64(p+q+1)-1) <= 1e-12) {
			t.Errorf("∫ x^%d x^%d = %v", p, q, got)
		}
		// A rule that ignored the kinks of one side would not be symmetric.
		u, v := noise(rng, a), noise(rng, b)
		if uv, vu := floats.Dot(onInterface(a, u), product(ab, v)), floats.Dot(onInterface(b, v), product(ba, u)); !(math.Abs(uv-vu) <= 1e-12) {
			t.Errorf("P%d, P%d: ∫uv = %v but ∫vu = %v", p, q, uv, vu)
		}
		projected := make([]float64, len(u))
		for i, value := range product(must(Projection(ctx, a, b)), v) {
			projected[must(a.Dofs())[i]] = value
		}
		if !floats.EqualApprox(product(must(Coupling(ctx, a, a)), projected), product(ab, v), 1e-12) {
			t.Errorf("P%d, P%d: the error of the projection is not orthogonal to the traces", p, q)
		}
	}
}

func TestEveryElementReproducesConstants(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	m := strip(rng, 5, 1, fespace.P1).Space.Mesh()
	for _, e := range fespace.Elements() {
		if _, err := fespace.NewSpace(m, []fespace.Element{e}); err != nil || e.Components() > 2 || e == "P2h" { // P2h holds no constant
			continue
		}
		to := Side{Space: must(fespace.NewSpace(m, slices.Repeat([]fespace.Element{fespace.P1}, e.Components()))), Labels: []int{1}}
		from := strip(rng, 7, -1, e)
		one := from.Space.Interpolate(func(_ mesh.Point, u []float64) { u[0], u[len(u)-1] = 1, 1 })
		for _, v := range product(must(Projection(t.Context(), to, from)), one) {
			if !(math.Abs(v-1) <= 1e-10) {
				t.Errorf("%s: 1 became %v", e, v)
				break
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := strip(rand.New(rand.NewPCG(5, 6)), 3, 1, fespace.P1)
	if _, err := Projection(ctx, s, s); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
